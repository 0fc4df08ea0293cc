import { mapLimited } from '../../base/async.js';
import type { Catalog } from '../../commit/core/catalog.js';
import type { StagedFile } from '../../commit/core/entry.js';
import { visiblePath } from '../../commit/core/moves.js';
import { joinPath, parentOf, rejectsFolder } from '../../commit/core/names.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { walkFiles } from '../../commit/walk.js';
import { countOf, formatCount } from '../../observe/humanize.js';
import type { FileStatus } from '../../storage/storage.js';
import type { Finding } from './finding.js';

const SIDE_BY_SIDE = 16;

/** A file that the ledger stands for. */
export interface ExpectedFile extends StagedFile {
  readonly role: 'data file' | 'piece' | 'reject file';
  readonly path: string;
  /** Where it may be, in the order in which it moves. */
  readonly places: readonly string[];
  /** Rows, or a reject file's records. */
  readonly rows: number;
  readonly partition?: string;
  readonly layout?: string;
}

export interface Listing {
  /** Every file of the table outside hidden folders, and this connector's rejects, by path. */
  readonly files: ReadonlyMap<string, FileStatus>;
  /** Partitions with committed files whose whole folder is gone. */
  readonly removed: ReadonlySet<string>;
}

export function expectedFiles(catalog: Catalog, unfinished: ReadonlySet<string>): ExpectedFile[] {
  const placesOf = (staged: string, path: string): string[] => (unfinished.has(path) ? [staged, path] : [path]);
  const data = [...catalog.buckets.values()].flatMap(({ files }) => [...files.values()]);
  return [
    ...data.flatMap((file): ExpectedFile[] => {
      const { staged, length, crc, rows, layout, status } = file;
      const common = { staged, length, crc, rows, layout, partition: file.bucket };
      if (status === 'held') return [{ ...common, role: 'piece', path: staged, places: [staged] }];
      const path = visiblePath(file);
      return status === 'lost' ? [] : [{ ...common, role: 'data file', path, places: placesOf(staged, path) }];
    }),
    ...[...catalog.rejects.values()].map(({ staged, length, crc, path, spans }): ExpectedFile => {
      const rows = spans.reduce((sum, { records }) => sum + records, 0);
      return { staged, length, crc, rows, role: 'reject file', path, places: placesOf(staged, path) };
    }),
  ];
}

export async function listTable(reader: LedgerReader, expected: readonly ExpectedFile[]): Promise<Listing> {
  const { storage, connector } = reader.files;
  const files = new Map<string, FileStatus>();
  for (const root of ['', rejectsFolder(connector)])
    for await (const file of walkFiles(storage, reader.retry, root)) files.set(file.path, file);
  // These folders are empty or gone, or have a name that the walk takes for hidden.
  const seen = new Set([...files.keys()].map(parentOf));
  const folders = expected.flatMap(({ role, path, places }) =>
    role === 'data file' && places.length === 1 && !seen.has(parentOf(path)) ? parentOf(path) : [],
  );
  const removed = new Set<string>();
  await mapLimited([...new Set(folders)], SIDE_BY_SIDE, async (folder) => {
    const children = await reader.retry('list the table', () => storage.list(folder));
    if (!children) removed.add(folder);
    for (const child of children ?? []) if (!child.isFolder) files.set(joinPath(folder, child.name), child);
  });
  return { files, removed };
}

export function findingFor(file: ExpectedFile, kind: Finding['kind'], detail: string): Finding {
  return { kind, path: file.path, partition: file.partition, staged: file.staged, detail };
}

export function goneFinding(file: ExpectedFile): Finding {
  const content = countOf(file.rows, file.role === 'reject file' ? 'record' : 'row');
  return findingFor(file, 'missing', `a ${file.role} with ${content}`);
}

/** For each file, undefined if it is there with its length. */
export function checkLengths(
  { files: { storage }, retry }: LedgerReader,
  expected: readonly ExpectedFile[],
  listing: Listing,
): Promise<(Finding | undefined)[]> {
  const find = async ({ role, path, places }: ExpectedFile): Promise<FileStatus | undefined> => {
    if (role !== 'piece' && places.length === 1) return listing.files.get(path);
    for (const place of places) {
      const found = await retry('look at a file', () => storage.stat(place));
      if (found) return found;
    }
    return undefined;
  };
  return mapLimited(expected, SIDE_BY_SIDE, async (file) => {
    const found = await find(file);
    if (!found) return goneFinding(file);
    if (found.length === file.length) return undefined;
    return findingFor(file, 'altered', `it has ${countOf(found.length, 'byte')}, not ${formatCount(file.length)}`);
  });
}
