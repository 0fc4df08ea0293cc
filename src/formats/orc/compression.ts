import { deflateRawSync } from 'node:zlib';
import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { hasCode } from '../../base/errors.js';
import { type Codec, type CodecName, loadCodec } from '../../codec/index.js';

/** A codec's place in this list is its number in a file. */
export const COMPRESSIONS = ['none', 'zlib', 'snappy', 'lzo', 'lz4', 'zstd'] as const;
export type CompressionName = (typeof COMPRESSIONS)[number];

const CODECS: Record<Exclude<CompressionName, 'none'>, CodecName> = {
  zlib: 'deflate-raw',
  snappy: 'snappy',
  lzo: 'lzo',
  lz4: 'lz4-block',
  zstd: 'zstd',
};

export interface Compression {
  readonly name: CompressionName;
  /** Without one, streams are plain bytes and have no chunk headers. */
  readonly codec: Codec | undefined;
  readonly blockSize: number;
}

/** zlib's default level takes about twice as long, for files that are 7% smaller. */
function deflateFast(bytes: Uint8Array): Buffer {
  return deflateRawSync(bytes, { level: 2 });
}

export async function loadCompression(name: CompressionName, blockSize: number): Promise<Compression> {
  if (name === 'none') return { name, blockSize, codec: undefined };
  const codec = await loadCodec(CODECS[name]);
  return { name, blockSize, codec: name === 'zlib' ? { ...codec, compress: deflateFast } : codec };
}

const HEADER_BYTES = 3;
/** A call into a codec costs more than it can save on fewer bytes than this. */
const MIN_COMPRESSED_BYTES = 100;

function toChunk(codec: Codec | undefined, block: Uint8Array): Buffer {
  if (!codec) return Buffer.from(block);
  const compressed = block.length < MIN_COMPRESSED_BYTES ? block : codec.compress(block);
  const body = compressed.length < block.length ? compressed : block;
  const chunk = Buffer.allocUnsafe(HEADER_BYTES + body.length);
  chunk.writeUIntLE(body.length * 2 + (body === block ? 1 : 0), 0, HEADER_BYTES);
  chunk.set(body, HEADER_BYTES);
  return chunk;
}

/** All of `bytes` as a stream. */
export function toChunks({ codec, blockSize }: Compression, bytes: Uint8Array): Buffer[] {
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += blockSize) chunks.push(toChunk(codec, bytes.subarray(at, at + blockSize)));
  return chunks;
}

export function lengthOf(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}

/** Room for one run past a full block, so that the buffer does not double just before it is emptied. */
const BLOCK_SLACK = 8192;

/** A stream that is compressed as it fills. Encoders write to `raw` and then call `spill`. */
export class OutputStream {
  raw = new ByteWriter();
  /** For each row group, where a reader starts in this stream. */
  readonly positions: number[][] = [];
  private readonly chunks: Buffer[] = [];
  private chunkBytes = 0;
  private spilledBytes = 0;
  private spillAt: number;

  constructor(private readonly compression: Compression) {
    this.spillAt = compression.blockSize >> 1;
  }

  get heldBytes(): number {
    return this.chunkBytes + this.raw.allocatedBytes;
  }

  get pendingBytes(): number {
    return this.chunkBytes + this.raw.length * (this.spilledBytes === 0 ? 1 : this.chunkBytes / this.spilledBytes);
  }

  /** Appends any number of bytes, a block at a time. */
  append(source: Uint8Array, from: number, to: number): void {
    while (from < to) {
      const end = Math.min(to, from + this.spillAt - this.raw.length);
      this.raw.bytes(source, from, end);
      this.spill();
      from = end;
    }
  }

  spill(): void {
    if (this.raw.length >= this.spillAt) this.makeRoom();
  }

  /** Starts a row group here. `inRun` says how far the encoder is into the run that comes next. */
  mark(...inRun: number[]): void {
    const { chunkBytes, raw } = this;
    const start = this.compression.codec ? [chunkBytes, raw.length] : [chunkBytes + raw.length];
    this.positions.push([...start, ...inRun]);
  }

  finish(): Buffer[] {
    this.compress(this.raw.length);
    return this.chunks;
  }

  private makeRoom(): void {
    const { blockSize } = this.compression;
    if (this.spillAt < blockSize) {
      const larger = new ByteWriter(blockSize + BLOCK_SLACK);
      larger.bytes(this.raw.written());
      this.raw = larger;
      this.spillAt = blockSize;
    }
    this.compress(this.raw.length - (this.raw.length % blockSize));
  }

  private compress(count: number): void {
    const { raw } = this;
    for (const chunk of toChunks(this.compression, raw.buffer.subarray(0, count))) {
      this.chunks.push(chunk);
      this.chunkBytes += chunk.length;
    }
    this.spilledBytes += count;
    raw.buffer.copyWithin(0, count, raw.length);
    raw.length -= count;
  }
}

/** A stream that is inflated a chunk at a time, as it is read. */
export class InputStream {
  private readonly chunks: ByteReader;
  private current: ByteReader;

  constructor(
    bytes: Uint8Array,
    private readonly compression: Compression,
    readonly place: string,
  ) {
    const none = new Uint8Array(0);
    this.chunks = new ByteReader(compression.codec ? bytes : none, place);
    this.current = new ByteReader(compression.codec ? none : bytes, place);
  }

  /** A reader that holds the next `count` bytes, or all that is left. It is valid until the next call. */
  window(count: number): ByteReader {
    if (this.current.remaining < count && this.chunks.remaining > 0) this.refill(count);
    return this.current;
  }

  /** All that is left. */
  rest(): Buffer {
    const reader = this.window(Infinity);
    return reader.bytes(reader.remaining);
  }

  private refill(count: number): void {
    let length = this.current.remaining;
    const pieces = length > 0 ? [this.current.bytes(length)] : [];
    while (length < count && this.chunks.remaining > 0) {
      const piece = this.inflateNext();
      pieces.push(piece);
      length += piece.length;
    }
    this.current = new ByteReader(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces), this.place);
  }

  private inflateNext(): Buffer {
    const { codec, blockSize, name } = this.compression;
    const header = this.chunks.bytes(HEADER_BYTES).readUIntLE(0, HEADER_BYTES);
    const body = this.chunks.bytes(header >>> 1);
    try {
      return header & 1 || !codec ? body : codec.decompress(body, blockSize);
    } catch (error) {
      if (!hasCode(error, 'FILE_CORRUPT', 'LIMIT_EXCEEDED')) throw error;
      throw corruptFile(this.place, `a ${name} chunk cannot be inflated`);
    }
  }
}
