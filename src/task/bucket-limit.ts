import { SinkError } from '../base/errors.js';

const MEMORY_MS = 3_600_000;

/** Names the folder level with the most values, which is the key that has exploded. */
export function tooManyBuckets(buckets: Iterable<string>, limit: number): SinkError {
  const levels: Set<string>[] = [];
  for (const bucket of buckets) {
    for (const [level, folder] of bucket.split('/').entries()) {
      levels[level] ??= new Set();
      levels[level].add(folder);
    }
  }
  const widest = levels.reduce((a, b) => (b.size > a.size ? b : a));
  const examples = [...widest].slice(0, 3);
  const key = examples[0].includes('=') ? `partition key ${examples[0].split('=')[0]}` : 'the folder name';
  return new SinkError(
    'LIMIT_EXCEEDED',
    `more than ${limit} partitions are open: ${key} has ${widest.size} values, such as ${examples.join(', ')}`,
    {
      place: 'sink.partitionBy',
      fix: 'Partition by something with fewer values. If that many partitions are intended, raise sink.maxOpenPartitions.',
    },
  );
}

/** Counts the buckets that a task has written to in the last hour or less, so that a slow explosion is caught too. */
export class BucketLimit {
  private readonly recent = new Set<string>();
  private since = Number.NEGATIVE_INFINITY;

  constructor(private readonly limit: number) {}

  /** Checks the buckets of one checkpoint, before their files are uploaded. */
  checkOpen(buckets: ReadonlyMap<string, unknown>): void {
    if (buckets.size > this.limit) throw tooManyBuckets(buckets.keys(), this.limit);
  }

  checkRecent(buckets: ReadonlyMap<string, unknown>, now: number): void {
    if (now - this.since >= MEMORY_MS) {
      this.recent.clear();
      this.since = now;
    }
    for (const bucket of buckets.keys()) this.recent.add(bucket);
    if (this.recent.size > this.limit) throw tooManyBuckets(this.recent, this.limit);
  }
}
