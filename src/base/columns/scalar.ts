import type { TimeValue, Value } from '../value.js';
import { ColumnBase, copyRange, resized } from './column.js';

/** BOOLEAN (0 or 1), TINYINT, SMALLINT, INT and DATE. */
export class Int32Column extends ColumnBase {
  readonly layout = 'int32';
  values: Int32Array = new Int32Array(0);

  get allocatedBytes(): number {
    return this.nulls.length * 5;
  }
  protected grow(capacity: number): void {
    this.values = resized(this.values, capacity);
  }
  protected read(row: number): Value {
    return this.type.kind === 'BOOLEAN' ? this.values[row] === 1 : this.values[row];
  }
  protected write(row: number, value: Value): void {
    this.values[row] = Number(value);
  }
  protected copy(source: this, from: number, to: number): void {
    copyRange(source.values, from, to, this.values, this.length);
  }
}

/** DOUBLE, and FLOAT already rounded to single precision. */
export class Float64Column extends ColumnBase {
  readonly layout = 'float64';
  values: Float64Array = new Float64Array(0);

  get allocatedBytes(): number {
    return this.nulls.length * 9;
  }
  protected grow(capacity: number): void {
    this.values = resized(this.values, capacity);
  }
  protected read(row: number): Value {
    return this.values[row];
  }
  protected write(row: number, value: Value): void {
    this.values[row] = this.type.kind === 'FLOAT' ? Math.fround(Number(value)) : Number(value);
  }
  protected copy(source: this, from: number, to: number): void {
    copyRange(source.values, from, to, this.values, this.length);
  }
}

/** BIGINT and unscaled DECIMAL, as `width` two's-complement words a row, least significant first. */
export class WideIntColumn extends ColumnBase {
  readonly layout = 'wide';
  /** 2 words up to 18 digits, 4 above. */
  readonly width: 2 | 4 = this.type.kind === 'DECIMAL' && this.type.precision > 18 ? 4 : 2;
  words: Int32Array = new Int32Array(0);
  /** The memory of `words`, as 64-bit integers. */
  longs: BigInt64Array = new BigInt64Array(0);

  get allocatedBytes(): number {
    return this.nulls.length * (1 + 4 * this.width);
  }
  protected grow(capacity: number): void {
    this.words = resized(this.words, capacity * this.width);
    this.longs = new BigInt64Array(this.words.buffer);
  }
  protected read(row: number): Value {
    if (this.width === 2) return this.longs[row];
    return (this.longs[2 * row + 1] << 64n) | BigInt.asUintN(64, this.longs[2 * row]);
  }
  protected write(row: number, value: Value): void {
    const integer = (value ?? 0n) as bigint;
    if (this.width === 2) {
      this.longs[row] = integer;
    } else {
      this.longs[2 * row] = integer;
      this.longs[2 * row + 1] = integer >> 64n;
    }
  }
  protected copy(source: this, from: number, to: number): void {
    copyRange(source.words, from * this.width, to * this.width, this.words, this.length * this.width);
  }
}

/** TIME, TIMESTAMP and TIMESTAMP_LTZ, as the two parts of a TimeValue. */
export class TimeColumn extends ColumnBase {
  readonly layout = 'time';
  millis: Float64Array = new Float64Array(0);
  nanos: Int32Array = new Int32Array(0);

  get allocatedBytes(): number {
    return this.nulls.length * 13;
  }
  protected grow(capacity: number): void {
    this.millis = resized(this.millis, capacity);
    this.nanos = resized(this.nanos, capacity);
  }
  protected read(row: number): Value {
    return { millis: this.millis[row], nanos: this.nanos[row] };
  }
  protected write(row: number, value: Value): void {
    const time = value as TimeValue | null;
    this.millis[row] = time?.millis ?? 0;
    this.nanos[row] = time?.nanos ?? 0;
  }
  protected copy(source: this, from: number, to: number): void {
    copyRange(source.millis, from, to, this.millis, this.length);
    copyRange(source.nanos, from, to, this.nanos, this.length);
  }
}
