import { Catalog } from '../../commit/core/catalog.js';
import type { Entry } from '../../commit/core/entry.js';
import type { Head } from '../../commit/core/head.js';
import { joinPath } from '../../commit/core/names.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { type Account, Accounts } from './accounts.js';

export interface ExpectedMarker {
  readonly path: string;
  readonly attempt: string;
  readonly revision: number;
}

export interface RecordedSkip {
  readonly at: string;
  readonly reason: string;
}

/** All that the ledger says of the table, up to one entry. */
export interface Books {
  readonly head: Head;
  readonly catalog: Catalog;
  readonly accounts: readonly Account[];
  readonly faults: readonly string[];
  /** By bucket. */
  readonly markers: ReadonlyMap<string, ExpectedMarker>;
  readonly skips: readonly RecordedSkip[];
}

/** Reads the whole history, up to the ledger's end as it is now. */
export async function readBooks(reader: LedgerReader): Promise<Books> {
  await reader.refresh();
  const { head } = reader;
  const catalog = new Catalog();
  const accounts = new Accounts();
  const markers = new Map<string, ExpectedMarker>();
  let skips: RecordedSkip[] = [];
  for await (const { number, entry } of reader.history(0, head)) {
    accounts.add(entry, number, catalog);
    catalog.add(entry);
    followMarkers(markers, entry);
    if (entry.kind === 'skip') skips.push({ at: new Date(entry.at).toISOString(), reason: entry.reason });
    if (entry.kind === 'overwrite') skips = [];
  }
  return { head, catalog, accounts: accounts.close(head.state, catalog), faults: accounts.faults, markers, skips };
}

function followMarkers(markers: Map<string, ExpectedMarker>, entry: Entry): void {
  if (entry.kind === 'overwrite') markers.clear();
  if (entry.kind === 'replace') for (const { bucket } of entry.swaps) markers.delete(bucket);
  if (entry.kind !== 'seal') return;
  for (const { bucket, revision } of entry.sealed)
    markers.set(bucket, { path: joinPath(bucket, entry.marker), attempt: entry.attempt, revision });
}
