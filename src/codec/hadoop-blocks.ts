import { ByteReader } from '../base/byte-reader.js';
import { KiB } from '../base/limits.js';
import { type Codec, joined, tooLarge } from './codec.js';

/** Hadoop's readers have buffers of 256 KiB, which a block must fit both before and after compression. */
const BLOCK_BYTES = 128 * KiB;

/** Hadoop's framing of snappy, LZ4 and LZO: a block's inflated length, then chunks that each follow their own length. */
export function hadoopBlocks(codec: Codec, blockBytes = BLOCK_BYTES): Codec {
  return {
    compress(bytes) {
      const pieces: Uint8Array[] = [];
      for (let at = 0; at < bytes.length; at += blockBytes) {
        const block = bytes.subarray(at, at + blockBytes);
        const chunk = codec.compress(block);
        const lengths = Buffer.allocUnsafe(8);
        lengths.writeInt32BE(chunk.length, lengths.writeInt32BE(block.length));
        pieces.push(lengths, chunk);
      }
      return pieces.length === 0 ? Buffer.alloc(4) : Buffer.concat(pieces);
    },
    decompress(bytes, maxBytes) {
      const reader = new ByteReader(bytes);
      const pieces: Buffer[] = [];
      for (let room = maxBytes; reader.remaining > 0; ) {
        let left = reader.int32BE() >>> 0;
        room -= left;
        if (room < 0) throw tooLarge('block', maxBytes);
        while (left > 0) {
          const piece = codec.decompress(reader.bytes(reader.int32BE()), left);
          pieces.push(piece);
          left -= piece.length;
        }
      }
      return joined(pieces);
    },
  };
}
