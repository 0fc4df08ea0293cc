import { crc32c } from '@node-rs/crc32';
import { mapLimited } from '../../base/async.js';
import { hasCode, messageOf, SinkError } from '../../base/errors.js';
import { MiB } from '../../base/limits.js';
import type { Layout } from '../../commit/core/entry.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { storedFile } from '../../commit/stored-file.js';
import type { FileFormat, InputFile } from '../../formats/format.js';
import { countOf, formatCount } from '../../observe/humanize.js';
import { type ExpectedFile, findingFor, goneFinding } from './files.js';
import type { Finding } from './finding.js';

const SIDE_BY_SIDE = 4;
/** A file up to this size is fetched once. A larger one is fetched twice: for its checksum, and for its rows. */
const CHUNK_BYTES = 16 * MiB;
const NEWLINE = 0x0a;

export interface DeepOptions {
  formatOf(layout: Layout): Promise<FileFormat>;
  onProgress?(doneBytes: number, totalBytes: number): void;
}

/** Reads each file whole, and checks its checksum and its count of rows. */
export async function readDeeply(
  reader: LedgerReader,
  { files, layouts }: { files: readonly ExpectedFile[]; layouts: ReadonlyMap<string, Layout> },
  { formatOf, onProgress }: DeepOptions,
): Promise<{ findings: Finding[]; uncounted: number }> {
  const formats = new Map<string | undefined, FileFormat>();
  for (const id of new Set(files.map(({ layout }) => layout))) {
    const layout = layouts.get(id ?? '');
    if (layout) formats.set(id, await formatOf(layout));
  }
  const total = files.reduce((sum, { length }) => sum + length, 0);
  let done = 0;
  const findings = await mapLimited(files, SIDE_BY_SIDE, async (file) => {
    const finding = await checkFile(reader, file, formats.get(file.layout));
    done += file.length;
    onProgress?.(done, total);
    return finding ?? [];
  });
  const uncounted = files.filter(({ layout }) => layout !== undefined && !formats.get(layout)?.read).length;
  return { findings: findings.flat(), uncounted };
}

async function checkFile(
  { files: { storage }, retry }: LedgerReader,
  file: ExpectedFile,
  format: FileFormat | undefined,
): Promise<Finding | undefined> {
  for (const path of file.places) {
    try {
      const detail = await compare(storedFile(storage, retry, { path, length: file.length }), file, format);
      return detail === undefined ? undefined : findingFor(file, 'altered', detail);
    } catch (error) {
      if (hasCode(error, 'FILE_LOST')) continue;
      if (!(error instanceof SinkError)) throw error;
      // With the NameNode away this throws too, so an outage is not blamed on every file.
      await retry('look at a file', () => storage.stat(path));
      return findingFor(file, 'unreadable', messageOf(error));
    }
  }
  return goneFinding(file);
}

async function compare(input: InputFile, file: ExpectedFile, format?: FileFormat): Promise<string | undefined> {
  let chunk: Buffer = Buffer.alloc(0);
  let crc = 0;
  let lines = 0;
  for (let offset = 0; offset < file.length; offset += CHUNK_BYTES) {
    chunk = await input.read(offset, CHUNK_BYTES);
    crc = crc32c(chunk, crc);
    if (file.role === 'reject file') lines += countLines(chunk);
  }
  if (crc !== file.crc) return 'its checksum is not the one that was committed';
  const inMemory = {
    ...input,
    read: async (offset: number, length: number) => chunk.subarray(offset, offset + length),
  };
  const rows =
    file.role === 'reject file' ? lines : await countRows(chunk.length === file.length ? inMemory : input, format);
  if (rows === undefined || rows === file.rows) return undefined;
  return `it holds ${countOf(rows, 'row')}, not ${formatCount(file.rows)}`;
}

function countLines(chunk: Buffer): number {
  let lines = 0;
  for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  return lines;
}

/** Undefined for a format that has no reader. */
async function countRows(input: InputFile, format: FileFormat | undefined): Promise<number | undefined> {
  if (!format?.read) return undefined;
  let rows = 0;
  for await (const batch of format.read(input)) rows += batch.length;
  return rows;
}
