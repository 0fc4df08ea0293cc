import type { SqlType } from '../sql-type.js';
import type { Value } from '../value.js';
import { ColumnBase, copyRange, resized } from './column.js';
import type { Column } from './index.js';

/** A column whose row `i` spans `offsets[i]` to `offsets[i + 1]` of its content. A null spans nothing. */
abstract class SpanColumn extends ColumnBase {
  offsets: Int32Array = new Int32Array(1);

  protected grow(capacity: number): void {
    this.offsets = resized(this.offsets, capacity + 1);
  }
  protected copyOffsets(source: SpanColumn, from: number, to: number): void {
    const shift = this.offsets[this.length] - source.offsets[from];
    for (let row = from, at = this.length; row < to; row++) this.offsets[++at] = source.offsets[row + 1] + shift;
  }
}

/** STRING, always valid UTF-8, and BYTES. */
export class BytesColumn extends SpanColumn {
  readonly layout = 'bytes';
  bytes: Buffer = Buffer.alloc(0);

  /** Makes room for `count` more bytes after the last whole row. */
  reserveBytes(count: number): void {
    const used = this.offsets[this.length];
    if (used + count <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(used + count, 64, Math.ceil(this.bytes.length * 1.5)));
    this.bytes.copy(larger, 0, 0, used);
    this.bytes = larger;
  }

  pushBytes(source: Uint8Array, from: number, to: number): void {
    this.reserve(1);
    this.reserveBytes(to - from);
    const start = this.offsets[this.length];
    copyRange<Uint8Array>(source, from, to, this.bytes, start);
    this.nulls[this.length] = 0;
    this.offsets[++this.length] = start + to - from;
  }

  get allocatedBytes(): number {
    return this.nulls.length * 5 + this.bytes.length;
  }
  protected read(row: number): Value {
    const from = this.offsets[row];
    const to = this.offsets[row + 1];
    return this.type.kind === 'STRING'
      ? this.bytes.toString('utf8', from, to)
      : Buffer.from(this.bytes.subarray(from, to));
  }
  protected write(row: number, value: Value): void {
    let end = this.offsets[row];
    if (typeof value === 'string') {
      this.reserveBytes(value.length * 3);
      end += this.bytes.write(value, end);
    } else if (value instanceof Uint8Array) {
      this.reserveBytes(value.length);
      this.bytes.set(value, end);
      end += value.length;
    }
    this.offsets[row + 1] = end;
  }
  protected copy(source: this, from: number, to: number): void {
    this.reserveBytes(source.offsets[to] - source.offsets[from]);
    copyRange<Uint8Array>(
      source.bytes,
      source.offsets[from],
      source.offsets[to],
      this.bytes,
      this.offsets[this.length],
    );
    this.copyOffsets(source, from, to);
  }
}

/** ARRAY, and MAP as a list whose elements are a RowColumn of key and value. */
export class ListColumn extends SpanColumn {
  readonly layout = 'list';

  constructor(
    type: SqlType,
    readonly elements: Column,
  ) {
    super(type);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.elements.truncate(this.offsets[length]);
  }
  get allocatedBytes(): number {
    return this.nulls.length * 5 + this.elements.allocatedBytes;
  }
  protected read(row: number): Value {
    const values: Value[] = [];
    for (let i = this.offsets[row]; i < this.offsets[row + 1]; i++) values.push(this.elements.get(i));
    return values;
  }
  protected write(row: number, value: Value): void {
    for (const element of (value ?? []) as readonly Value[]) this.elements.push(element);
    this.offsets[row + 1] = this.elements.length;
  }
  protected copy(source: this, from: number, to: number): void {
    this.elements.append(source.elements, source.offsets[from], source.offsets[to]);
    this.copyOffsets(source, from, to);
  }
}

/** ROW. Each field has a slot for every row; under a null row the fields are null. */
export class RowColumn extends ColumnBase {
  readonly layout = 'row';

  constructor(
    type: SqlType,
    readonly fields: readonly Column[],
  ) {
    super(type);
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const field of this.fields) field.truncate(length);
  }
  get allocatedBytes(): number {
    return this.fields.reduce((sum, field) => sum + field.allocatedBytes, this.nulls.length);
  }
  protected grow(): void {}
  protected read(row: number): Value {
    return this.fields.map((field) => field.get(row));
  }
  protected write(_row: number, value: Value): void {
    const values = value as readonly Value[] | null;
    for (let i = 0; i < this.fields.length; i++) this.fields[i].push(values?.[i] ?? null);
  }
  protected copy(source: this, from: number, to: number): void {
    for (let i = 0; i < this.fields.length; i++) this.fields[i].append(source.fields[i], from, to);
  }
}
