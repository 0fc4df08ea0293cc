import { messageOf, SinkError } from '../base/errors.js';

export type CodecName =
  'snappy' | 'gzip' | 'zlib' | 'deflate-raw' | 'zstd' | 'lz4-block' | 'lz4-frame' | 'bzip2' | 'lzo';

/** Compresses whole buffers. Each result is new memory that the caller may keep. */
export interface Codec {
  compress(bytes: Uint8Array): Uint8Array;
  /** Throws LIMIT_EXCEEDED if the result would pass `maxBytes`, and FILE_CORRUPT for bad data. */
  decompress(bytes: Uint8Array, maxBytes: number): Buffer;
}

/** Compresses one file piece by piece. It keeps no input between calls. */
export interface StreamEncoder {
  push(bytes: Uint8Array): Uint8Array;
  end(): Uint8Array;
}

export interface StreamDecoder {
  push(chunk: Uint8Array): IterableIterator<Buffer>;
  /** Throws if the data stopped short. */
  end(): void;
}

/** The same memory, as a Buffer. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function tooLarge(codec: string, maxBytes: number): SinkError {
  return new SinkError('LIMIT_EXCEEDED', `The ${codec} data inflates past the limit of ${maxBytes} bytes`);
}

export const UNCOMPRESSED: Codec = {
  compress: (bytes) => Buffer.from(bytes),
  decompress(bytes, maxBytes) {
    if (bytes.length > maxBytes) throw tooLarge('uncompressed', maxBytes);
    return asBuffer(bytes);
  },
};

export function corrupt(codec: string, cause: unknown): SinkError {
  return new SinkError('FILE_CORRUPT', `The ${codec} data is damaged: ${messageOf(cause)}`, { cause });
}

/** Runs a decompression. Whatever a library or a read past the end throws becomes FILE_CORRUPT. */
export function guarded<T>(codec: string, decompress: () => T): T {
  try {
    return decompress();
  } catch (error) {
    throw error instanceof SinkError ? error : corrupt(codec, error);
  }
}

/** Joins pieces, with no copy when there is only one. */
export function joined(pieces: readonly Uint8Array[]): Buffer {
  return pieces.length === 1 ? asBuffer(pieces[0]) : Buffer.concat(pieces);
}

/** Both LZ4 and Zstandard streams may hold frames of user data, which readers pass over. */
export function isSkippableFrame(magic: number): boolean {
  return magic >>> 4 === 0x184d2a5;
}
