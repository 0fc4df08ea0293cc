import type { SqlType } from '../sql-type.js';
import type { Value } from '../value.js';

type NumberArray = Uint8Array | Int32Array | Float64Array;

/** A copy of `array` with room for `length` elements. */
export function resized<T extends NumberArray>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}

/** Below this many rows a plain loop copies faster than `set` on a new subarray. */
const SHORT_COPY = 24;

export function copyRange<T extends NumberArray>(source: T, from: number, to: number, target: T, at: number): void {
  if (to - from > SHORT_COPY) target.set(source.subarray(from, to), at);
  else for (let i = from; i < to; i++) target[at++] = source[i];
}

/**
 * A growable buffer of one column's cells. Every row has a slot, null or not; a null's slot holds no meaning.
 * Hot paths call `reserve`, write the arrays directly and then set `length`. Growing replaces the arrays.
 */
export abstract class ColumnBase {
  length = 0;
  /** 1 where the row is null, else 0. */
  nulls: Uint8Array = new Uint8Array(0);

  constructor(readonly type: SqlType) {}

  /** Makes room for `rows` more rows. */
  reserve(rows: number): void {
    const needed = this.length + rows;
    if (needed <= this.nulls.length) return;
    const capacity = Math.max(needed, 8, Math.ceil(this.nulls.length * 1.5));
    this.nulls = resized(this.nulls, capacity);
    this.grow(capacity);
  }

  get(row: number): Value {
    return this.nulls[row] === 1 ? null : this.read(row);
  }

  /** Appends a value that is known to fit the column's type. */
  push(value: Value): void {
    this.reserve(1);
    this.nulls[this.length] = value === null ? 1 : 0;
    this.write(this.length, value);
    this.length++;
  }

  /** Appends rows `from` to `to` of a column of the same type. */
  append(source: ColumnBase, from: number, to: number): void {
    this.reserve(to - from);
    copyRange(source.nulls, from, to, this.nulls, this.length);
    this.copy(source as this, from, to);
    this.length += to - from;
  }

  /** Keeps the first `length` rows. It also drops whatever a half-written row left behind. */
  truncate(length: number): void {
    this.length = length;
  }

  /** Bytes allocated, used or not. */
  abstract get allocatedBytes(): number;
  protected abstract grow(capacity: number): void;
  protected abstract read(row: number): Value;
  protected abstract write(row: number, value: Value): void;
  protected abstract copy(source: this, from: number, to: number): void;
}
