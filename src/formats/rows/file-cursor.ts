import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import { hasCode, SinkError } from '../../base/errors.js';
import { MAX_BATCH_BYTES, MiB } from '../../base/limits.js';
import type { InputFile } from '../format.js';

/** No block or line of ours is larger, so a length above this is damage. */
export const MAX_BLOCK_BYTES = MAX_BATCH_BYTES;
const READ_BYTES = MiB;
const MAX_VARINT_BYTES = 10;

/** Reads a file from start to end, in few calls. What it returns stays valid. */
export class FileCursor {
  private buffered: Buffer = Buffer.alloc(0);
  private fetched = 0;

  constructor(readonly file: InputFile) {}

  get remaining(): number {
    return this.file.length - this.fetched + this.buffered.length;
  }

  corrupt(cause: string): SinkError {
    return corruptFile(this.file.path, cause);
  }

  async bytes(count: number): Promise<Buffer> {
    if (!(count >= 0 && count <= MAX_BLOCK_BYTES)) throw this.corrupt(`it states a length of ${count} bytes`);
    if (count > this.buffered.length) await this.fill(count);
    const bytes = this.buffered.subarray(0, count);
    this.buffered = this.buffered.subarray(count);
    return bytes;
  }

  async int32BE(): Promise<number> {
    return (await this.bytes(4)).readInt32BE();
  }

  /** A number of variable length, which `read` takes from the bytes that come next. */
  async number(read: (reader: ByteReader) => number): Promise<number> {
    const ahead = Math.min(MAX_VARINT_BYTES, this.remaining);
    if (ahead > this.buffered.length) await this.fill(ahead);
    const reader = new ByteReader(this.buffered, this.file.path);
    const value = read(reader);
    this.buffered = this.buffered.subarray(reader.position);
    return value;
  }

  async *chunks(): AsyncIterable<Buffer> {
    while (this.remaining > 0) yield await this.bytes(Math.min(this.remaining, READ_BYTES));
  }

  private async fill(count: number): Promise<void> {
    const length = Math.min(Math.max(count - this.buffered.length, READ_BYTES), this.file.length - this.fetched);
    const more = count > this.remaining ? undefined : await this.file.read(this.fetched, length);
    if (more?.length !== length) throw this.corrupt('its data ends too soon');
    this.buffered = this.buffered.length === 0 ? more : Buffer.concat([this.buffered, more]);
    this.fetched += length;
  }
}

/** Names the file in the errors of codecs and value readers, which know only bytes. */
export async function* namingFile<T>(file: InputFile, items: AsyncIterable<T>): AsyncIterable<T> {
  try {
    yield* items;
  } catch (error) {
    if (hasCode(error, 'RECORD_BAD')) throw corruptFile(file.path, `a row does not read (${error.message})`);
    if (!hasCode(error, 'FILE_CORRUPT', 'LIMIT_EXCEEDED') || error.place !== undefined) throw error;
    throw new SinkError(error.code, error.message, { place: file.path, fix: error.fix, cause: error });
  }
}
