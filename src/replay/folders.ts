import { mapLimited } from '../base/async.js';
import type { Catalog } from '../commit/core/catalog.js';
import type { DataFile, Entry } from '../commit/core/entry.js';
import { visiblePath } from '../commit/core/moves.js';
import { isDataFileName, isFileOf, isHidden, joinPath } from '../commit/core/names.js';
import type { LedgerReader } from '../commit/ledger-reader.js';

/** What a bucket's folder holds. */
export interface Folder {
  readonly hasMarker: boolean;
  /** How many of the catalog's visible files are there. */
  readonly present: number;
  /** The paths of files that readers see and no ledger stands for. */
  readonly foreign: readonly string[];
  /** Whether another connector has files there. */
  readonly isShared: boolean;
}

export interface FolderBasis {
  readonly reader: LedgerReader;
  readonly catalog: Catalog;
  /** The entry that the catalog is at. */
  readonly number: number;
  readonly marker: string | undefined;
}

export async function lookIntoFolders(buckets: readonly string[], basis: FolderBasis): Promise<Folder[]> {
  const { reader, catalog, marker } = basis;
  const { storage, connector } = reader.files;
  const listings = await mapLimited(buckets, 16, (bucket) =>
    reader.retry('list a partition', () => storage.list(bucket)),
  );
  // Read after the listing, so it covers every newer file that the listing can have seen.
  await reader.refresh();
  const newer = new Set<string>();
  for await (const { entry } of reader.history(basis.number))
    for (const file of filesOf(entry)) newer.add(visiblePath(file));
  return buckets.map((bucket, index) => {
    const names = (listings[index] ?? []).filter(({ isFolder }) => !isFolder).map(({ name }) => name);
    const ours = new Set(catalog.filesOf(bucket).map(({ name }) => name));
    const unknown = names.filter(
      (name) => !isHidden(name) && name !== marker && !ours.has(name) && !newer.has(joinPath(bucket, name)),
    );
    const foreign = unknown.filter((name) => !isDataFileName(name) || isFileOf(connector, name));
    return {
      hasMarker: marker !== undefined && names.includes(marker),
      present: names.filter((name) => ours.has(name)).length,
      foreign: foreign.map((name) => joinPath(bucket, name)),
      isShared: foreign.length < unknown.length,
    };
  });
}

function filesOf(entry: Entry): readonly DataFile[] {
  if (entry.kind === 'checkpoint') return entry.files;
  if (entry.kind === 'merge') return entry.merges.map(({ file }) => file);
  return entry.kind === 'replace' ? entry.swaps.flatMap(({ files }) => files) : [];
}
