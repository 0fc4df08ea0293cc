import { corruptFile } from '../../../base/byte-reader.js';
import { KiB } from '../../../base/limits.js';
import type { Schema } from '../../../base/sql-type.js';
import type { InputFile } from '../../format.js';
import { COMPRESSIONS, type Compression, InputStream, loadCompression } from '../compression.js';
import { MAGIC, type StripeExtent, stripeLength } from '../layout.js';
import { ProtoMessage } from '../protobuf.js';
import { readStatistics, type Statistics } from '../statistics.js';
import { type OrcColumn, readSchema, unreadable } from '../types.js';

/** The first read takes this much of the file's end, so that a small file costs one request. */
const FIRST_READ_BYTES = 256 * KiB;
const DEFAULT_BLOCK_SIZE = 256 * KiB;

export interface OrcFile {
  readonly path: string;
  readonly schema: Schema;
  readonly compression: Compression;
  readonly rowIndexStride: number;
  readonly stripes: readonly StripeExtent[];
  read(offset: number, length: number): Promise<Buffer>;
  /** Reads and inflates a message. */
  parse(bytes: Buffer): ProtoMessage;
  /** For each stripe that has them, by column id. */
  stripeStatistics(columns: readonly OrcColumn[]): Promise<Statistics[][]>;
}

async function withCachedEnd(file: InputFile): Promise<OrcFile['read']> {
  const readExactly = async (offset: number, length: number): Promise<Buffer> => {
    const bytes = offset >= 0 && offset + length <= file.length ? await file.read(offset, length) : undefined;
    if (bytes?.length !== length) throw corruptFile(file.path, 'it is shorter than its ORC footer says');
    return bytes;
  };
  const start = Math.max(0, file.length - FIRST_READ_BYTES);
  const end = await readExactly(start, file.length - start);
  return async (offset, length) =>
    offset >= start && offset + length <= file.length
      ? end.subarray(offset - start, offset - start + length)
      : readExactly(offset, length);
}

function readExtent(message: ProtoMessage, contentEnd: number): StripeExtent {
  const [offset, indexLength, dataLength, footerLength, rows] = [1, 2, 3, 4, 5].map((id) => message.uint(id) ?? 0);
  const stripe = { offset, indexLength, dataLength, footerLength, rows };
  if (offset + stripeLength(stripe) > contentEnd) throw corruptFile(message.place, 'a stripe ends past its data');
  return stripe;
}

/** Reads the file's tail. */
export async function openOrcFile(file: InputFile): Promise<OrcFile> {
  const { path, length } = file;
  const notOrc = (): Error => corruptFile(path, 'it does not end as an ORC file does');
  if (length <= 2 * MAGIC.length) throw notOrc();
  const read = await withCachedEnd(file);
  const ending = await read(length - MAGIC.length - 1, MAGIC.length + 1);
  if (ending.toString('latin1', 0, MAGIC.length) !== MAGIC) throw notOrc();
  const footerEnd = length - 1 - ending[MAGIC.length];
  const postScript = new ProtoMessage(await read(footerEnd, ending[MAGIC.length]), path);
  const name = COMPRESSIONS[postScript.uint(2) ?? 0];
  if (!name) throw unreadable(path, `the codec number ${postScript.uint(2)}`);
  const compression = await loadCompression(name, Math.min(postScript.uint(3) || DEFAULT_BLOCK_SIZE, 2 ** 23));
  const parse = (bytes: Buffer): ProtoMessage =>
    new ProtoMessage(new InputStream(bytes, compression, path).rest(), path);
  const footerStart = footerEnd - (postScript.uint(1) ?? 0);
  const metadataStart = footerStart - (postScript.uint(5) ?? 0);
  const footer = parse(await read(footerStart, footerEnd - footerStart));
  if (footer.message(10)) throw unreadable(path, 'column encryption');
  const stripes = footer.messages(3).map((message) => readExtent(message, metadataStart));
  if (stripes.reduce((sum, stripe) => sum + stripe.rows, 0) !== (footer.uint(6) ?? 0)) {
    throw corruptFile(path, 'its stripes do not add up to its count of rows');
  }
  const stripeStatistics = async (columns: readonly OrcColumn[]): Promise<Statistics[][]> =>
    parse(await read(metadataStart, footerStart - metadataStart))
      .messages(1)
      .map((stripe) => {
        const messages = stripe.messages(1);
        if (messages.length !== columns.length) throw corruptFile(path, 'its statistics do not match its columns');
        return messages.map((message, id) => readStatistics(message, columns[id].type));
      });
  const schema = readSchema(footer.messages(4), path);
  return { path, schema, compression, rowIndexStride: footer.uint(8) ?? 0, stripes, read, parse, stripeStatistics };
}
