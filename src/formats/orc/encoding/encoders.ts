import { resized } from '../../../base/columns/column.js';
import { type Compression, OutputStream } from '../compression.js';
import { encodeIntegers } from './integer-runs.js';
import { MAX_RUN, MIN_REPEAT, WORD } from './runs.js';

/** What a column writer needs of a stream, whatever its encoding. OutputStream itself is the one for plain bytes. */
export interface Encoder {
  readonly positions: readonly number[][];
  readonly heldBytes: number;
  readonly pendingBytes: number;
  /** Starts a row group here. */
  mark(): void;
  finish(): Buffer[];
}

/** Holds values until it has enough for a run. Runs end with the row group, so a reader never starts inside one. */
abstract class RunEncoder implements Encoder {
  protected readonly stream: OutputStream;
  protected count = 0;

  constructor(compression: Compression) {
    this.stream = new OutputStream(compression);
  }

  get positions(): readonly number[][] {
    return this.stream.positions;
  }

  get pendingBytes(): number {
    return this.stream.pendingBytes + this.count;
  }

  mark(): void {
    this.drain();
    this.stream.mark(0);
  }

  finish(): Buffer[] {
    this.drain();
    return this.stream.finish();
  }

  protected drain(): void {
    if (this.count === 0) return;
    this.encode();
    this.count = 0;
    this.stream.spill();
  }

  abstract get heldBytes(): number;
  protected abstract encode(): void;
}

/** Small enough for V8 to keep on its heap, where making it is cheap. */
const FIRST_BYTES = 64;

export class IntegerEncoder extends RunEncoder {
  private words: Int32Array = new Int32Array(FIRST_BYTES / 4);

  constructor(
    compression: Compression,
    private readonly signed: boolean,
  ) {
    super(compression);
  }

  get heldBytes(): number {
    return this.stream.heldBytes + this.words.byteLength;
  }

  push(low: number, high: number): void {
    if (2 * this.count === this.words.length) this.makeRoom();
    const at = 2 * this.count++;
    this.words[at] = low;
    this.words[at + 1] = high;
  }

  /** Any safe integer. */
  pushNumber(value: number): void {
    this.push(value | 0, Math.floor(value / WORD));
  }

  private makeRoom(): void {
    if (this.count === MAX_RUN) this.drain();
    else this.words = resized(this.words, 8 * this.words.length);
  }

  protected encode(): void {
    encodeIntegers(this.stream.raw, this.words, this.count, this.signed);
  }
}

const MAX_BYTE_REPEAT = 130;
const MAX_BYTE_LITERALS = 128;

export class ByteEncoder extends RunEncoder {
  private bytes: Uint8Array = new Uint8Array(FIRST_BYTES);

  get heldBytes(): number {
    return this.stream.heldBytes + this.bytes.length;
  }

  push(value: number): void {
    if (this.count === MAX_RUN) this.drain();
    else if (this.count === this.bytes.length) this.bytes = resized(this.bytes, MAX_RUN);
    this.bytes[this.count++] = value;
  }

  protected encode(): void {
    const { bytes, count } = this;
    let written = 0;
    for (let from = 0; from < count; ) {
      let to = from + 1;
      while (to < count && to - from < MAX_BYTE_REPEAT && bytes[to] === bytes[from]) to++;
      if (to - from >= MIN_REPEAT) {
        this.writeLiterals(written, from);
        this.stream.raw.byte(to - from - MIN_REPEAT);
        this.stream.raw.byte(bytes[from]);
        written = to;
      }
      from = to;
    }
    this.writeLiterals(written, count);
  }

  private writeLiterals(from: number, to: number): void {
    for (; from < to; from += MAX_BYTE_LITERALS) {
      const count = Math.min(to - from, MAX_BYTE_LITERALS);
      this.stream.raw.byte(-count);
      this.stream.raw.bytes(this.bytes, from, from + count);
    }
  }
}

/** Eight to a byte. Bytes run on across row groups, so a position also counts the bits to skip. */
export class BooleanEncoder extends ByteEncoder {
  private bits = 0;
  private bitCount = 0;

  pushBit(bit: number): void {
    this.bits = (this.bits << 1) | bit;
    if (++this.bitCount < 8) return;
    this.push(this.bits);
    this.bits = 0;
    this.bitCount = 0;
  }

  override mark(): void {
    this.drain();
    this.stream.mark(0, this.bitCount);
  }

  override finish(): Buffer[] {
    while (this.bitCount > 0) this.pushBit(0);
    return super.finish();
  }
}
