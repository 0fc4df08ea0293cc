// `node --import tsx test/chaos/failover.ts [KILLS]`, beside `npm run cluster`: with default settings, how long a
// killed replica's partitions take to be committed again.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseStream } from '../../src/commit/core/names.js';
import { type CliProcess, startCli, until } from '../support/cli.js';
import { uniqueHdfsPath, uniqueName } from '../support/cluster.js';
import { kafka } from '../support/kafka.js';
import { openSink } from '../support/open-storage.js';
import { Random } from '../support/random.js';
import { Feed, PARTITIONS } from './feed.js';
import { followLedger } from './follow-ledger.js';

const CHECKPOINT_MS = 10_000;

const name = uniqueName('failover');
const path = uniqueHdfsPath();
const storage = await openSink({ path });
const readLedger = followLedger(storage, name);
const env = { CONNECTOR_NAME: name, KAFKA_TOPIC: name, TABLE_PATH: path };
const start = (): CliProcess => startCli(['run', 'connectors/orders.yaml'], { env });

/** By partition, the process that last committed it. */
async function readers(): Promise<number[]> {
  const state = await readLedger();
  const pids: number[] = Array(PARTITIONS).fill(Number.NaN);
  for (const [stream, { reader = '' }] of state?.streams ?? []) {
    pids[parseStream(stream).partition] = Number(state?.attempts.get(reader)?.replica.split(':').at(-1));
  }
  return pids;
}

const areReading = (replicas: readonly CliProcess[]) => async (): Promise<boolean> => {
  const pids = new Set(await readers());
  return pids.size === replicas.length && replicas.every(({ pid }) => pids.has(pid));
};

// The exit handlers kill the replicas.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
await kafka.createTopic(name, PARTITIONS);
const random = new Random(1);
const feed = new Feed(kafka, name, random, (error) => {
  throw error;
});
const replicas = [start(), start()];
for (let kills = Number(process.argv[2] ?? 5); kills > 0; kills--) {
  replicas.push(start());
  await until('three replicas commit', areReading(replicas));
  await sleep(random.below(CHECKPOINT_MS));
  const killedAt = Date.now();
  await replicas.shift()?.stop('SIGKILL');
  await until('the other two commit every partition', areReading(replicas));
  console.log(`Committed again after ${((Date.now() - killedAt) / 1000).toFixed(1)} s`);
}
await Promise.all([feed.stop(), storage.close(), ...replicas.map((replica) => replica.stop())]);
