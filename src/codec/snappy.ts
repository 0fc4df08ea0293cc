import { compressSync, uncompressSync } from 'snappy';
import { type Codec, guarded, tooLarge } from './codec.js';

/**
 * A result that stays in the library's memory is freed only after a collection and a turn of the event loop.
 * A copy is cheap beside the compression, and V8 frees it by itself.
 */
const OPTIONS = { copyOutputData: true };

function statedLength(block: Uint8Array): number {
  let length = 0;
  for (let i = 0; i < 5 && i < block.length; i++) {
    length += (block[i] & 0x7f) * 2 ** (7 * i);
    if (block[i] < 0x80) return length;
  }
  throw new Error('it does not start with a length');
}

export const snappy: Codec = {
  compress: (bytes) => compressSync(bytes, OPTIONS),
  decompress: (bytes, maxBytes) =>
    guarded('snappy', () => {
      if (statedLength(bytes) > maxBytes) throw tooLarge('snappy', maxBytes);
      return uncompressSync(bytes, OPTIONS) as Buffer;
    }),
};
