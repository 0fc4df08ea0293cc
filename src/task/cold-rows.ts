import { resized } from '../base/columns/column.js';
import { gatherRows, usedBytes } from '../base/columns/gather.js';
import { RowBatch } from '../base/columns/index.js';
import { sumOf } from '../base/lists.js';
import type { Schema } from '../base/sql-type.js';
import { RowGroups } from './row-groups.js';

const TAKEN = -1;

export interface OwnedRows {
  readonly owner: number;
  readonly rows: Int32Array;
}

/**
 * Rows of the buckets that have no writer, all in one batch. A bucket here costs nothing beyond its rows, which is
 * why memory does not grow with the number of open buckets.
 */
export class ColdRows {
  readonly batch: RowBatch;
  /** For each row, its bucket's number, or TAKEN. */
  private owners: Int32Array = new Int32Array(0);
  private waiting = 0;

  constructor(schema: Schema) {
    this.batch = new RowBatch(schema);
  }

  get bytes(): number {
    return usedBytes(this.batch.columns) + 8 * this.batch.length;
  }

  /** Copies all the groups in one pass, because shuffled input has about as many groups as rows. */
  add(source: RowBatch, groups: readonly OwnedRows[]): void {
    if (groups.length === 0) return;
    if (this.waiting === 0) this.batch.truncate(0);
    const rows = new Int32Array(sumOf(groups, (group) => group.rows.length));
    const start = this.batch.length;
    const end = start + rows.length;
    if (end > this.owners.length) this.owners = resized(this.owners, Math.ceil(1.5 * end));
    let at = 0;
    for (const group of groups) {
      for (let i = 0; i < group.rows.length; i++, at++) {
        rows[at] = group.rows[i];
        this.owners[start + at] = group.owner;
      }
    }
    gatherRows(this.batch, source, rows);
    this.waiting += rows.length;
  }

  /** Where one bucket's `count` rows are in `batch`. They stay there until the next `add`. */
  take(owner: number, count: number): Int32Array {
    const rows = new Int32Array(count);
    for (let row = this.batch.length - 1, left = count; left > 0; row--) {
      if (this.owners[row] !== owner) continue;
      this.owners[row] = TAKEN;
      rows[--left] = row;
    }
    this.waiting -= count;
    return rows;
  }

  /** As `take`, for every bucket. */
  takeAll(ownerLimit: number): { key: number; rows: Int32Array }[] {
    if (this.waiting === 0) return [];
    this.waiting = 0;
    return new RowGroups().group(this.owners, this.batch.length, ownerLimit);
  }

  /** Forgets the rows once all are taken, and keeps their memory for the next ones. */
  clear(): void {
    this.batch.truncate(0);
  }
}
