import { invariant, SinkError } from '../base/errors.js';
import { MiB } from '../base/limits.js';
import { addChecksum, BlockPacker, findMark, MARKED_BITS, type Mark } from './bzip2-blocks.js';
import { type Bzip2Library, loadBzip2Library } from './bzip2-library.js';
import { type Codec, guarded, joined, type StreamDecoder, type StreamEncoder, tooLarge } from './codec.js';

/** Run-length coding can grow input by a quarter, and the result must fit one block of 900 kB. */
const MAX_BLOCK_INPUT = 700_000;
/** A block that is nothing but runs. */
const MAX_INFLATED_BLOCK = 46_000_000;
const MAX_FALSE_MARKS = 2;

export interface Bzip2 extends Codec {
  createEncoder(): StreamEncoder;
  createDecoder(): StreamDecoder;
}

function createEncoder(library: Bzip2Library): StreamEncoder {
  const packer = new BlockPacker();
  return {
    push(bytes) {
      const pieces: Buffer[] = [];
      for (let at = 0; at < bytes.length; at += MAX_BLOCK_INPUT) {
        const input = bytes.subarray(at, at + MAX_BLOCK_INPUT);
        const stream = library.compress(input, Math.ceil(input.length * 1.01) + 600);
        invariant(stream, 'A bzip2 block grew past its documented bound');
        pieces.push(packer.addStream(stream));
      }
      return joined(pieces);
    },
    end: () => packer.end(),
  };
}

/** Inflates one block at a time, by giving it a header and a trailer of its own. Joined streams read as one. */
class Decoder implements StreamDecoder {
  private bytes: Buffer = Buffer.alloc(0);
  private searchFrom = 0;
  private openBlock: number | undefined;
  private falseMarks = 0;
  private checksum = 0;
  private endsAtTrailer = false;
  private inflated = 0;

  constructor(
    private readonly library: Bzip2Library,
    private readonly maxBytes: number,
  ) {}

  *push(chunk: Uint8Array): IterableIterator<Buffer> {
    this.bytes = Buffer.concat([this.bytes, chunk]);
    this.endsAtTrailer &&= chunk.length === 0;
    for (let mark = findMark(this.bytes, this.searchFrom); mark; mark = findMark(this.bytes, this.searchFrom)) {
      this.searchFrom = mark.bit + 1;
      if (this.openBlock !== undefined) {
        const block = this.inflate(this.openBlock, mark.bit);
        if (block === undefined) continue;
        yield block;
      }
      this.pass(mark);
    }
    this.searchFrom = Math.max(this.searchFrom, this.bytes.length * 8 - MARKED_BITS);
    const used = Math.floor((this.openBlock ?? this.searchFrom) / 8);
    this.bytes = this.bytes.subarray(used);
    this.searchFrom -= used * 8;
    if (this.openBlock !== undefined) this.openBlock -= used * 8;
    if (this.bytes.length > 2 * MiB) throw new Error('a block has no end');
  }

  end(): void {
    if (!this.endsAtTrailer) throw new Error('it is cut short, or is not bzip2');
  }

  private pass(mark: Mark): void {
    if (mark.isTrailer && mark.checksum !== this.checksum) throw new Error('the checksum is wrong');
    this.checksum = mark.isTrailer ? 0 : addChecksum(this.checksum, mark.checksum);
    this.openBlock = mark.isTrailer ? undefined : mark.bit;
    this.endsAtTrailer = mark.isTrailer && this.bytes.length * 8 - mark.bit < MARKED_BITS + 8;
    this.falseMarks = 0;
  }

  /** Undefined if `to` may be a false mark inside the block. */
  private inflate(from: number, to: number): Buffer | undefined {
    const packer = new BlockPacker();
    const stream = Buffer.concat([packer.add(this.bytes, from, to), packer.end()]);
    const room = Math.min(this.maxBytes - this.inflated, MAX_INFLATED_BLOCK);
    try {
      const block = this.library.decompress(stream, Math.min(room, MiB) + 1) ?? this.library.decompress(stream, room);
      if (block === undefined || block.length > room) throw tooLarge('bzip2', this.maxBytes);
      this.inflated += block.length;
      return block;
    } catch (error) {
      if (error instanceof SinkError || ++this.falseMarks > MAX_FALSE_MARKS) throw error;
      return undefined;
    }
  }
}

let loading: Promise<Bzip2Library> | undefined;

export async function loadBzip2(): Promise<Bzip2> {
  loading ??= loadBzip2Library();
  const library = await loading;
  return {
    createEncoder: () => createEncoder(library),
    createDecoder: () => new Decoder(library, Number.POSITIVE_INFINITY),
    compress(bytes) {
      const encoder = createEncoder(library);
      return Buffer.concat([encoder.push(bytes), encoder.end()]);
    },
    decompress: (bytes, maxBytes) =>
      guarded('bzip2', () => {
        const decoder = new Decoder(library, maxBytes);
        const blocks = [...decoder.push(bytes)];
        decoder.end();
        return joined(blocks);
      }),
  };
}
