import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readdir, rm, symlink } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SinkError } from '../../base/errors.js';
import { hasErrno } from './errors.js';

export const LOCK_PREFIX = '.lock-';
const TRIES = 5;
const SHORT_PATH_BYTES = 75;

export type Unlock = () => Promise<void>;

function isAlive(socketPath: string): Promise<boolean> {
  const socket = connect(socketPath);
  return once(socket, 'connect')
    .then(
      () => true,
      (error) => !hasErrno(error, 'ECONNREFUSED', 'ENOENT'),
    )
    .finally(() => socket.destroy());
}

/** Gives the way to unlock, or a rival's name. Each listens before it looks, so two can never both win. */
async function tryLock(root: string, shortRoot: string): Promise<Unlock | string> {
  const own = `${LOCK_PREFIX}${process.pid}-${randomBytes(4).toString('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path: join(shortRoot, own), writableAll: true }), 'listening');
  const unlock = async (): Promise<void> => {
    server.close();
    await rm(join(root, own), { force: true });
  };

  const names = (await readdir(root)).filter((name) => name.startsWith(LOCK_PREFIX));
  const others = names.filter((name) => name !== own);
  const alive = await Promise.all(others.map((name) => isAlive(join(shortRoot, name))));
  // Ours is gone if a rival saw it just before we listened, and took it for dead.
  const rival = names.includes(own) ? others[alive.indexOf(true)] : own;
  if (rival !== undefined) return unlock().then(() => rival);
  await Promise.all(others.map((name) => rm(join(root, name), { force: true })));
  return unlock;
}

/**
 * The lock is a Unix socket in the folder that the holder listens on. The kernel closes it however the holder ends, so
 * there is no time-out to wait for and no process id to mistake. It works across the containers of one machine.
 */
export async function lockFolder(root: string): Promise<Unlock> {
  // A socket's path may have only about 100 bytes, and TMPDIR may be long too.
  const shortRoot = Buffer.byteLength(root) <= SHORT_PATH_BYTES ? root : `/tmp/sink-${randomBytes(8).toString('hex')}`;
  if (shortRoot !== root) await symlink(root, shortRoot);
  try {
    for (let tries = 1; ; tries++) {
      const outcome = await tryLock(root, shortRoot);
      if (typeof outcome !== 'string') return outcome;
      if (tries === TRIES) {
        const pid = Number.parseInt(outcome.slice(LOCK_PREFIX.length), 10);
        throw new SinkError('STORAGE_LOCKED', `Process ${pid} is writing this table`, {
          place: root,
          fix: 'Stop it first. A table on the local disk takes one process at a time; on HDFS it takes many.',
        });
      }
      // Two that started together have both stepped back.
      await sleep(randomInt(10, 60));
    }
  } finally {
    if (shortRoot !== root) await rm(shortRoot, { force: true });
  }
}
