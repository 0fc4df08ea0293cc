import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Server } from '../../tools/cluster/server.js';
import { REPLICAS, type Servers, TABLE_FOLDER, type World } from './world.js';

/** Strikes, and resolves to the way to end it once the replicas have felt it. */
export type Fault = (world: World) => Promise<() => Promise<unknown>>;

/** Waits for a replica to be inside a merge or a seal, if one soon is, since that is when its loss hurts most. */
async function pickVictim(world: World) {
  const { fleet, random } = world;
  const deadline = Date.now() + 2000;
  let victim = random.pick(fleet.replicas);
  await world.untilLedger('a replica is merging', ({ attempts }) => {
    const busy = [...attempts.values()].filter(({ role }) => role === 'upkeep');
    const found = fleet.replicas.find(({ pid }) => busy.some(({ replica }) => replica.endsWith(`:${pid}`)));
    victim = found ?? victim;
    return found !== undefined || Date.now() > deadline;
  });
  return victim;
}

export const REPLICA_FAULTS: Record<string, Fault> = {
  async 'SIGKILL of a replica'(world) {
    await world.fleet.kill(await pickVictim(world));
    return async () => {
      await world.awaitCommitsBy(world.fleet.replicas);
      world.fleet.add();
    };
  },

  async 'SIGSTOP past the session timeout'(world) {
    const victim = await pickVictim(world);
    victim.signal('SIGSTOP');
    return async () => {
      await world.awaitCommitsBy(world.fleet.replicas.filter((replica) => replica !== victim));
      victim.signal('SIGCONT');
    };
  },

  async 'a replica joins and another leaves'(world) {
    const { fleet, random } = world;
    const leaver = random.pick(fleet.replicas);
    fleet.add();
    await world.awaitCommitsBy(fleet.replicas);
    return () => fleet.stop(leaver);
  },
};

const crashOf =
  (serverOf: (servers: Servers) => Server): Fault =>
  async ({ servers, random }) => {
    await serverOf(servers).kill();
    await sleep(random.between(500, 2500));
    return () => serverOf(servers).start();
  };

/** Has `dfsadmin` stop all writes, until a replica has said why it waits. */
const refusal =
  (begin: string[], end: string[], logged: RegExp): Fault =>
  async (world) => {
    const hasNoticed = world.fleet.watchLogs(logged);
    await world.servers.hdfs.admin(...begin);
    await world.until(`a replica logs ${logged}`, hasNoticed);
    return () => world.servers.hdfs.admin(...end);
  };

export const SERVER_FAULTS: Record<string, Fault> = {
  'a crash of the broker': crashOf(({ kafka }) => kafka.server),
  'a crash of the NameNode': crashOf(({ hdfs }) => hdfs.nameNode),
  'a crash of the DataNode': crashOf(({ hdfs }) => hdfs.dataNode),
  'a crash of Redis': crashOf(({ redis }) => redis.server),
  'safe mode': refusal(['-safemode', 'enter'], ['-safemode', 'leave'], /safe mode/i),
  'a full space quota': refusal(['-setSpaceQuota', '1', TABLE_FOLDER], ['-clrSpaceQuota', TABLE_FOLDER], /quota/i),

  async 'lost WebHDFS answers'(world) {
    const { proxy } = world;
    const lost = (): number[] => [proxy.lost.get('RENAME') ?? 0, proxy.lostCount];
    const [renames, all] = lost();
    proxy.loss = 0.15;
    await world.until('answers are lost, to renames too', () => lost()[0] >= renames + 4 && lost()[1] >= all + 30);
    return async () => {
      proxy.loss = 0;
    };
  },
};

/** A replica of the next job starts beside the old ones, which must give way. All of Kafka then lands again. */
export const overwrite: Fault = async (world) => {
  const { fleet, feed, watcher } = world;
  // What the earlier faults did to the table must be looked at before it goes.
  const lastHour = feed.leaveHour();
  await world.until(`${lastHour} is sealed`, () => watcher.manifests.has(lastHour));
  watcher.isClearing = true;
  const old = [...fleet.replicas];
  for (const replica of old) fleet.release(replica);
  fleet.jobNumber++;
  fleet.add();
  await world.until("the old job's replicas have exited", () => old.every(({ isRunning }) => !isRunning));
  for (const { code, stderr } of await Promise.all(old.map(({ finished }) => finished))) {
    assert.equal(code, 1);
    assert.match(stderr, new RegExp(`job ${fleet.jobNumber} has overwritten this table`));
  }
  return async () => {
    while (fleet.replicas.length < REPLICAS) fleet.add();
    await world.untilLedger('the table is cleared', ({ clearing }) => clearing === undefined);
    await world.until('the watcher has seen that', watcher.nextRound());
    watcher.isClearing = false;
  };
};
