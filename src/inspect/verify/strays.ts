import type { Runtime } from '../../base/runtime.js';
import { isFileOf, isHidden, parentOf, REJECTS_ROOT } from '../../commit/core/names.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { otherStates } from '../../commit/neighbours.js';
import type { Books } from './books.js';
import type { ExpectedFile, Listing } from './files.js';
import type { Finding } from './finding.js';

export interface Strays {
  readonly findings: Finding[];
  /** Other writers' files that were there before this connector's first run, as those of a job that it took over. */
  readonly inherited: string[];
}

export interface StrayInput {
  readonly books: Books;
  readonly expected: readonly ExpectedFile[];
  readonly listing: Listing;
  readonly unfinished: ReadonlySet<string>;
}

/** The files that readers see and that no ledger stands for. */
export async function findStrays(reader: LedgerReader, runtime: Runtime, input: StrayInput): Promise<Strays> {
  const { books, expected, listing, unfinished } = input;
  const { files, retry } = reader;
  const strays: Strays = { findings: [], inherited: [] };
  const { clearing, marker } = books.head.state;
  if (clearing !== undefined) return strays;
  // Read after the listing, so it has every connector whose files were listed.
  const neighbours = [...(await otherStates(files, retry, runtime))];
  // Both times are by the file system's clock.
  const firstRun = (await retry('read the ledger', () => files.storage.stat(files.paths.snapshot(0))))?.modifiedAt ?? 0;
  const known = new Set([...expected, ...books.markers.values()].map(({ path }) => path));
  for (const [path, { name, modifiedAt }] of listing.files) {
    if (known.has(path) || unfinished.has(path)) continue;
    if (name === marker ? books.catalog.filesOf(parentOf(path)).length === 0 : isHidden(name)) continue;
    if (neighbours.some(([other, state]) => isFileOf(other, name) || name === state.marker)) continue;
    if (isFileOf(files.connector, name) || path.startsWith(`${REJECTS_ROOT}/`)) {
      const detail = 'the ledger does not stand for it here, so its rows may be doubled';
      strays.findings.push({ kind: 'unrecorded', path, detail });
    } else if (modifiedAt < firstRun) {
      strays.inherited.push(path);
    } else {
      const detail = name === marker ? 'a marker in a partition that is not sealed' : 'another writer put it here';
      strays.findings.push({ kind: 'foreign', path, detail });
    }
  }
  return strays;
}
