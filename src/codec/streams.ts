import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { KiB, MAX_BATCH_BYTES } from '../base/limits.js';
import { type Codec, corrupt, guarded, type StreamDecoder, type StreamEncoder, UNCOMPRESSED } from './codec.js';
import { loadCodec } from './index.js';
import { measureZstdFrame } from './zstd-frame.js';

/** Compression of a whole file, as command-line tools and Hadoop's text readers expect it. */
export interface StreamCodec {
  readonly suffix: string;
  /** The size of piece that compresses well. */
  readonly pieceBytes: number;
  /** Whether Hadoop's readers take files that are laid end to end as one. */
  readonly joins: boolean;
  createEncoder(): StreamEncoder;
  decode(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
}

/** Makes each piece a member or frame of its own, so that an open file holds no compressor. */
function pieceEncoder(codec: Codec): StreamEncoder {
  let isEmpty = true;
  return {
    push(bytes) {
      isEmpty = false;
      return codec.compress(bytes);
    },
    end: () => (isEmpty ? codec.compress(new Uint8Array()) : new Uint8Array()),
  };
}

async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  try {
    yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: 256 * KiB }), () => {});
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? corrupt('gzip', error) : error;
  }
}

function zstdDecoder(codec: Codec): StreamDecoder {
  let rest = Buffer.alloc(0);
  return {
    *push(chunk) {
      rest = Buffer.concat([rest, chunk]);
      for (let frame = measureZstdFrame(rest, 0); frame; frame = measureZstdFrame(rest, 0)) {
        yield codec.decompress(rest.subarray(0, frame.end), MAX_BATCH_BYTES);
        rest = rest.subarray(frame.end);
      }
      if (rest.length > MAX_BATCH_BYTES) throw new Error('a frame has no end');
    },
    end() {
      if (rest.length > 0) throw new Error('a frame is cut short');
    },
  };
}

async function* decodeWith(name: string, decoder: StreamDecoder, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    const pieces = decoder.push(chunk);
    const next = (): IteratorResult<Buffer> => guarded(name, () => pieces.next());
    for (let piece = next(); !piece.done; piece = next()) yield piece.value;
  }
  guarded(name, () => decoder.end());
}

export async function loadStreamCodec(name: 'none' | 'gzip' | 'zstd' | 'bzip2'): Promise<StreamCodec> {
  if (name === 'bzip2') {
    const { createEncoder, createDecoder } = await (await import('./bzip2.js')).loadBzip2();
    const decode: StreamCodec['decode'] = (chunks) => decodeWith(name, createDecoder(), chunks);
    return { suffix: '.bz2', pieceBytes: 500 * KiB, joins: false, createEncoder, decode };
  }
  const codec = name === 'none' ? UNCOMPRESSED : await loadCodec(name);
  const shared = { joins: true, createEncoder: () => pieceEncoder(codec) };
  switch (name) {
    case 'none':
      return { ...shared, suffix: '', pieceBytes: 60 * KiB, decode: (chunks) => chunks };
    case 'gzip':
      return { ...shared, suffix: '.gz', pieceBytes: 250 * KiB, decode: gunzip };
    case 'zstd': {
      const decode: StreamCodec['decode'] = (chunks) => decodeWith(name, zstdDecoder(codec), chunks);
      return { ...shared, suffix: '.zst', pieceBytes: 500 * KiB, decode };
    }
  }
}
