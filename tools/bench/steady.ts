// What a replica holds and uses over time.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { LEDGER_ROOT, STAGING_ROOT } from '../../src/commit/core/names.js';
import type { Storage } from '../../src/storage/storage.js';
import { figure, median, printTable, save } from './figures.js';
import { finePartitions, type LiveJob, withLiveJob } from './live-job.js';
import type { Options } from './options.js';
import type { Stand } from './stand.js';
import { cpuSecondsOf, handlesOf, memoryMbOf } from './usage.js';

const SAMPLES = 120;
const PERIODS = 6;

async function countFiles(storage: Storage, folder: string): Promise<number> {
  let count = 0;
  for (const { name, isFolder } of (await storage.list(folder)) ?? []) {
    count += isFolder ? await countFiles(storage, `${folder}/${name}`) : 1;
  }
  return count;
}

async function sample({ replica, table }: LiveJob, redis: Redis): Promise<Record<string, number>> {
  return {
    'RSS, MB': memoryMbOf(replica.pid, 'VmRSS'),
    handles: handlesOf(replica.pid),
    'Redis keys': (await redis.keys(`*${table.connector}*`)).length,
    'staging files': await table.use((storage) => countFiles(storage, STAGING_ROOT)),
    'ledger files': await table.use((storage) => countFiles(storage, LEDGER_ROOT)),
  };
}

async function awaitAllRows({ replica, table, feed }: LiveJob): Promise<void> {
  await feed.stop();
  await replica.until('every row is committed', async () => (await table.committedRows()) >= feed.count);
  assert.equal(await table.committedRows(), feed.count);
}

/** Short checkpoints and partitions, so that half an hour holds the commits and seals of a much longer time. */
export async function steady(stand: Stand, { seconds = 1800 }: Options): Promise<void> {
  const samples: Record<string, number>[] = [];
  const redis = new Redis(stand.addresses.REDIS_URL as string);
  const changes = { ...finePartitions('minute'), checkpoint: { interval: '2s' } };
  const watch = async (job: LiveJob): Promise<void> => {
    for (const startedAt = Date.now(); samples.length < SAMPLES; ) {
      const second = ((samples.length + 1) * seconds) / SAMPLES;
      await sleep(Math.max(0, startedAt + 1000 * second - Date.now()));
      samples.push(await sample(job, redis));
      save('steady', { second, cpuSeconds: cpuSecondsOf(job.replica.pid), ...samples.at(-1) });
    }
    await awaitAllRows(job);
  };
  await withLiveJob(stand, () => changes, watch).finally(() => redis.disconnect());
  const rows = Array.from({ length: PERIODS }, (_, period) => {
    const part = samples.slice((period * SAMPLES) / PERIODS, ((period + 1) * SAMPLES) / PERIODS);
    const cells = Object.keys(part[0]).map((name) => {
      const values = part.map((each) => each[name]);
      return [name, `${figure(median(values))} (${figure(Math.max(...values))})`];
    });
    return { 'up to minute': ((period + 1) * seconds) / PERIODS / 60, ...Object.fromEntries(cells) };
  });
  printTable('A steady run: median (highest)', rows);
}

const SETTLE_MS = 15_000;

export async function idle(stand: Stand, { seconds = 60 }: Options): Promise<void> {
  const watch = async (job: LiveJob): Promise<void> => {
    const { pid } = job.replica;
    await awaitAllRows(job);
    await sleep(SETTLE_MS);
    const before = cpuSecondsOf(pid);
    await sleep(1000 * seconds);
    const percent = (100 * (cpuSecondsOf(pid) - before)) / seconds;
    const result = { seconds, '% of a core': percent, 'RSS, MB': memoryMbOf(pid, 'VmRSS') };
    printTable('An idle replica with two tasks', [save('idle', result)]);
  };
  await withLiveJob(stand, () => ({}), watch);
}
