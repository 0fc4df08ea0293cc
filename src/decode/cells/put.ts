/**
 * Appends one cell. Each function meets one class of column and checks its own room, because a method that all
 * columns share is looked up anew on every call.
 */
import type {
  BytesColumn,
  Float64Column,
  Int32Column,
  ListColumn,
  RowColumn,
  TimeColumn,
  WideIntColumn,
} from '../../base/columns/index.js';
import type { Input } from './input.js';
import type { Target } from './target.js';

const TWO_32 = 2 ** 32;
const HIGH_BITS = 0x80808080 | 0;

export function putInt(target: Target, value: number, isNull = 0): void {
  const column = target.column as Int32Column;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.values[row] = value;
  column.length = row + 1;
}

export function putDouble(target: Target, value: number, isNull = 0): void {
  const column = target.column as Float64Column;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.values[row] = value;
  column.length = row + 1;
}

/** Two's-complement words, least significant first. */
export function putWords(target: Target, w0: number, w1: number, w2: number, w3: number, isNull = 0): void {
  const column = target.column as WideIntColumn;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  const { words, width } = column;
  column.nulls[row] = isNull;
  words[row * width] = w0;
  words[row * width + 1] = w1;
  if (width === 4) {
    words[row * 4 + 2] = w2;
    words[row * 4 + 3] = w3;
  }
  column.length = row + 1;
}

/** A BIGINT or an unscaled DECIMAL that a double holds exactly. */
export function putSafe(target: Target, value: number): void {
  const sign = value < 0 ? -1 : 0;
  putWords(target, value | 0, Math.floor(value / TWO_32) | 0, sign, sign);
}

export function putTime(target: Target, millis: number, nanos: number, isNull = 0): void {
  const column = target.column as TimeColumn;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.millis[row] = millis;
  column.nanos[row] = nanos;
  column.length = row + 1;
}

/** Ends a cell whose `length` bytes are already written after the last one. */
export function endBytes(target: Target, length: number, isNull = 0): void {
  const column = target.column as BytesColumn;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.offsets[row + 1] = column.offsets[row] + length;
  column.length = row + 1;
}

/** Returns whether the bytes were all ASCII, which spares a check for UTF-8. */
export function putBytes(target: Target, { bytes, view }: Input, from: number, to: number): boolean {
  const column = target.column as BytesColumn;
  column.reserveBytes(to - from);
  const out = column.bytes;
  const outView = target.viewOf(out);
  let written = column.offsets[column.length];
  let seen = 0;
  let at = from;
  for (; at + 4 <= to; at += 4, written += 4) {
    const word = view.getInt32(at, true);
    outView.setInt32(written, word, true);
    seen |= word;
  }
  for (; at < to; at++, written++) {
    out[written] = bytes[at];
    seen |= bytes[at];
  }
  endBytes(target, to - from);
  return (seen & HIGH_BITS) === 0;
}

/** Ends an ARRAY or MAP whose `count` elements are already appended. */
export function endList(target: Target, count: number, isNull = 0): void {
  const column = target.column as ListColumn;
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.offsets[row + 1] = column.offsets[row] + count;
  column.length = row + 1;
}

/** Ends a ROW, or a MAP's entry, whose fields are already appended. */
export function endRow(column: RowColumn, isNull = 0): void {
  const row = column.length;
  if (row === column.nulls.length) column.reserve(1);
  column.nulls[row] = isNull;
  column.length = row + 1;
}

export function putNull(target: Target): void {
  const { shape } = target;
  if (shape === 'string' || shape === 'bytes') endBytes(target, 0, 1);
  else if (shape === 'int' || shape === 'boolean' || shape === 'date') putInt(target, 0, 1);
  else if (shape === 'double' || shape === 'float') putDouble(target, 0, 1);
  else if (shape === 'wide') putWords(target, 0, 0, 0, 0, 1);
  else if (shape === 'array' || shape === 'map') endList(target, 0, 1);
  else if (shape === 'row') {
    for (const child of target.children) putNull(child);
    endRow(target.column as RowColumn, 1);
  } else putTime(target, 0, 0, 1);
}

/** Puts a null in place of whatever a failed value left after the column's first `length` rows. */
export function replaceWithNull(target: Target, length: number): void {
  target.column.truncate(length);
  putNull(target);
}
