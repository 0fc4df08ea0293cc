import { corruptFile } from '../../base/byte-reader.js';
import type { RowBatch } from '../../base/columns/index.js';
import { KiB, RECORDS_PER_STEP } from '../../base/limits.js';
import type { InputFile } from '../format.js';
import { ChunkReader } from './chunk-reader.js';
import { loadPageCodec } from './compression.js';
import type { OpenFile } from './footer.js';
import { columnsOf } from './layout.js';
import { type RowGroup, storedBytesOf } from './metadata.js';
import { pagesOf, Stretch } from './pages.js';

const MIN_WINDOW_BYTES = 16 * KiB;

/** The file, with one stretch of it fetched by a single read. Only that stretch may be read. */
async function preloaded(file: InputFile, start: number, length: number): Promise<InputFile> {
  const bytes = await file.read(start, length);
  return { ...file, read: async (offset, count) => bytes.subarray(offset - start, offset - start + count) };
}

async function openChunks(file: OpenFile, group: RowGroup, rows: RowBatch, readAhead: number): Promise<ChunkReader[]> {
  const { leaves } = file.layout;
  const groupBytes = storedBytesOf(group.chunks);
  const source = groupBytes <= readAhead ? await preloaded(file, group.start, groupBytes) : file;
  const readers: ChunkReader[] = [];
  let start = group.start;
  for (const [i, chunk] of group.chunks.entries()) {
    const codec = await loadPageCodec(chunk.codec);
    if (codec === undefined) throw corruptFile(file.path, 'it names an unknown codec');
    const windowBytes = Math.max(MIN_WINDOW_BYTES, Math.ceil((chunk.storedBytes / groupBytes) * readAhead));
    const pages = pagesOf(new Stretch(source, start, start + chunk.storedBytes, windowBytes), chunk);
    const firstOwnDepth = leaves[i].steps.findIndex((step, depth) => step !== leaves[i - 1]?.steps[depth]);
    readers.push(new ChunkReader(leaves[i], columnsOf(leaves[i], rows), firstOwnDepth, pages, codec, file.path));
    start += chunk.storedBytes;
  }
  return readers;
}

/**
 * Streams a row group through `rows`, holding about `readAhead` bytes of the file and one page of each column.
 * A batch never spans two pages of a column, which bounds its size.
 */
export async function* readGroup(
  file: OpenFile,
  group: RowGroup,
  rows: RowBatch,
  readAhead: number,
): AsyncGenerator<RowBatch> {
  const readers = await openChunks(file, group, rows, readAhead);
  const mismatch = (): Error => corruptFile(file.path, 'a column does not have the rows that the footer states');
  for (let left = group.rows; left > 0; left -= rows.length) {
    let count = Math.min(left, RECORDS_PER_STEP);
    for (const reader of readers) {
      if (reader.rowsLeft === 0 && !(await reader.fill())) throw mismatch();
      count = Math.min(count, reader.rowsLeft);
    }
    rows.truncate(0);
    for (const reader of readers) reader.read(count);
    rows.length = count;
    yield rows;
  }
  for (const reader of readers) if (await reader.fill()) throw mismatch();
}
