import { SinkError } from './errors.js';

/** Reads what ByteWriter writes. Reading past the end throws FILE_CORRUPT, naming `place`. */
export class ByteReader {
  position = 0;
  /** The high word of the last `varint64` or `zigzag64`. */
  high = 0;
  readonly buffer: Buffer;

  constructor(
    bytes: Uint8Array,
    readonly place?: string,
  ) {
    this.buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get remaining(): number {
    return this.buffer.length - this.position;
  }

  corrupt(cause: string): SinkError {
    return corruptFile(this.place, cause);
  }

  /** Steps over `count` bytes and returns where they start. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.remaining)) throw this.corrupt('its data ends too soon');
    this.position += count;
    return this.position - count;
  }

  byte(): number {
    return this.buffer[this.skip(1)];
  }

  /** Without a copy. */
  bytes(count: number): Buffer {
    return this.buffer.subarray(this.skip(count), this.position);
  }

  text(byteCount: number): string {
    return this.buffer.toString('utf8', this.skip(byteCount), this.position);
  }

  int32LE(): number {
    return this.buffer.readInt32LE(this.skip(4));
  }

  int32BE(): number {
    return this.buffer.readInt32BE(this.skip(4));
  }

  float32LE(): number {
    return this.buffer.readFloatLE(this.skip(4));
  }

  float64LE(): number {
    return this.buffer.readDoubleLE(this.skip(8));
  }

  /** Exact up to 2^53. */
  varint(): number {
    const low = this.varint64() >>> 0;
    return this.high === 0 ? low : (this.high >>> 0) * 2 ** 32 + low;
  }

  /** Exact for safe integers. */
  zigzag(): number {
    const low = this.zigzag64();
    return this.high === low >> 31 ? low : this.high * 2 ** 32 + (low >>> 0);
  }

  /** Returns the low word, and leaves the other in `high`. */
  varint64(): number {
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.byte();
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift === 28) high = bits >>> 4;
      else if (shift > 32) high |= bits << (shift - 32);
      if (byte < 0x80) {
        this.high = high;
        return low;
      }
    }
    throw this.corrupt('a number in it is longer than 64 bits');
  }

  /** Returns the low word, and leaves the other in `high`. */
  zigzag64(): number {
    const low = this.varint64();
    const { high } = this;
    const sign = -(low & 1);
    this.high = (high >>> 1) ^ sign;
    return ((low >>> 1) | (high << 31)) ^ sign;
  }
}

/** `cause` completes the sentence "The file is damaged: ...". */
export function corruptFile(place: string | undefined, cause: string): SinkError {
  return new SinkError('FILE_CORRUPT', `The file is damaged: ${cause}.`, {
    place,
    fix: 'Restore the file from a copy, or rebuild its partition with `replay`.',
  });
}
