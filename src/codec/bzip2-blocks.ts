/*
 * A bzip2 stream is a header, blocks and a trailer, packed without regard to byte edges. Some of Hadoop's readers stop
 * silently at the first trailer, so a file that is compressed piece by piece must still be one stream. These helpers
 * take blocks out of streams and pack them into another.
 */

const HEADER = Buffer.from('BZh9');
const BLOCK_MARK = 0x314159265359;
const TRAILER_MARK = 0x177245385090;
const MARK_BITS = 48;
/** A mark and the checksum after it. */
export const MARKED_BITS = MARK_BITS + 32;

export interface Mark {
  readonly bit: number;
  readonly isTrailer: boolean;
  /** Of the block, or of the whole stream. */
  readonly checksum: number;
}

/** Up to 24 bits, most significant first. */
function bitsAt(bytes: Uint8Array, bit: number, count: number): number {
  const at = Math.floor(bit / 8);
  const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  return (word << (bit % 8)) >>> (32 - count);
}

function checksumAfter(bytes: Uint8Array, mark: number): number {
  return bitsAt(bytes, mark + MARK_BITS, 16) * 2 ** 16 + bitsAt(bytes, mark + MARK_BITS + 16, 16);
}

export function addChecksum(stream: number, block: number): number {
  return (((stream << 1) | (stream >>> 31)) ^ block) >>> 0;
}

/** The values that the second byte of a mark can have, over the eight places in a byte where it can start. */
const SECOND_BYTES = new Uint8Array(256);
for (const mark of [BLOCK_MARK, TRAILER_MARK]) {
  for (let shift = 0; shift < 8; shift++) SECOND_BYTES[Math.floor(mark / 2 ** (32 + shift)) & 0xff] = 1;
}

/** The first whole mark at or after bit `from`. A block's data can look like one by chance. */
export function findMark(bytes: Uint8Array, from: number): Mark | undefined {
  for (let bit = from; bit + MARKED_BITS <= bytes.length * 8; bit++) {
    if (SECOND_BYTES[bytes[Math.floor(bit / 8) + 1]] === 0) {
      bit += 7 - (bit % 8);
      continue;
    }
    const value = bitsAt(bytes, bit, 24) * 2 ** 24 + bitsAt(bytes, bit + 24, 24);
    if (value === BLOCK_MARK || value === TRAILER_MARK) {
      return { bit, isTrailer: value === TRAILER_MARK, checksum: checksumAfter(bytes, bit) };
    }
  }
  return undefined;
}

/** Packs blocks into one stream. Each call returns the whole bytes that it completes. */
export class BlockPacker {
  private started = false;
  private checksum = 0;
  private spare = 0;
  private spareBits = 0;

  /** Adds the block that spans bits `from` to `to`. */
  add(bytes: Uint8Array, from: number, to: number): Buffer {
    this.checksum = addChecksum(this.checksum, checksumAfter(bytes, from));
    return this.pack(bytes, from, to);
  }

  /** Adds the only block of a stream. */
  addStream(stream: Uint8Array): Buffer {
    const trailer = findMark(stream, stream.length * 8 - MARKED_BITS - 7) as Mark;
    return this.add(stream, HEADER.length * 8, trailer.bit);
  }

  end(): Buffer {
    const trailer = Buffer.alloc(MARKED_BITS / 8 + 1);
    trailer.writeUInt32BE(this.checksum, trailer.writeUIntBE(TRAILER_MARK, 0, 6));
    return this.pack(trailer, 0, MARKED_BITS + 7);
  }

  private pack(bytes: Uint8Array, from: number, to: number): Buffer {
    const header = this.started ? 0 : HEADER.length;
    const packed = Buffer.allocUnsafe(header + Math.floor((this.spareBits + to - from) / 8));
    let length = HEADER.copy(packed, 0, 0, header);
    this.started = true;
    for (let bit = from; bit < to; bit += 8) {
      const count = Math.min(8, to - bit);
      this.spare = (this.spare << count) | bitsAt(bytes, bit, count);
      this.spareBits += count;
      if (this.spareBits < 8) continue;
      this.spareBits -= 8;
      packed[length++] = this.spare >>> this.spareBits;
    }
    return packed;
  }
}
