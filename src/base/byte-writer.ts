/** Below this many bytes a plain loop copies faster than `set` on a new subarray. */
const SHORT_COPY = 32;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/**
 * A growable buffer. A 64-bit integer is a pair of 32-bit words, low word first, so that no BigInt is made.
 * Hot paths call `reserve`, write `buffer` or `view` directly and then set `length`. Growing replaces both.
 */
export class ByteWriter {
  length = 0;
  buffer: Buffer;
  view: DataView;

  constructor(capacity = 64) {
    this.buffer = Buffer.allocUnsafeSlow(capacity);
    this.view = viewOf(this.buffer);
  }

  get allocatedBytes(): number {
    return this.buffer.length;
  }

  /** Makes room for `count` more bytes. It grows past `usualLimit` only as far as it must. */
  reserve(count: number, usualLimit?: number): void {
    if (this.length + count > this.buffer.length) this.grow(this.length + count, usualLimit);
  }

  /** What was written, without a copy. It is valid until the next write. */
  written(from = 0): Buffer {
    return this.buffer.subarray(from, this.length);
  }

  /** Returns a copy of what was written, and starts again at 0. */
  take(): Buffer {
    const copy = Buffer.allocUnsafeSlow(this.length);
    this.buffer.copy(copy, 0, 0, this.length);
    this.length = 0;
    return copy;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(source: Uint8Array, from = 0, to: number = source.length): void {
    this.reserve(to - from);
    const { buffer, length } = this;
    if (to - from > SHORT_COPY) buffer.set(to - from === source.length ? source : source.subarray(from, to), length);
    else for (let i = from, at = length; i < to; i++) buffer[at++] = source[i];
    this.length = length + to - from;
  }

  /** As UTF-8, with no length before it. */
  text(value: string): void {
    this.reserve(value.length * 3);
    this.length += this.buffer.write(value, this.length);
  }

  int32LE(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  int32BE(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value);
    this.length += 4;
  }

  int64LE(low: number, high: number): void {
    this.int32LE(low);
    this.int32LE(high);
  }

  int64BE(low: number, high: number): void {
    this.int32BE(high);
    this.int32BE(low);
  }

  float32LE(value: number): void {
    this.reserve(4);
    this.view.setFloat32(this.length, value, true);
    this.length += 4;
  }

  float64LE(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** Base 128, low group first, of an integer from 0 to 2^53. */
  varint(value: number): void {
    this.varint64(value | 0, Math.floor(value / 2 ** 32));
  }

  /** The zigzag varint of any safe integer. */
  zigzag(value: number): void {
    this.zigzag64(value | 0, Math.floor(value / 2 ** 32));
  }

  /** The varint of an unsigned 64-bit integer. */
  varint64(low: number, high: number): void {
    this.reserve(10);
    const { buffer } = this;
    let at = this.length;
    while (high !== 0 || low >>> 7 !== 0) {
      buffer[at++] = low | 0x80;
      low = (low >>> 7) | (high << 25);
      high >>>= 7;
    }
    buffer[at++] = low;
    this.length = at;
  }

  /** The zigzag varint of a signed 64-bit integer. */
  zigzag64(low: number, high: number): void {
    const sign = high >> 31;
    this.varint64((low << 1) ^ sign, ((high << 1) | (low >>> 31)) ^ sign);
  }

  private grow(needed: number, usualLimit: number = Number.POSITIVE_INFINITY): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, Math.min(this.buffer.length * 2, usualLimit)));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
    this.view = viewOf(larger);
  }
}
