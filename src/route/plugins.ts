import type { Value } from '../base/value.js';

/** Where a row came from. */
export interface BucketContext {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** The time that `sink.bucketer.time` chooses, in epoch milliseconds. Null if the row has none. */
  readonly time: number | null;
}

/**
 * Names a row's folder below the table, as `eu/2024-05-20` or as a list of folders. In a list, a `/` is part of the
 * name and is escaped. Null gives the default partition, and a throw rejects the record. Replays call it again, so
 * the same row must get the same folder.
 */
export type BucketerFunction = (
  row: Readonly<Record<string, Value>>,
  context: BucketContext,
) => string | readonly string[] | null;

/** A partition, unescaped. A folder that is not `key=value` has an empty key. */
export interface PartitionFolders {
  readonly keys: readonly string[];
  readonly values: readonly string[];
}

/**
 * Gives the time at which a partition starts: an instant, or text such as `2024-05-20 03:00:00`, which is a wall time
 * in `partitionCommit.timeZone`. Null seals the partition by the clock, and a throw rejects its records.
 */
export type TimeExtractorFunction = (partition: PartitionFolders) => Date | number | string | null;
