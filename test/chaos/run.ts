import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { startCluster } from '../../tools/cluster/cluster.js';
import type { Random } from '../support/random.js';
import { audit } from './audit.js';
import { type Fault, overwrite, REPLICA_FAULTS, SERVER_FAULTS } from './faults.js';
import { World } from './world.js';

export interface ChaosOptions {
  /** Each fault strikes once, however long that takes. Pairs of faults fill the rest of this time. */
  readonly minutes: number;
  /** Fixes the records and the order of the faults. Timing is the machine's. */
  readonly seed: number;
  log?(line: string): void;
}

export interface ChaosReport {
  readonly faults: number;
  readonly rows: number;
  readonly rejects: number;
  readonly lostAnswers: number;
  readonly checked: { readonly files: number; readonly markers: number };
  readonly highestRevision: number;
}

/** Faults that are in force together. The first to strike is the last to end. */
type Round = [string, Fault][];

const OVERWRITE: Round = [['an overwrite by the next job', overwrite]];

function* rounds(random: Random, deadline: number): Generator<Round> {
  const [ofReplicas, ofServers] = [REPLICA_FAULTS, SERVER_FAULTS].map((faults) => Object.entries(faults));
  const singles = random.shuffled([...ofReplicas, ...ofServers]).map((fault): Round => [fault]);
  // Early, so that the table that is audited has been through most of the faults.
  singles.splice(random.between(1, 3), 0, OVERWRITE);
  yield* singles;
  while (Date.now() < deadline) yield [random.pick(ofReplicas), random.pick(ofServers)];
}

async function play(world: World, round: Round): Promise<string> {
  const startedAt = Date.now();
  const endings: (() => Promise<unknown>)[] = [];
  for (const [, strike] of round) endings.unshift(await strike(world));
  for (const end of endings) await end();
  const endedAt = Date.now();
  await world.awaitCommitsBy(world.fleet.replicas);
  const [lasted, recovered] = [endedAt - startedAt, Date.now() - endedAt].map((ms) => (ms / 1000).toFixed(1));
  return `${round.map(([name]) => name).join(' with ')}: lasted ${lasted} s; every replica committed ${recovered} s later`;
}

async function keepEvidence({ fleet, servers: { kafka, hdfs }, table }: World): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-chaos-'));
  fleet.saveLogs(folder);
  for (const { name, logFile } of [kafka.server, hdfs.nameNode, hdfs.dataNode]) {
    copyFileSync(logFile, join(folder, `${name}.log`));
  }
  writeFileSync(join(folder, 'state.txt'), inspect(await table.state().catch(String), { depth: 4 }));
  return folder;
}

/** Starts Kafka, HDFS, Redis and three replicas, breaks them while records arrive, and throws if a promise is not kept. */
export async function runChaos({ minutes, seed, log = console.log }: ChaosOptions): Promise<ChaosReport> {
  const deadline = Date.now() + minutes * 60_000;
  const servers = await startCluster(['kafka', 'hdfs', 'redis']);
  const world = await World.start(servers, seed);
  try {
    await world.awaitCommitsBy(world.fleet.replicas);
    let faults = 0;
    for (const round of rounds(world.random, deadline)) {
      log(await play(world, round));
      faults += round.length;
    }
    await audit(world);
    const { feed, proxy, watcher } = world;
    return {
      faults,
      rows: feed.goodCount,
      rejects: feed.badIds.length,
      lostAnswers: proxy.lostCount,
      checked: watcher.checked,
      highestRevision: Math.max(...[...watcher.manifests.values()].map(({ revision }) => revision)),
    };
  } catch (error) {
    const message = `Chaos with seed ${seed} failed; the logs are in ${await keepEvidence(world)}`;
    throw new Error(`${message}\n${(error as Error).message}`, { cause: error });
  } finally {
    await world.close();
    await servers.stop();
  }
}
