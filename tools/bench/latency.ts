// How long a row and a marker take to appear, as a reader who lists the table sees it.
import { setTimeout as sleep } from 'node:timers/promises';
import { isHidden } from '../../src/commit/core/names.js';
import type { Storage } from '../../src/storage/storage.js';
import { query } from '../../test/support/duckdb.js';
import { percentile, printTable, type Row, save } from './figures.js';
import { finePartitions, type LiveJob, withLiveJob } from './live-job.js';
import type { Options } from './options.js';
import type { Stand } from './stand.js';

const POLL_MS = 100;
const CHECKPOINT_SECONDS = 10;

/** When each file was first listed, by its path. */
async function watchFiles(storage: Storage, until: number): Promise<Map<string, number>> {
  const seenAt = new Map<string, number>();
  const listedVersions = new Map<string, number>();
  for (; Date.now() < until; await sleep(POLL_MS)) {
    for (const { name: folder, modifiedAt } of (await storage.list('')) ?? []) {
      if (isHidden(folder) || listedVersions.get(folder) === modifiedAt) continue;
      listedVersions.set(folder, modifiedAt);
      const paths = ((await storage.list(folder)) ?? []).map(({ name }) => `${folder}/${name}`);
      for (const path of paths) if (!seenAt.has(path)) seenAt.set(path, Date.now());
    }
  }
  return seenAt;
}

/** Of `t=20240520035955`. */
const startOf = (folder: string): number =>
  Date.parse(folder.replace(/t=(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));

function summary(label: string, delaysMs: number[]): Row {
  const at = (share: number): number => percentile(delaysMs, share) / 1000;
  return save('latency', { label, samples: delaysMs.length, 'p50, s': at(0.5), 'p99, s': at(0.99), 'most, s': at(1) });
}

/** What has not appeared when the watch ends counts as endlessly late. */
async function delays({ table, feed }: LiveJob, seconds: number): Promise<Row[]> {
  const [from, to] = [Date.now(), Date.now() + 1000 * seconds];
  const seenAt = await table.use((storage) => watchFiles(storage, to + 1000 * (CHECKPOINT_SECONDS + 5)));
  const delay = (path: string | undefined, since: number): number => (seenAt.get(path ?? '') ?? Infinity) - since;
  const landed = await query(`
    SELECT DISTINCT regexp_extract(filename, '[^/]+/[^/]+$') AS path, epoch_ms(log_ts)::DOUBLE AS sent
    FROM ${await table.parquet()}`);
  const ticks = feed.ticks.filter((tick) => tick >= from && tick < to);
  const rows = ticks.flatMap((tick) => {
    const paths = landed.filter(({ sent }) => sent === tick).map(({ path }) => path as string);
    return paths.length > 0 ? paths.map((path) => delay(path, tick)) : [Infinity];
  });
  const folders = new Set(landed.map(({ path }) => (path as string).split('/')[0]));
  const markers = [...folders].flatMap((folder) => {
    const passedAt = ticks.find((tick) => tick > startOf(folder) + 1000);
    return passedAt === undefined || startOf(folder) < from ? [] : [delay(`${folder}/_SUCCESS`, passedAt)];
  });
  return [summary('produce to visible', rows), summary('watermark to _SUCCESS', markers)];
}

export async function latency(stand: Stand, { seconds = 120 }: Options): Promise<void> {
  const changes = { ...finePartitions('second'), checkpoint: { interval: `${CHECKPOINT_SECONDS}s` } };
  const watch = (job: LiveJob): Promise<Row[]> => delays(job, seconds);
  const rows = await withLiveJob(stand, () => changes, watch);
  printTable(`Delays with ${CHECKPOINT_SECONDS} s checkpoints and a partition each second`, rows);
}
