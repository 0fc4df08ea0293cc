import { constants } from 'node:buffer';
import {
  deflateRawSync,
  deflateSync,
  gunzipSync,
  gzipSync,
  inflateRawSync,
  inflateSync,
  type ZlibOptions,
} from 'node:zlib';
import { type Codec, corrupt, tooLarge } from './codec.js';

type ZlibCall = (bytes: Uint8Array, options: ZlibOptions) => Buffer;

/** zlib fills buffers of this size and joins them. A result pins its whole buffer, so small inputs get small ones. */
function chunkSize(expectedBytes: number): number {
  return Math.min(Math.max(expectedBytes, 128), 256 * 1024);
}

function zlibCodec(name: string, deflate: ZlibCall, inflate: ZlibCall): Codec {
  return {
    compress: (bytes) => deflate(bytes, { chunkSize: chunkSize(bytes.length >>> 2) }),
    decompress(bytes, maxBytes) {
      const maxOutputLength = Math.min(Math.max(maxBytes, 1), constants.MAX_LENGTH);
      let result: Buffer;
      try {
        result = inflate(bytes, { maxOutputLength, chunkSize: chunkSize(bytes.length * 6) });
      } catch (error) {
        const overLimit = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
        throw overLimit ? tooLarge(name, maxBytes) : corrupt(name, error);
      }
      if (result.length > maxBytes) throw tooLarge(name, maxBytes);
      return result;
    },
  };
}

export const gzip = zlibCodec('gzip', gzipSync, gunzipSync);
export const zlib = zlibCodec('zlib', deflateSync, inflateSync);
export const deflateRaw = zlibCodec('deflate', deflateRawSync, inflateRawSync);
