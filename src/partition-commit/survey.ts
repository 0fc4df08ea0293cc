import { mapLimited } from '../base/async.js';
import { SinkError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import { partitionKey } from '../base/records.js';
import type { Catalog } from '../commit/core/catalog.js';
import type { Merged, Sealed } from '../commit/core/entry.js';
import { visiblePath } from '../commit/core/moves.js';
import { isFileOf, joinPath, parseStream } from '../commit/core/names.js';
import type { State } from '../commit/core/state.js';
import type { Ledger } from '../commit/ledger.js';
import { readCatalog } from '../commit/read-catalog.js';
import type { BucketTimes } from '../route/router.js';
import { decodeManifest, MANIFEST_VERSION, type Manifest } from './manifest.js';

export interface SurveyContext {
  readonly ledger: Ledger;
  readonly attempt: string;
  /** The state at the attempt's begin, which is what the markers vouch for. */
  readonly begun: State;
  /** What the attempt has merged since. */
  readonly merged: readonly Merged[];
  readonly marker: string;
  readonly times?: BucketTimes;
  readonly now: number;
}

export type Survey =
  | { readonly bucket: string; readonly error: unknown }
  | { readonly bucket: string; readonly manifest: Manifest; readonly seal: Omit<Sealed, 'staged'> };

interface Folder {
  readonly bucket: string;
  readonly files: Manifest['files'];
  readonly hasMarker: boolean;
  readonly previous?: Manifest;
}

/**
 * Works out the manifests of buckets that the attempt owns. The state keeps no file names, so they come from the
 * folder, and must add up with the old marker and the state's counts. Where they do not, the history decides.
 */
export async function surveyBuckets(buckets: readonly string[], context: SurveyContext): Promise<Survey[]> {
  if (buckets.length === 0) return [];
  const { ledger, begun } = context;
  const listed = await mapLimited(buckets, 16, (bucket) => lookInto(bucket, context));
  const newer = await committedSince(ledger, begun.number);
  const folders = listed.map((folder) => ({
    ...folder,
    files: folder.files.filter(({ name }) => !newer.has(joinPath(folder.bucket, name))),
  }));
  const doubtful = new Set(folders.filter((folder) => !addsUp(folder, context)).map(({ bucket }) => bucket));
  const catalog =
    doubtful.size > 0 ? await readCatalog(ledger.reader, begun.number, (bucket) => doubtful.has(bucket)) : undefined;
  catalog?.add({ kind: 'merge', attempt: context.attempt, merges: context.merged, id: '', at: context.now });
  return folders.map((folder) => {
    if (catalog && doubtful.has(folder.bucket)) return fromHistory(folder, catalog, context);
    const { previous, files } = folder;
    const rows = (previous?.rows ?? 0) + coverage(folder.bucket, context).rows;
    return describe(folder, { files, rows, revision: (previous?.revision ?? 0) + 1 }, context);
  });
}

async function lookInto(bucket: string, { ledger, marker }: SurveyContext): Promise<Folder> {
  const { storage, connector } = ledger.files;
  const { retry } = ledger.reader;
  const listing = (await retry('list a partition', () => storage.list(bucket))) ?? [];
  const hasMarker = listing.some(({ name }) => name === marker);
  const bytes = hasMarker ? await retry('read a marker', () => storage.read(joinPath(bucket, marker))) : undefined;
  const files = listing.filter(({ name }) => isFileOf(connector, name)).map(({ name, length }) => ({ name, length }));
  return { bucket, files, hasMarker, previous: bytes && decodeManifest(bytes, connector) };
}

/** Read after the listing, so it covers every newer file that the listing can have seen. */
async function committedSince({ reader }: Ledger, number: number): Promise<Set<string>> {
  await reader.refresh();
  const paths = new Set<string>();
  for await (const { entry } of reader.history(number)) {
    if (entry.kind === 'checkpoint') for (const file of entry.files) paths.add(visiblePath(file));
  }
  return paths;
}

function coverage(bucket: string, { begun, merged }: SurveyContext): Sealed['covers'] {
  const { rows = 0, files = 0 } = begun.buckets.get(bucket) ?? {};
  return { rows, files: files + merged.filter(({ file }) => file.bucket === bucket).length };
}

function addsUp({ bucket, files, previous }: Folder, context: SurveyContext): boolean {
  const { begun, times } = context;
  const dueAt = times?.dueAt(bucket);
  // A bucket that is due no later than a sealed one may have lost its marker together with its files.
  const mayHaveBeenSealed = dueAt !== undefined && begun.sealedThrough !== undefined && dueAt <= begun.sealedThrough;
  if (begun.buckets.get(bucket)?.recount || (!previous && mayHaveBeenSealed)) return false;
  const lengths = new Map(files.map(({ name, length }) => [name, length]));
  const before = previous?.files ?? [];
  return (
    files.length === before.length + coverage(bucket, context).files &&
    before.every(({ name, length }) => lengths.get(name) === length)
  );
}

function fromHistory(folder: Folder, catalog: Catalog, context: SurveyContext): Survey {
  const { bucket } = folder;
  const lengths = new Map(folder.files.map(({ name, length }) => [name, length]));
  const expected = catalog.filesOf(bucket).filter(({ status }) => status === 'visible');
  const missing = expected.find(({ name, length }) => lengths.get(name) !== length);
  if (missing) {
    const fix = 'Run `kafka-hdfs-sink verify FILE`; it prints the command that restores or drops the partition.';
    const error = new SinkError(
      'FILE_LOST',
      'a committed file is missing or changed, so its partition cannot be sealed',
      { place: visiblePath(missing), fix },
    );
    return { bucket, error };
  }
  const files = expected.map(({ name, length }) => ({ name, length }));
  const revision = (catalog.buckets.get(bucket)?.revision ?? 0) + 1;
  return describe(folder, { files, rows: sumOf(expected, (file) => file.rows), revision }, context);
}

function describe(
  { bucket, hasMarker, previous }: Folder,
  found: Pick<Manifest, 'files' | 'rows' | 'revision'>,
  context: SurveyContext,
): Survey {
  const { ledger, attempt, begun, times, now } = context;
  const covers = coverage(bucket, context);
  const manifest: Manifest = {
    version: MANIFEST_VERSION,
    connector: ledger.files.connector,
    partition: bucket,
    revision: found.revision,
    attempt,
    sealedAt: new Date(now).toISOString(),
    offsets: Object.fromEntries(
      [...begun.streams].map(([stream, { offset }]) => [partitionKey(parseStream(stream)), offset]),
    ),
    rows: found.rows,
    lateRows: previous ? previous.lateRows + covers.rows : 0,
    bytes: sumOf(found.files, (file) => file.length),
    files: found.files,
  };
  return {
    bucket,
    manifest,
    seal: { bucket, replaces: hasMarker, revision: found.revision, covers, dueAt: times?.dueAt(bucket) },
  };
}
