import { sumOf } from '../../base/lists.js';
import type { Snapshot } from './encoding.js';
import type { Entry } from './entry.js';
import { fold } from './fold.js';
import type { State } from './state.js';

/** A page also ends at this weight of ranges, files and spans. Every replica holds it, and a snapshot packs its 3 MB. */
const MAX_PAGE_WEIGHT = 20_000;

/** A ledger as far as it has been read: a snapshot and the entries in its page. */
export interface Head {
  readonly snapshot: Snapshot;
  readonly entries: readonly Entry[];
  readonly state: State;
  readonly weight: number;
}

export function headAt(snapshot: Snapshot): Head {
  return { snapshot, entries: [], state: snapshot.state, weight: 0 };
}

export function extend(head: Head, entry: Entry): Head {
  return {
    snapshot: head.snapshot,
    entries: [...head.entries, entry],
    state: fold(head.state, entry),
    weight: head.weight + weightOf(entry),
  };
}

/** All writers must agree on this, so it is part of the stored format. */
export function isPageFull(head: Head): boolean {
  return head.entries.length >= head.snapshot.capacity || head.weight >= MAX_PAGE_WEIGHT;
}

function weightOf(entry: Entry): number {
  switch (entry.kind) {
    case 'checkpoint':
      return entry.ranges.length + sumOf([...entry.files, ...entry.pieces], (file) => 2 + file.spans.length);
    case 'merge':
      return sumOf(entry.merges, ({ pieces, file }) => 2 + pieces.length + file.spans.length);
    case 'seal':
      return entry.sealed.length;
    case 'clear':
      return entry.markers.length + entry.files.length;
    case 'replace':
      return sumOf(entry.swaps, ({ out, files }) => 1 + out.length + sumOf(files, (file) => 2 + file.spans.length));
    default:
      return 1;
  }
}
