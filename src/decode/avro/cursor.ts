import { MAX_NESTING } from '../../base/limits.js';
import { decimalToText, doubleToText, floatToText } from '../../base/render.js';
import { BadRecord } from '../cells/bad-record.js';
import { Input } from '../cells/input.js';
import type { AvroType } from './schema.js';

const TWO_32 = 2 ** 32;
/** Items that take no bytes could otherwise make a tiny record fill memory. */
const MAX_EMPTY_ITEMS = 100_000;
const MAX_DECIMAL_BYTES = 512;

/** Avro's binary encoding, with every length checked against the record's end. */
export class AvroCursor extends Input {
  /** The two words of the last long. */
  low = 0;
  high = 0;
  private itemsLeft = 0;

  override open(bytes: Buffer, from: number, to: number): void {
    super.open(bytes, from, to);
    this.itemsLeft = to - from + MAX_EMPTY_ITEMS;
  }

  malformed(what: string): BadRecord {
    const isFramed = this.end - this.start >= 5 && this.view.getInt16(this.start) === 0;
    const fix = isFramed ? 'if it is in the Confluent wire format, set avro.registry' : "check the writer's schema";
    return new BadRecord(`not Avro of this schema: ${what} at byte ${this.at - this.start}; ${fix}`);
  }

  /** Reads an int or a long into `low` and `high`. */
  readLong(): void {
    const { bytes, end } = this;
    let { at } = this;
    let low = 0;
    let high = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (at >= end) throw this.malformed('the record ends early');
      byte = bytes[at++];
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift === 28) high = bits >> 4;
      else if (shift > 28) {
        if (shift === 63 && byte > 1) throw this.malformed('a number has over 64 bits');
        high |= bits << (shift - 32);
      }
    }
    const sign = 0 - (low & 1);
    this.low = ((low >>> 1) | (high << 31)) ^ sign;
    this.high = (high >>> 1) ^ sign;
    this.at = at;
  }

  /** The last long. It is exact up to MAX_SAFE_INTEGER. */
  get value(): number {
    return this.high * TWO_32 + (this.low >>> 0);
  }

  get exactValue(): bigint {
    return (BigInt(this.high) << 32n) + BigInt(this.low >>> 0);
  }

  /** A length or an index, which must be below `limit`. */
  below(limit: number, what: string): number {
    const { at } = this;
    const byte = at < this.end ? this.bytes[at] : 1;
    if ((byte & 0x81) === 0 && byte >> 1 < limit) {
      this.at = at + 1;
      return byte >> 1;
    }
    this.readLong();
    if (this.high !== 0 || this.low < 0 || this.low >= limit) throw this.malformed(`${what} is ${this.exactValue}`);
    return this.low;
  }

  /** Moves past `count` bytes, and returns where they start. */
  take(count: number): number {
    const { at } = this;
    if (count > this.end - at) throw this.malformed('the record ends early');
    this.at = at + count;
    return at;
  }

  /** Moves past bytes, a string or a fixed, and returns where its content starts. */
  span(type?: AvroType): number {
    return this.take(type?.kind === 'fixed' ? type.size : this.below(0x3fffffff, 'a length'));
  }

  boolean(): number {
    const byte = this.bytes[this.take(1)];
    if (byte > 1) throw this.malformed(`a boolean is ${byte}`);
    return byte;
  }

  /** The number of items in the next block of an array or map; 0 at its end. */
  blockCount(): number {
    this.readLong();
    const count = Math.abs(this.value);
    if (count > this.itemsLeft) throw this.malformed(`a block has ${count} items`);
    this.itemsLeft -= count;
    if (this.high < 0) this.readLong();
    return count;
  }

  /** A scalar as text, for a column of another type. */
  text(type: AvroType): string {
    const { kind } = type;
    if (kind === 'boolean') return String(this.boolean() === 1);
    if (kind === 'float') return floatToText(this.view.getFloat32(this.take(4), true));
    if (kind === 'double') return doubleToText(this.view.getFloat64(this.take(8), true));
    if (kind === 'int' || kind === 'long') {
      this.readLong();
      return String(this.exactValue);
    }
    const from = this.span(type);
    const length = this.at - from;
    if (length > MAX_DECIMAL_BYTES) throw this.malformed(`a decimal has ${length} bytes`);
    const hex = this.bytes.toString('hex', from, this.at);
    if (type.logicalType === 'uuid') return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return decimalToText(BigInt.asIntN(8 * length, BigInt(`0x0${hex}`)), type.scale ?? 0);
  }

  skip(type: AvroType, depth: number): void {
    const { kind, parts } = type;
    if (depth > MAX_NESTING) throw new BadRecord(`the record is nested more than ${MAX_NESTING} deep`);
    if (kind === 'union') this.skip(parts[this.below(parts.length, "a union's branch")], depth);
    else if (kind === 'string' || kind === 'bytes' || kind === 'fixed') this.span(type);
    else if (kind === 'int' || kind === 'long' || kind === 'enum') this.readLong();
    else if (kind === 'boolean') this.boolean();
    else if (kind === 'float' || kind === 'double') this.take(kind === 'float' ? 4 : 8);
    else if (kind === 'record') for (const field of type.fields) this.skip(field.type, depth + 1);
    else if (kind !== 'null') {
      for (let count = this.blockCount(); count > 0; count = count > 1 ? count - 1 : this.blockCount()) {
        if (kind === 'map') this.span();
        this.skip(parts[0], depth + 1);
      }
    }
  }
}
