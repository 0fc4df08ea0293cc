import { compressFrameSync, compressSync, decompressFrameSync, uncompressSync } from 'lz4-napi';
import { asBuffer, type Codec, guarded, isSkippableFrame, joined, tooLarge } from './codec.js';

const FRAME_MAGIC = 0x184d2204;
const HAS_DICTIONARY = 0x01;
const HAS_CONTENT_CHECKSUM = 0x04;
const HAS_CONTENT_SIZE = 0x08;
const HAS_BLOCK_CHECKSUMS = 0x10;
const STORED_BLOCK = 2 ** 31;
const MIN_MATCH = 4;

/** What a block inflates to, found by adding up its sequences. The library has no limit of its own. */
function inflatedLength(block: Uint8Array): number {
  let at = 0;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at];
    return length;
  };
  let total = 0;
  while (at < block.length) {
    const token = block[at++];
    const literals = lengthFrom(token >>> 4);
    at += literals;
    total += literals;
    if (at === block.length) return total;
    at += 2;
    total += lengthFrom(token & 15) + MIN_MATCH;
  }
  throw new Error('a block is cut short');
}

/** The library's blocks start with their inflated length; those of Parquet, ORC and Hadoop do not. */
export const lz4Block: Codec = {
  compress: (bytes) => Buffer.from(compressSync(asBuffer(bytes)).subarray(4)),
  decompress: (bytes, maxBytes) =>
    guarded('lz4', () => {
      const length = inflatedLength(bytes);
      if (length > maxBytes) throw tooLarge('lz4', maxBytes);
      const prefixed = Buffer.allocUnsafe(4 + bytes.length);
      prefixed.writeUInt32LE(length);
      prefixed.set(bytes, 4);
      return uncompressSync(prefixed);
    }),
};

/** Where the frame at `start` ends, and the most that it inflates to. Being `exact` costs a pass over its blocks. */
function measureFrame(bytes: Buffer, start: number, exact: boolean): { end: number; size: number } {
  const flags = bytes.readUInt8(start + 4);
  const maxBlockBytes = 1 << (8 + 2 * ((bytes.readUInt8(start + 5) >>> 4) & 7));
  let at = start + 7 + (flags & HAS_CONTENT_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0);
  let size = 0;
  for (let header = bytes.readUInt32LE(at); header !== 0; header = bytes.readUInt32LE(at)) {
    const length = header % STORED_BLOCK;
    at += 4;
    if (header >= STORED_BLOCK) size += length;
    else size += exact ? inflatedLength(bytes.subarray(at, at + length)) : maxBlockBytes;
    at += length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  const end = at + (flags & HAS_CONTENT_CHECKSUM ? 8 : 4);
  if (end > bytes.length) throw new Error('a frame is cut short');
  return { end, size };
}

function decompressFrames(bytes: Buffer, maxBytes: number): Buffer {
  const pieces: Buffer[] = [];
  let room = maxBytes;
  let at = 0;
  do {
    const magic = bytes.readUInt32LE(at);
    if (isSkippableFrame(magic)) {
      at += 8 + bytes.readUInt32LE(at + 4);
      continue;
    }
    if (magic !== FRAME_MAGIC) throw new Error('it is not an LZ4 frame');
    const { end, size } = measureFrame(bytes, at, false);
    if (size > room && measureFrame(bytes, at, true).size > room) throw tooLarge('lz4', maxBytes);
    const piece = decompressFrameSync(bytes.subarray(at, end));
    pieces.push(piece);
    room -= piece.length;
    at = end;
  } while (at < bytes.length);
  return joined(pieces);
}

export const lz4Frame: Codec = {
  compress: (bytes) => compressFrameSync(asBuffer(bytes)),
  decompress: (bytes, maxBytes) => guarded('lz4', () => decompressFrames(asBuffer(bytes), maxBytes)),
};
