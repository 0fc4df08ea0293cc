import { viewOf } from '../../base/byte-writer.js';
import { int64At } from '../batches/layout.js';

/**
 * Kafka's primitive types, for the two requests that we encode ourselves. `flexible` versions have varint lengths
 * and end each structure with tagged fields.
 */
export class WireWriter {
  private bytes = Buffer.allocUnsafe(256);
  private at = 0;

  constructor(private readonly flexible = false) {}

  int8(value: number): this {
    this.at = this.room(1).writeInt8(value, this.at);
    return this;
  }

  int32(value: number): this {
    this.at = this.room(4).writeInt32BE(value, this.at);
    return this;
  }

  int64(value: number): this {
    return this.int32(Math.floor(value / 2 ** 32)).int32(value | 0);
  }

  string(value: string): this {
    const length = Buffer.byteLength(value);
    if (this.flexible) this.varint(length + 1);
    else this.at = this.room(2).writeInt16BE(length, this.at);
    this.at += this.room(length).write(value, this.at);
    return this;
  }

  array<T>(items: readonly T[] | null, write: (item: T) => void): this {
    const length = items?.length ?? -1;
    if (this.flexible) this.varint(length + 1);
    else this.int32(length);
    for (const item of items ?? []) write(item);
    return this;
  }

  noTags(): this {
    return this.flexible ? this.int8(0) : this;
  }

  finish(): Buffer {
    return this.bytes.subarray(0, this.at);
  }

  private varint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.int8((rest & 0x7f) - 0x80);
    this.int8(rest);
  }

  private room(length: number): Buffer {
    if (this.at + length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.at + length));
    return this.bytes;
  }
}

/** Throws RangeError past the end. */
export class WireReader {
  private readonly view: DataView;
  private at = 0;

  constructor(
    private readonly source: Buffer,
    private readonly flexible = false,
  ) {
    this.view = viewOf(source);
  }

  int8(): number {
    return this.view.getInt8(this.skip(1));
  }

  int16(): number {
    return this.view.getInt16(this.skip(2));
  }

  int32(): number {
    return this.view.getInt32(this.skip(4));
  }

  int64(): number {
    return int64At(this.view, this.skip(8));
  }

  /** Null reads as empty, here and in `array`. */
  string(): string {
    return this.bytes(Math.max(0, this.flexible ? this.varint() - 1 : this.int16())).toString();
  }

  array<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.flexible ? this.varint() - 1 : this.int32(); left > 0; left--) items.push(read());
    return items;
  }

  bytes(length: number): Buffer {
    return this.source.subarray(this.skip(length), this.at);
  }

  skipTags(): void {
    for (let left = this.flexible ? this.varint() : 0; left > 0; left--) {
      this.varint();
      this.skip(this.varint());
    }
  }

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    if (!(length <= this.source.length - this.at)) throw new RangeError('the answer ends too soon');
    this.at += length;
    return this.at - length;
  }

  private varint(): number {
    let value = 0;
    for (let scale = 1, byte = -1; byte < 0; scale *= 128) {
      byte = this.int8();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }
}

/** A request that we encode ourselves, in the first of `versions` that the broker speaks. */
export interface OwnRequest<Answer> {
  /** kafkajs's name for it. */
  readonly api: string;
  readonly versions: readonly number[];
  encode(version: number): Buffer;
  decode(version: number, payload: Buffer): Answer;
}
