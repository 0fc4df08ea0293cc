import type { BytesColumn, Column, RowBatch } from './index.js';

/** Appends the rows of `source` that `rows` lists, in that order. */
export function gatherRows(target: RowBatch, source: RowBatch, rows: Int32Array): void {
  for (let i = 0; i < target.columns.length; i++) gather(target.columns[i], source.columns[i], rows);
  target.length += rows.length;
}

function gather(target: Column, source: Column, rows: Int32Array): void {
  if (target.layout === 'list' || target.layout === 'row') {
    for (const row of rows) target.append(source, row, row + 1);
    return;
  }
  target.reserve(rows.length);
  const at = target.length;
  for (let i = 0; i < rows.length; i++) target.nulls[at + i] = source.nulls[rows[i]];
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
  }
  target.length += rows.length;
}

function gatherWords(target: Int32Array, source: Int32Array, rows: Int32Array, at: number, width: number): void {
  for (let i = 0, to = at * width; i < rows.length; i++) {
    for (let word = 0, from = rows[i] * width; word < width; word++) target[to++] = source[from + word];
  }
}

function gatherDoubles(target: Float64Array, source: Float64Array, rows: Int32Array, at: number): void {
  for (let i = 0; i < rows.length; i++) target[at + i] = source[rows[i]];
}

function gatherBytes(target: BytesColumn, { offsets, bytes }: BytesColumn, rows: Int32Array): void {
  let total = 0;
  for (let i = 0; i < rows.length; i++) total += offsets[rows[i] + 1] - offsets[rows[i]];
  target.reserveBytes(total);
  const out = target.bytes;
  let end = target.offsets[target.length];
  for (let i = 0; i < rows.length; i++) {
    for (let from = offsets[rows[i]], to = offsets[rows[i] + 1]; from < to; from++) out[end++] = bytes[from];
    target.offsets[target.length + i + 1] = end;
  }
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
