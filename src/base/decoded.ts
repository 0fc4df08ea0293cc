import type { RowBatch } from './columns/index.js';

export const INSERT = 0;
export const UPDATE_BEFORE = 1;
export const UPDATE_AFTER = 2;
export const DELETE = 3;

export interface Reject {
  /** Index into the Records. */
  readonly record: number;
  /** Names the column, the value and the cause. */
  readonly reason: string;
}

/** What one Records decoded to. Each record gave rows, or is a reject, a tombstone or filtered; never two of these. */
export interface Decoded {
  readonly rows: RowBatch;
  /** For each row, the index of its record. Ascending; a change event may give several rows. */
  readonly recordOf: Int32Array;
  /** For each row, INSERT to DELETE. Only change formats have it. */
  readonly changeKinds?: Uint8Array;
  readonly rejects: readonly Reject[];
  readonly tombstones: number;
  /** Records that rightly give no row, such as a CSV comment or another table's change event. */
  readonly filtered: number;
}
