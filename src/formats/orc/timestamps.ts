import type { Column, RowBatch } from '../../base/columns/index.js';
import { timestampToText } from '../../base/render.js';
import type { TimeValue } from '../../base/value.js';
import type { UnfitRow } from '../format.js';
import { type Layout, zoneOf } from './layout.js';
import type { OrcColumn } from './types.js';

/** ORC counts seconds from 2015-01-01. */
export const EPOCH_SECONDS = 1_420_070_400;

/**
 * Before 1970, a time that is a millisecond or more into its second is stored one second late, and readers take the
 * second off again. The first writer rounded towards zero, and the format has kept that.
 */
export function isStoredLate(seconds: number, nanosOfSecond: number): boolean {
  return seconds < 0 && nanosOfSecond >= 1e6;
}

/** The low three bits count the zeros that were dropped from the end, less one. */
export function packNanos(nanos: number): number {
  if (nanos === 0 || nanos % 100 !== 0) return nanos * 8;
  let digits = (nanos / 100) | 0;
  let code = 1;
  for (; code < 7 && digits % 10 === 0; code++) digits = (digits / 10) | 0;
  return digits * 8 + code;
}

const SCALE_OF_CODE = [1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

export function unpackNanos(packed: number): number {
  return Math.floor(packed / 8) * SCALE_OF_CODE[packed & 7];
}

/** Calls `found` with each cell whose second, stored late, would be the first of 1970 and read back as that. */
function findLastSecond(
  layout: Layout,
  node: OrcColumn,
  column: Column,
  found: (row: number, time: TimeValue) => void,
): void {
  if (column.layout === 'row') {
    for (const [i, field] of column.fields.entries()) findLastSecond(layout, node.children[i], field, found);
  } else if (column.layout === 'list') {
    const inRow = (element: number, time: TimeValue): void =>
      found(rowOf(column.offsets, column.length, element), time);
    findLastSecond(layout, node.type.kind === 'MAP' ? node : node.children[0], column.elements, inRow);
  } else if (column.layout === 'time') {
    const zone = zoneOf(layout, node);
    for (let row = 0; row < column.length; row++) {
      if (column.nulls[row] === 1) continue;
      const millis = zone ? zone.toWall(column.millis[row]) : column.millis[row];
      if (millis < 0 && millis > -1000) found(row, { millis, nanos: column.nanos[row] });
    }
  }
}

function rowOf(offsets: Int32Array, rows: number, element: number): number {
  let low = 0;
  for (let high = rows - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (offsets[middle + 1] > element) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function findUnfitTimestamps(layout: Layout, rows: RowBatch): UnfitRow[] {
  const reasons = new Map<number, string>();
  for (const [i, node] of layout.columns[0].children.entries()) {
    findLastSecond(layout, node, rows.columns[i], (row, time) => {
      const reason = `Column ${node.name} holds ${timestampToText(time)}. ORC cannot store a fraction of the last second of 1969: readers would see it one second late.`;
      reasons.set(row, reason);
    });
  }
  return [...reasons].map(([row, reason]) => ({ row, reason })).sort((a, b) => a.row - b.row);
}
