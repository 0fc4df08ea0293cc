import { mapLimited } from '../base/async.js';
import { inBatches, sumOf } from '../base/lists.js';
import type { Catalog } from '../commit/core/catalog.js';
import { parentOf } from '../commit/core/names.js';
import type { Swap } from '../commit/core/replay-entry.js';
import type { LedgerReader } from '../commit/ledger-reader.js';
import { CatalogFollower } from '../commit/read-catalog.js';
import type { BucketTimes } from '../route/router.js';
import type { TableContext } from './context.js';
import { type Folder, lookIntoFolders } from './folders.js';
import { type Ownership, owning, whenFree } from './owning.js';
import { retiredFiles } from './plan.js';
import { type Selection, selectBuckets } from './selection.js';

/** They all move while live commits wait for their turn. */
const FILES_PER_ENTRY = 5000;

export interface DropOrders {
  readonly selection: Selection;
  readonly times?: BucketTimes;
  /** Take only buckets whose files someone else has all removed. */
  readonly onlyMissing?: boolean;
  readonly foreignFiles?: boolean;
}

export interface DropProspect extends Folder {
  readonly bucket: string;
  readonly files: number;
  readonly rows: number;
  readonly bytes: number;
  /** Someone else has removed all its files, so the drop only records that. */
  readonly isMissing: boolean;
}

/** What a drop would take, and all that the table has. It changes nothing. */
export async function prospectDrop(
  reader: LedgerReader,
  orders: DropOrders,
): Promise<{ going: DropProspect[]; known: string[] }> {
  const { number, marker } = await reader.refresh();
  const catalog = await new CatalogFollower(reader).at(number);
  const buckets = selectBuckets(catalog, orders.selection, orders.times);
  const folders = await lookIntoFolders(buckets, { reader, catalog, number, marker });
  return { going: choose(buckets, folders, catalog, orders), known: selectBuckets(catalog, { folders: [] }) };
}

function choose(
  buckets: readonly string[],
  folders: readonly Folder[],
  catalog: Catalog,
  orders: DropOrders,
): DropProspect[] {
  return buckets
    .map((bucket, index) => describe(bucket, folders[index], catalog))
    .filter(({ isMissing }) => isMissing || !orders.onlyMissing);
}

function describe(bucket: string, folder: Folder, catalog: Catalog): DropProspect {
  const files = catalog.filesOf(bucket);
  return {
    ...folder,
    bucket,
    files: files.length,
    rows: sumOf(files, (file) => file.rows),
    bytes: sumOf(files, (file) => file.length),
    isMissing: folder.present === 0 && files.every(({ status }) => status !== 'held'),
  };
}

/** Takes the buckets out of the table, and returns those that it has. */
export async function dropBuckets(
  context: TableContext,
  prospects: readonly DropProspect[],
  orders: DropOrders,
  signal: AbortSignal,
): Promise<DropProspect[]> {
  const follower = new CatalogFollower(context.ledger.reader);
  const dropped: DropProspect[] = [];
  for (const batch of inBatches(prospects, FILES_PER_ENTRY, ({ files }) => files + 10)) {
    const buckets = batch.map(({ bucket }) => bucket);
    const done = await whenFree(context, signal, () =>
      owning(context, { buckets }, async (ownership) =>
        dropOwned(context, { ...ownership, buckets, orders, catalog: await follower.at(ownership.state.number) }),
      ),
    );
    if (!done) break;
    dropped.push(...done);
    await removeEmptyFolders(context, buckets);
  }
  return dropped;
}

/** Undefined if the attempt was ended meanwhile. */
async function dropOwned(
  { ledger, policies }: TableContext,
  { attempt, state, buckets, orders, catalog }: Ownership & { buckets: string[]; orders: DropOrders; catalog: Catalog },
): Promise<DropProspect[] | undefined> {
  const { number, marker } = state;
  const folders = await lookIntoFolders(buckets, { reader: ledger.reader, catalog, number, marker });
  // A file may have come, or have been on its way in, since the operator saw the list.
  const going = choose(buckets, folders, catalog, orders);
  // The metastore goes first: after the entry, a second run would no longer find these buckets.
  for (const { bucket, isShared, foreign } of going) {
    if (isShared || (foreign.length > 0 && !orders.foreignFiles)) continue;
    for (const policy of policies) await ledger.reader.retry('drop a partition', async () => policy.drop?.(bucket));
  }
  const swaps = going.map(
    ({ bucket, hasMarker, foreign, rows }): Swap => ({
      bucket,
      hasMarker,
      wasSealed: false,
      out: retiredFiles(catalog.filesOf(bucket)),
      foreign: orders.foreignFiles ? foreign : [],
      files: [],
      rows: { before: rows, after: 0 },
    }),
  );
  const entry = { attempt, marker, swaps, rejectsOut: [], rejectsIn: [] };
  const { refusal } = await ledger.append({ kind: 'replace', cause: 'drop', ...entry });
  return refusal ? undefined : going;
}

/** A late row's move makes its folder again, so this is safe beside running replicas. */
async function removeEmptyFolders({ ledger }: TableContext, folders: readonly string[]): Promise<void> {
  const { storage } = ledger.files;
  for (
    let level = folders.filter(Boolean);
    level.length > 0;
    level = [...new Set(level.map(parentOf))].filter(Boolean)
  ) {
    await mapLimited(level, 16, (folder) =>
      ledger.reader.retry('remove a folder', () => storage.removeIfEmpty(folder)),
    );
  }
}
