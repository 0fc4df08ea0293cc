import { compress, decompress, init } from '@bokuweb/zstd-wasm';
import { messageOf } from '../base/errors.js';
import { asBuffer, type Codec, guarded, joined, tooLarge } from './codec.js';
import { measureZstdFrame } from './zstd-frame.js';

const LEVEL = 3;
/** The library's memory ends at 2 GiB, and it does not notice a failed allocation. */
const MAX_FRAME_BYTES = 2 ** 30;
/** ZSTD_error_dstSize_tooSmall, which the library gives only as text. */
const OUT_OF_ROOM = /code -70$/;

function decompressFrames(bytes: Buffer, maxBytes: number): Buffer {
  const pieces: Uint8Array[] = [];
  let room = maxBytes;
  let at = 0;
  do {
    const frame = measureZstdFrame(bytes, at);
    if (frame === undefined) throw new Error('a frame is cut short');
    if (frame.atLeast > room) throw tooLarge('zstd', maxBytes);
    try {
      if (!frame.skippable) {
        const piece = decompress(bytes.subarray(at, frame.end), { defaultHeapSize: Math.min(frame.atMost, room) });
        pieces.push(piece);
        room -= piece.length;
      }
    } catch (error) {
      if (frame.atMost > room && OUT_OF_ROOM.test(messageOf(error))) throw tooLarge('zstd', maxBytes);
      throw new Error('a frame does not decode', { cause: error });
    }
    at = frame.end;
  } while (at < bytes.length);
  return joined(pieces);
}

export async function loadZstd(): Promise<Codec> {
  await init();
  return {
    compress: (bytes) => compress(bytes, LEVEL),
    decompress: (bytes, maxBytes) =>
      guarded('zstd', () => decompressFrames(asBuffer(bytes), Math.min(maxBytes, MAX_FRAME_BYTES))),
  };
}
