import type { RowBatch } from '../base/columns/index.js';
import type { Decoded, Reject } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import type { Schema } from '../base/sql-type.js';

/** Decoded rows, made ready for files. Overwritten by the next call. */
export interface Routed {
  /** The files' columns, row for row with the decoded rows. Columns that pass through are shared, not copied. */
  readonly rows: RowBatch;
  /** For each row an index into `buckets`, or -1 if the row is filtered out or its record is rejected. */
  readonly bucketOf: Int32Array;
  /** Folders below the table, escaped, as `dt=2024-05-20/hour=03`. An unpartitioned table's is `''`. */
  readonly buckets: readonly string[];
  /** Records rejected here, beside the decoder's. None of a rejected record's rows is kept. */
  readonly rejects: readonly Reject[];
  /** Records all of whose rows the filter dropped. */
  readonly filtered: number;
  /** The latest event time less the watermark's delay, in epoch milliseconds. -Infinity if there is none. */
  readonly watermark: number;
  /** Rows whose event time is too far past the clock to move the watermark. */
  readonly futureRows: number;
}

/** Computed columns, the filter, the files' columns, and each row's bucket and event time. */
export interface Router {
  /** What files hold. With a change format as output, the last column is the TINYINT change kind. */
  readonly fileSchema: Schema;
  /** The partition columns, in folder order. Empty without `partitionBy`. */
  readonly partitionSchema: Schema;
  /** Canonical text of all that decides a row's bucket. While it is the same, a record has the same bucket. */
  readonly bucketRule: string;
  /** Whether the bucket depends on the clock, so that a replay could not repeat it. */
  readonly bucketUsesClock: boolean;
  route(decoded: Decoded, records: Records, now: number): Routed;
}

/** Reads a bucket's time from its folder names. */
export interface BucketTimes {
  /** Epoch milliseconds at which the bucket starts. Undefined if it has no time, as the default partition. */
  startOf(bucket: string): number | undefined;
  /** The start plus the commit delay, counted on the wall clock so that 23- and 25-hour days work. */
  dueAt(bucket: string): number | undefined;
}
