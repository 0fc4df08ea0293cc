import { crc32 } from '@node-rs/crc32';
import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import type { InputFile } from '../format.js';
import { type Chunk, type PageHeader, readPageHeader } from './metadata.js';

/** No header that we write is longer. */
const MAX_HEADER_BYTES = 64;

/** Reads a stretch of a file from front to back, a window at a time, since each read may be a request. */
export class Stretch {
  private buffered: Buffer = Buffer.alloc(0);

  constructor(
    readonly file: InputFile,
    private position: number,
    private readonly end: number,
    private readonly windowBytes: number,
  ) {}

  /** The next `count` bytes, or fewer at the end. */
  async peek(count: number): Promise<Buffer> {
    const missing = count - this.buffered.length;
    if (missing > 0 && this.position < this.end) {
      const more = await this.file.read(
        this.position,
        Math.min(this.end - this.position, Math.max(missing, this.windowBytes)),
      );
      this.position += more.length;
      this.buffered = this.buffered.length === 0 ? more : Buffer.concat([this.buffered, more]);
    }
    return this.buffered.subarray(0, count);
  }

  async take(count: number): Promise<Buffer> {
    const bytes = await this.peek(count);
    this.buffered = this.buffered.subarray(count);
    return bytes;
  }
}

export interface StoredPage {
  readonly header: PageHeader;
  /** The header's bytes and the body's. */
  readonly bytes: Buffer;
  /** Still compressed. */
  readonly body: Buffer;
}

/** The pages of the chunk that `input` is at, each checked against its checksum, and all against the footer. */
export async function* pagesOf(input: Stretch, chunk: Chunk): AsyncGenerator<StoredPage, void> {
  const { path } = input.file;
  let storedBytes = 0;
  let rawBytes = 0;
  let levelCount = 0;
  while (storedBytes < chunk.storedBytes) {
    const start = new ByteReader(await input.peek(MAX_HEADER_BYTES), path);
    const header = readPageHeader(start);
    const inPlace = header.isDictionary ? storedBytes === 0 : storedBytes >= chunk.dictionaryBytes;
    storedBytes += start.position + header.storedBytes;
    rawBytes += start.position + header.rawBytes;
    levelCount += header.isDictionary ? 0 : header.count;
    if (!inPlace || storedBytes > chunk.storedBytes || rawBytes > chunk.rawBytes || levelCount > chunk.levelCount)
      break;
    const bytes = await input.take(start.position + header.storedBytes);
    const body = bytes.subarray(start.position);
    if ((crc32(body) | 0) !== header.crc)
      throw corruptFile(path, `a page of column ${chunk.path.join('.')} fails its checksum`);
    yield { header, bytes, body };
  }
  if (storedBytes !== chunk.storedBytes || rawBytes !== chunk.rawBytes || levelCount !== chunk.levelCount) {
    throw corruptFile(path, `the pages of column ${chunk.path.join('.')} do not match the footer`);
  }
}
