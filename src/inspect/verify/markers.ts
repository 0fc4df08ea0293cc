import { mapLimited } from '../../base/async.js';
import { MiB } from '../../base/limits.js';
import { groupBy, sumOf } from '../../base/lists.js';
import type { CatalogFile } from '../../commit/core/catalog.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { decodeManifest, type Manifest } from '../../partition-commit/manifest.js';
import { streamName } from '../wording.js';
import type { Books, ExpectedMarker } from './books.js';
import type { Listing } from './files.js';
import type { Finding } from './finding.js';

const SIDE_BY_SIDE = 16;
/** Room for a million files, which is HDFS's limit for a folder. */
const LONGEST_MARKER_BYTES = 128 * MiB;

/** Checks that each marker is the one that the ledger wrote, and that what it says is true. */
export async function checkMarkers(
  { files: { storage, connector }, retry }: LedgerReader,
  { books, listing, unfinished }: { books: Books; listing: Listing; unfinished: ReadonlySet<string> },
): Promise<Finding[]> {
  // Where a topic was made again or its log cut short, a lower offset need not be an earlier record.
  const inOrder = new Set(
    [...groupBy(books.accounts, ({ name }) => name)].flatMap(([name, [first, second]]) =>
      second || first.rewound > 0 ? [] : name,
    ),
  );
  const judge = async (partition: string, marker: ExpectedMarker): Promise<string | undefined> => {
    const length = listing.files.get(marker.path)?.length ?? 0;
    if (length > LONGEST_MARKER_BYTES) return 'it does not hold a manifest';
    const bytes = await retry('read a marker', () => storage.read(marker.path));
    if (!bytes) return 'the partition was sealed, and its marker is gone';
    const manifest = decodeManifest(bytes, connector);
    if (!manifest || !Array.isArray(manifest.files)) return "it does not hold this connector's manifest";
    return (
      checkOrigin(manifest, partition, marker) ?? checkContents(manifest, books.catalog.filesOf(partition), inOrder)
    );
  };
  const settled = [...books.markers].filter(([, { path }]) => !unfinished.has(path));
  const findings = await mapLimited(settled, SIDE_BY_SIDE, async ([partition, marker]): Promise<Finding[]> => {
    const detail = await judge(partition, marker);
    return detail === undefined ? [] : [{ kind: 'marker', path: marker.path, partition, detail }];
  });
  return findings.flat();
}

function checkOrigin(manifest: Manifest, partition: string, { attempt, revision }: ExpectedMarker): string | undefined {
  if (manifest.partition !== partition) return `it is the marker of ${manifest.partition}`;
  if (manifest.revision !== revision) return `it has revision ${manifest.revision}, and the ledger has ${revision}`;
  return manifest.attempt === attempt ? undefined : 'another seal than the last one wrote it';
}

function checkContents(
  manifest: Manifest,
  committed: readonly CatalogFile[],
  inOrder: ReadonlySet<string>,
): string | undefined {
  const unlisted = new Map(committed.map((file) => [file.name, file]));
  const listed: CatalogFile[] = [];
  for (const entry of manifest.files) {
    const file = unlisted.get(entry?.name);
    if (!file || file.status === 'held' || file.length !== entry.length)
      return `it lists ${entry?.name}, which the ledger does not have with that length`;
    unlisted.delete(file.name);
    listed.push(file);
  }
  const [rows, bytes] = [sumOf(listed, (file) => file.rows), sumOf(listed, (file) => file.length)];
  if (manifest.rows !== rows) return `it says ${manifest.rows} rows, and its files hold ${rows}`;
  if (manifest.bytes !== bytes) return `it says ${manifest.bytes} bytes, and its files hold ${bytes}`;
  for (const { name, spans, status } of unlisted.values()) {
    for (const { stream, from } of status === 'lost' ? [] : spans) {
      const key = streamName(stream);
      if (inOrder.has(key) && from < manifest.offsets?.[key])
        return `it vouches for ${key} offset ${from}, but does not list ${name}, which holds it`;
    }
  }
  return undefined;
}
