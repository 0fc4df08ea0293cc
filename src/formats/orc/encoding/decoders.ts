import type { ByteReader } from '../../../base/byte-reader.js';
import type { InputStream } from '../compression.js';
import { DIRECT, MAX_RUN, MIN_REPEAT, PATCHED_BASE, SHORT_REPEAT, unpackBits, WIDTHS, WORD, widthFor } from './runs.js';

/** The values of the longest run, and its header, base and patches. */
const MAX_RUN_BYTES = 8 * MAX_RUN + 300;

// Scratch space, shared as in the encoder.
const scratch = new Int32Array(2 * MAX_RUN);
const scratchLongs = new BigUint64Array(scratch.buffer);

/** Reads run-length encoding version 2. */
export class IntegerDecoder {
  /** The high word of the value that `next` returned last. */
  high = 0;
  private readonly words = new Int32Array(2 * MAX_RUN);
  private at = 0;
  private end = 0;

  constructor(
    private readonly stream: InputStream,
    private readonly signed: boolean,
  ) {}

  /** Returns the low word. */
  next(): number {
    if (this.at === this.end) {
      this.end = 2 * this.readRun(this.stream.window(MAX_RUN_BYTES));
      this.at = 0;
    }
    this.high = this.words[this.at + 1];
    this.at += 2;
    return this.words[this.at - 2];
  }

  /** Exact for safe integers. */
  nextNumber(): number {
    const low = this.next();
    return this.high === low >> 31 ? low : this.high * WORD + (low >>> 0);
  }

  /** Returns how many values the run has. */
  private readRun(reader: ByteReader): number {
    const first = reader.byte();
    const kind = first >> 6;
    if (kind === SHORT_REPEAT) {
      const count = (first & 7) + MIN_REPEAT;
      this.readDirect(reader, 1, 8 * ((first >> 3) + 1));
      for (let i = 2; i < 2 * count; i++) this.words[i] = this.words[i & 1];
      return count;
    }
    const code = (first >> 1) & 31;
    const count = (((first & 1) << 8) | reader.byte()) + 1;
    if (kind === DIRECT) this.readDirect(reader, count, WIDTHS[code]);
    else if (kind === PATCHED_BASE) this.readPatchedBase(reader, count, WIDTHS[code]);
    else this.readDelta(reader, count, code === 0 ? 0 : WIDTHS[code]);
    return count;
  }

  private readDirect(reader: ByteReader, count: number, width: number): void {
    const { words } = this;
    unpackBits(reader, words, count, width);
    for (let i = 0; this.signed && i < 2 * count; i += 2) {
      const sign = -(words[i] & 1);
      words[i] = ((words[i] >>> 1) | (words[i + 1] << 31)) ^ sign;
      words[i + 1] = (words[i + 1] >>> 1) ^ sign;
    }
  }

  private readPatchedBase(reader: ByteReader, count: number, width: number): void {
    const sizes = reader.byte();
    const list = reader.byte();
    const baseBits = 8 * ((sizes >> 5) + 1);
    const patchWidth = WIDTHS[sizes & 31];
    const entryBits = (list >> 5) + 1 + patchWidth;
    if (entryBits > 64) throw reader.corrupt('a patch in it is wider than 64 bits');
    unpackBits(reader, scratch, 1, baseBits);
    const magnitude = BigInt.asUintN(baseBits - 1, scratchLongs[0]);
    scratchLongs[0] = magnitude === scratchLongs[0] ? magnitude : -magnitude;
    const [baseLow, baseHigh] = scratch;
    unpackBits(reader, this.words, count, width);
    unpackBits(reader, scratch, list & 31, widthFor(entryBits));
    const longs = new BigUint64Array(this.words.buffer);
    for (let i = 0, at = 0; i < (list & 31); i++) {
      at += Number(scratchLongs[i] >> BigInt(patchWidth));
      longs[at] |= BigInt.asUintN(patchWidth, scratchLongs[i]) << BigInt(width);
    }
    for (let i = 0; i < count; i++) this.setSum(i, i, baseLow >>> 0, baseHigh);
  }

  private readDelta(reader: ByteReader, count: number, width: number): void {
    this.words[0] = this.signed ? reader.zigzag64() : reader.varint64();
    this.words[1] = reader.high;
    const stepLow = reader.zigzag64() >>> 0;
    const stepHigh = reader.high;
    const fixed = width === 0 ? count : Math.min(count, 2);
    for (let i = 1; i < fixed; i++) this.setSum(i, i - 1, stepLow, stepHigh);
    unpackBits(reader, scratch, count - fixed, width);
    const sign = stepHigh < 0 ? -1 : 1;
    for (let i = fixed; i < count; i++) {
      this.setSum(i, i - 1, sign * (scratch[2 * i - 4] >>> 0), sign * scratch[2 * i - 3]);
    }
  }

  /** Value `target` becomes value `source` plus `high * WORD + low`. */
  private setSum(target: number, source: number, low: number, high: number): void {
    const { words } = this;
    const sum = (words[2 * source] >>> 0) + low;
    words[2 * target] = sum;
    words[2 * target + 1] = words[2 * source + 1] + high + Math.floor(sum / WORD);
  }
}

const MAX_BYTE_RUN_BYTES = 129;

export class ByteDecoder {
  private left = 0;
  /** Undefined within a run of literals. */
  private repeated: number | undefined;
  private reader: ByteReader;

  constructor(private readonly stream: InputStream) {
    this.reader = stream.window(0);
  }

  /** From 0 to 255. */
  next(): number {
    if (this.left === 0) {
      this.reader = this.stream.window(MAX_BYTE_RUN_BYTES);
      const control = this.reader.byte();
      this.left = control < 0x80 ? control + MIN_REPEAT : 0x100 - control;
      this.repeated = control < 0x80 ? this.reader.byte() : undefined;
    }
    this.left--;
    return this.repeated ?? this.reader.byte();
  }
}

export class BooleanDecoder extends ByteDecoder {
  private bits = 0;
  private bitCount = 0;

  nextBit(): number {
    if (this.bitCount === 0) {
      this.bits = this.next();
      this.bitCount = 8;
    }
    return (this.bits >> --this.bitCount) & 1;
  }
}
