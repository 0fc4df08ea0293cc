import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { silentLogger } from '../../../src/base/runtime.js';
import { systemRuntime } from '../../../src/observe/system-runtime.js';
import { inTurn } from '../../../src/redis/turn.js';
import { createWorkspace } from '../../../tools/cluster/cluster.js';
import { startRedis } from '../../../tools/cluster/redis.js';
import { until } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { mirrorContract } from '../../support/mirror-contract.js';
import { failure } from '../../support/open-storage.js';
import { queueContract } from '../../support/queue-contract.js';
import { check, newPrefix, openRedis } from '../../support/redis.js';

describe('one Redis server', { ...needs('redis-server'), concurrency: true }, () => {
  const workspace = createWorkspace();
  const opened: Awaited<ReturnType<typeof openRedis>>[] = [];
  const start = () => startRedis({ folder: join(workspace.folder, uniqueName()) });
  const open = async (url: string, prefix?: string) => opened[opened.push(await openRedis(url, prefix)) - 1];
  let url: string;

  before(async () => ({ url } = await start()));
  after(async () => {
    await Promise.all(opened.map((each) => each.close()));
    await workspace.stop();
  });

  const worldOf = <Part extends 'mirror' | 'queue'>(part: Part) => {
    const prefix = newPrefix();
    return {
      runtime: systemRuntime(silentLogger),
      open: async () => (await open(url, prefix))[part],
      async wipe() {
        const { redis } = await open(url);
        await redis.del(await redis.keys(`${prefix}*`));
      },
    };
  };

  describe('as a mirror', { concurrency: false }, () => mirrorContract((body) => body(worldOf('mirror'))));
  describe('as a queue', { concurrency: false }, () => queueContract((body) => body(worldOf('queue'))));

  it("takes over a dead holder's turn, which that holder cannot end later", async () => {
    const { mirror, redis, prefix } = await open(url);
    const waiting = async () => redis.zrange((await redis.keys(`${prefix}*:turns`))[0] ?? 'none', '0', '-1');
    let wake = () => {};
    const stalled = mirror.inTurn(() => new Promise<void>((resolve) => (wake = resolve)));
    const first = await until('the turn is taken', async () => (await waiting())[0]);
    const [expiry] = await redis.keys(`${prefix}*:turn-expiry`);
    // Its place runs out, as if it had not renewed it.
    const lapsing = setInterval(() => redis.zadd(expiry, 'XX', 0, first), 5);
    await mirror.inTurn(async () => {
      clearInterval(lapsing);
      wake();
      await stalled;
      assert.deepEqual(
        (await waiting()).map((token) => token === first),
        [false],
      );
    });
    assert.deepEqual(await waiting(), []);
  });

  it('gives turns in order of arrival, also behind a holder that is slower than a place lasts', async () => {
    const { mirror, redis, prefix } = await open(url);
    const count = async () => redis.zcard((await redis.keys(`${prefix}*:turns`))[0] ?? 'none');
    const ended = [];
    const turns = [];
    for (const [index, ms] of [5000, 0, 0, 0, 0].entries()) {
      turns.push(mirror.inTurn(() => sleep(ms).then(() => ended.push(index))));
      await until('it has its place', async () => (await count()) + ended.length > index);
    }
    await Promise.all(turns);
    assert.deepEqual(ended, [0, 1, 2, 3, 4]);
  });

  it('stops waiting for a turn that is never freed', async () => {
    let looks = 0;
    const runtime = { now: () => 1000 * looks++, uniqueId: () => 'ours', sleep: async () => {} };
    assert.equal(
      await inTurn(
        async () => 1,
        runtime,
        async () => 'ran',
      ),
      'ran',
    );
  });

  it("lets the mirror's keys expire, and keeps the queue's few and small", async () => {
    const { mirror, queue, redis, prefix } = await open(url);
    await mirror.putSnapshot('text', undefined);
    await mirror.putEntry('a', 1, 'text');
    await mirror.putFinished('b', 'id');
    await mirror.inTurn(async () => {
      const lives = await Promise.all((await redis.keys(`${prefix}*`)).map((key) => redis.pttl(key)));
      assert.deepEqual(lives.map(Math.sign), [1, 1, 1, 1, 1]);
    });
    queue.serve('seal', async (key) => assert.ok(Number(key) % 2));
    for (let key = 0; key < 200; key++) await queue.offer({ kind: 'seal', key: String(key) });
    await until('no job is left', async () => (await redis.keys(`${prefix}:seal:job-*`)).length === 0);
    assert.ok((await redis.keys(`${prefix}:seal:*`)).length <= 5);
    assert.ok((await redis.xlen(`${prefix}:seal:events`)) <= 300);
  });

  it('goes on without a server that is down at the start, says so once, and uses it when it is back', async () => {
    const { url, server } = await start();
    await server.kill();
    await assert.rejects(check(url), failure('REDIS_UNAVAILABLE', /Redis at 127.*ECONNREFUSED.*host and port/s));
    const { mirror, queue, log, works } = await open(url);
    assert.equal(await queue.offer({ kind: 'seal', key: 'a' }), false);
    await server.start();
    await works();
    assert.equal(await mirror.snapshot(), undefined);
    assert.match(log.join('|'), /^Cannot use Redis[^|]*ECONNREFUSED[^|]*\|Redis is back $/);
  });

  for (const signal of ['SIGKILL', 'SIGSTOP']) {
    it(`answers with nothing after the server gets ${signal}, and recovers`, async () => {
      const { url, server } = await start();
      const [{ mirror, queue, works }, leaving] = [await open(url), await open(url)];
      await Promise.all([works(), leaving.works(), mirror.putSnapshot('text', undefined)]);
      process.kill(server.pid as number, signal);
      const answers = await Promise.all([
        mirror.snapshot(),
        mirror.entriesAfter('probe', 0).then(({ texts }) => texts),
        mirror.inTurn(async () => 'ran'),
        queue.offer({ kind: 'probe', key: 'a' }),
        mirror.putSnapshot('newer', 'page'),
        leaving.close(),
      ]);
      assert.deepEqual(answers.slice(0, 4), [undefined, [], 'ran', false]);
      await server.restart('kill');
      await works();
    });
  }
});
