import type { DataFile, Entry, RejectFile } from './entry.js';
import { joinPath } from './names.js';

export interface Move {
  readonly from: string;
  readonly to: string;
}

/** What an entry does to files, in the order of these steps. Each step is finished before the next begins. */
export interface Moves {
  readonly markersOut: readonly Move[];
  readonly filesOut: readonly Move[];
  readonly filesIn: readonly Move[];
  readonly markersIn: readonly Move[];
  /** Staged files that the entry has made needless. */
  readonly deletes: readonly string[];
}

const NO_MOVES: Moves = { markersOut: [], filesOut: [], filesIn: [], markersIn: [], deletes: [] };

export function visiblePath(file: Pick<DataFile, 'bucket' | 'name'>): string {
  return joinPath(file.bucket, file.name);
}

const moveIn = (file: DataFile): Move => ({ from: file.staged, to: visiblePath(file) });
const moveRejectsIn = ({ staged, path }: RejectFile): Move => ({ from: staged, to: path });

/**
 * `entryPath` is where the entry was committed. Files go out beside it, under names that the entry fixes: a late
 * repeat of the move finds its target taken or the page gone, so it cannot take a newer file of the same name.
 */
export function movesOf(entry: Entry, entryPath: string): Moves {
  const out = (paths: readonly string[], label: 'marker' | 'file'): Move[] =>
    paths.map((from, index) => ({ from, to: `${entryPath}.${label}-${index}` }));
  switch (entry.kind) {
    case 'checkpoint':
      return {
        ...NO_MOVES,
        filesIn: [...entry.files.map(moveIn), ...entry.rejects.map(moveRejectsIn)],
      };
    case 'merge':
      return {
        ...NO_MOVES,
        filesIn: entry.merges.filter(({ held }) => !held).map(({ file }) => moveIn(file)),
        deletes: entry.merges.flatMap(({ pieces, file }) => pieces.filter((piece) => piece !== file.staged)),
      };
    case 'seal': {
      const markerOf = ({ bucket }: { bucket: string }): string => joinPath(bucket, entry.marker);
      return {
        ...NO_MOVES,
        markersOut: out(entry.sealed.filter(({ replaces }) => replaces).map(markerOf), 'marker'),
        markersIn: entry.sealed.map((sealed) => ({ from: sealed.staged, to: markerOf(sealed) })),
      };
    }
    case 'clear':
      return { ...NO_MOVES, markersOut: out(entry.markers, 'marker'), filesOut: out(entry.files, 'file') };
    case 'replace': {
      const { swaps, marker = '' } = entry;
      const markers = swaps.filter(({ hasMarker }) => hasMarker).map(({ bucket }) => joinPath(bucket, marker));
      const ours = [...swaps.flatMap((swap) => swap.out), ...entry.rejectsOut].map(({ path }) => path);
      return {
        ...NO_MOVES,
        markersOut: out(markers, 'marker'),
        filesOut: out([...ours, ...swaps.flatMap(({ foreign }) => foreign)], 'file'),
        filesIn: [...swaps.flatMap(({ files }) => files.map(moveIn)), ...entry.rejectsIn.map(moveRejectsIn)],
      };
    }
    case 'request':
    case 'close':
    case 'begin':
    case 'end':
    case 'touch':
    case 'overwrite':
    case 'skip':
      return NO_MOVES;
  }
}
