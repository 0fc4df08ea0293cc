import { RowBatch } from '../../base/columns/index.js';
import { MiB } from '../../base/limits.js';
import type { InputFile, Output } from '../format.js';
import type { WriterOptions } from './chunk-writer.js';
import { type OpenFile, TAIL_BYTES } from './footer.js';
import type { Layout } from './layout.js';
import { type RowGroup, storedBytesOf } from './metadata.js';
import { pagesOf, Stretch } from './pages.js';
import { readGroup } from './reader.js';
import { ParquetWriter } from './writer.js';

/** From this size on, a row group reads and compresses well enough to be left as it is. */
const LARGE_GROUP_BYTES = 4 * MiB;
const MAX_FILES_AHEAD = 8;

type Open = (file: InputFile) => Promise<OpenFile>;

/** Opens `ahead` files before their turn, as merging small files is mostly waiting for them. */
async function* opened(files: readonly InputFile[], open: Open, ahead: number): AsyncGenerator<OpenFile> {
  const opening: Promise<OpenFile>[] = [];
  for (const file of files) {
    const next = open(file);
    // A failure is reported when its turn comes.
    next.catch(() => {});
    opening.push(next);
    if (opening.length > ahead) yield* opening.splice(0, 1);
  }
  yield* opening;
}

/** Page by page, so that a damaged one stops the merge before its source is deleted. */
async function* storedPages(file: OpenFile, group: RowGroup, windowBytes: number): AsyncGenerator<Buffer> {
  const input = new Stretch(file, group.start, group.start + storedBytesOf(group.chunks), windowBytes);
  for (const chunk of group.chunks) for await (const page of pagesOf(input, chunk)) yield page.bytes;
}

/** Copies large row groups, and encodes runs of small ones again. Half of the memory is for the group being built. */
export async function mergeFiles(
  layout: Layout,
  options: WriterOptions,
  open: Open,
  files: readonly InputFile[],
  output: Output,
  memoryBytes: number,
): Promise<void> {
  const writer = new ParquetWriter(layout, options, output);
  const rows = new RowBatch(layout.description.schema);
  const share = Math.ceil(memoryBytes / 8);
  const readAhead = Math.min(share, LARGE_GROUP_BYTES);
  // The groups that a merge builds are larger than this, so the next merge copies them.
  const largeBytes = Math.min(readAhead, options.rowGroupSize / 2);
  for await (const file of opened(files, open, Math.min(MAX_FILES_AHEAD, Math.floor(share / TAIL_BYTES)))) {
    for (const group of file.groups) {
      const sameForm = file.layout === layout && group.chunks.every((chunk) => chunk.codec === options.codecId);
      if (sameForm && storedBytesOf(group.chunks) >= largeBytes) {
        await writer.copyGroup(group.rows, group.chunks, storedPages(file, group, readAhead));
        continue;
      }
      for await (const batch of readGroup(file, group, rows, readAhead)) {
        writer.write(batch, 0, batch.length);
        if (writer.heldBytes > memoryBytes / 2 && writer.pendingBytes > largeBytes) writer.flush();
        await output.drain();
      }
    }
  }
  writer.finish();
  await output.drain();
}
