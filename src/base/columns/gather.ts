import { viewOf } from '../byte-writer.js';
import type { BytesColumn, Column, ListColumn, RowBatch, RowColumn } from './index.js';

/** Appends the rows of `source` that `rows` lists, in that order. */
export function gatherRows(target: RowBatch, source: RowBatch, rows: Int32Array): void {
  for (let i = 0; i < target.columns.length; i++) gather(target.columns[i], source.columns[i], rows);
  target.length += rows.length;
}

function gather(target: Column, source: Column, rows: Int32Array): void {
  target.reserve(rows.length);
  const at = target.length;
  gatherNulls(target.nulls, source.nulls, rows, at);
  switch (target.layout) {
    case 'int32':
      gatherWords(target.values, (source as typeof target).values, rows, at, 1);
      break;
    case 'wide':
      gatherWords(target.words, (source as typeof target).words, rows, at, target.width);
      break;
    case 'float64':
      gatherDoubles(target.values, (source as typeof target).values, rows, at);
      break;
    case 'time':
      gatherDoubles(target.millis, (source as typeof target).millis, rows, at);
      gatherWords(target.nanos, (source as typeof target).nanos, rows, at, 1);
      break;
    case 'bytes':
      gatherBytes(target, source as BytesColumn, rows);
      break;
    case 'list':
      gatherLists(target, source as ListColumn, rows);
      break;
    case 'row':
      for (const [i, field] of target.fields.entries()) gather(field, (source as RowColumn).fields[i], rows);
  }
  target.length += rows.length;
}

function gatherNulls(target: Uint8Array, source: Uint8Array, rows: Int32Array, at: number): void {
  for (let i = 0; i < rows.length; i++) target[at + i] = source[rows[i]];
}

function gatherWords(target: Int32Array, source: Int32Array, rows: Int32Array, at: number, width: number): void {
  for (let i = 0, to = at * width; i < rows.length; i++) {
    for (let word = 0, from = rows[i] * width; word < width; word++) target[to++] = source[from + word];
  }
}

function gatherDoubles(target: Float64Array, source: Float64Array, rows: Int32Array, at: number): void {
  for (let i = 0; i < rows.length; i++) target[at + i] = source[rows[i]];
}

/** Returns the length of the rows' content. */
function gatherOffsets(target: Int32Array, source: Int32Array, rows: Int32Array, at: number): number {
  for (let i = 0; i < rows.length; i++) target[at + i + 1] = target[at + i] + source[rows[i] + 1] - source[rows[i]];
  return target[at + rows.length] - target[at];
}

function gatherBytes(target: BytesColumn, { offsets, bytes }: BytesColumn, rows: Int32Array): void {
  target.reserveBytes(gatherOffsets(target.offsets, offsets, rows, target.length));
  const out = target.bytes;
  const [view, outView] = [viewOf(bytes), viewOf(out)];
  let end = target.offsets[target.length];
  for (let i = 0; i < rows.length; i++) {
    let from = offsets[rows[i]];
    const to = offsets[rows[i] + 1];
    for (; from + 4 <= to; from += 4, end += 4) outView.setInt32(end, view.getInt32(from, true), true);
    while (from < to) out[end++] = bytes[from++];
  }
}

function gatherLists(target: ListColumn, { offsets, elements }: ListColumn, rows: Int32Array): void {
  const items = new Int32Array(gatherOffsets(target.offsets, offsets, rows, target.length));
  for (let i = 0, end = 0; i < rows.length; i++) {
    for (let item = offsets[rows[i]]; item < offsets[rows[i] + 1]; item++) items[end++] = item;
  }
  gather(target.elements, elements, items);
}

/** The bytes that the batch's rows fill, without spare capacity. */
export function usedBytes(columns: readonly Column[]): number {
  return columns.reduce((sum, column) => sum + column.length + contentBytes(column), 0);
}

function contentBytes(column: Column): number {
  switch (column.layout) {
    case 'int32':
      return 4 * column.length;
    case 'float64':
      return 8 * column.length;
    case 'wide':
      return 4 * column.width * column.length;
    case 'time':
      return 12 * column.length;
    case 'bytes':
      return 4 * column.length + column.offsets[column.length];
    case 'list':
      return 4 * column.length + usedBytes([column.elements]);
    case 'row':
      return usedBytes(column.fields);
  }
}
