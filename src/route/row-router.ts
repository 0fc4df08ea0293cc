import type { Decoded, Reject } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import { type Compiled, EvaluationError, type Frame, type NumberReader } from '../sql/compiled.js';
import type { BucketIndex } from './bucket-index.js';
import { type Progress, progressOf, type WatermarkRules } from './event-time.js';
import type { FileColumns } from './file-columns.js';
import type { Routed } from './router.js';

export interface RoutingParts {
  readonly frame: Frame;
  readonly filter?: Compiled['evaluate'];
  readonly files: FileColumns;
  readonly buckets: BucketIndex;
  readonly eventTime?: WatermarkRules & { readonly read: NumberReader };
}

const NO_PROGRESS: Progress = { watermark: Number.NEGATIVE_INFINITY, futureRows: 0 };

/** Takes each row through the filter, to its bucket and into the files' columns. */
export class RowRouter {
  private bucketOf = new Int32Array(0);
  private times = new Float64Array(0);

  constructor(private readonly parts: RoutingParts) {}

  route(decoded: Decoded, records: Records, now: number): Routed {
    const { frame, files, buckets, filter, eventTime } = this.parts;
    const { recordOf } = decoded;
    const { length, columns } = decoded.rows;
    Object.assign(frame, { columns, records, recordOf, now, batch: frame.batch + 1 });
    if (this.bucketOf.length < length) {
      this.bucketOf = new Int32Array(2 * length);
      this.times = new Float64Array(2 * length);
    }
    buckets.begin();
    const rows = files.begin(decoded);
    const rejects = this.routeRows(length, recordOf);
    if (rejects.length > 0) this.dropRecords(rejects, length, recordOf);
    const filtered = filter ? this.countEmptied(length, recordOf) - rejects.length : 0;
    const { watermark, futureRows } = eventTime
      ? progressOf(this.times.subarray(0, length), eventTime, now)
      : NO_PROGRESS;
    return { rows, bucketOf: this.bucketOf, buckets: buckets.names, rejects, filtered, watermark, futureRows };
  }

  private routeRows(length: number, recordOf: Int32Array): Reject[] {
    const { files, buckets, filter, eventTime } = this.parts;
    const { bucketOf, times } = this;
    const rejects: Reject[] = [];
    for (let row = 0; row < length; row++) {
      let isFiltered = false;
      try {
        isFiltered = filter !== undefined && filter(row) !== true;
        if (isFiltered) {
          bucketOf[row] = -1;
          files.skip(row);
        } else {
          bucketOf[row] = buckets.bucketOf(row);
          files.compute(row);
        }
        // Filtered rows count too, or a rare condition would hold the watermark back.
        if (eventTime !== undefined) times[row] = eventTime.read(row);
      } catch (error) {
        if (!(error instanceof EvaluationError)) throw error;
        times[row] = Number.NaN;
        files.skip(row);
        const record = recordOf[row];
        if (!isFiltered && rejects.at(-1)?.record !== record) rejects.push({ record, reason: error.message });
      }
    }
    return rejects;
  }

  private dropRecords(rejects: readonly Reject[], length: number, recordOf: Int32Array): void {
    const rejected = new Set(rejects.map(({ record }) => record));
    for (let row = 0; row < length; row++) {
      if (!rejected.has(recordOf[row])) continue;
      this.bucketOf[row] = -1;
      this.times[row] = Number.NaN;
    }
  }

  /** Records that had rows and have none left. */
  private countEmptied(length: number, recordOf: Int32Array): number {
    let emptied = 0;
    for (let row = 0; row < length; ) {
      const record = recordOf[row];
      let isKept = false;
      for (; row < length && recordOf[row] === record; row++) isKept ||= this.bucketOf[row] >= 0;
      if (!isKept) emptied++;
    }
    return emptied;
  }
}
