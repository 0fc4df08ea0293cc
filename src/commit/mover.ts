import { mapLimited } from '../base/async.js';
import { SinkError } from '../base/errors.js';
import type { Storage } from '../storage/storage.js';
import type { Move, Moves } from './core/moves.js';
import { parentOf } from './core/names.js';

const SIDE_BY_SIDE = 16;

/**
 * Does an entry's moves, or finds them done. Anyone may, at any time, any number of times.
 * Returns the files that are neither staged nor in place.
 */
export async function finishMoves(storage: Storage, moves: Moves): Promise<Move[]> {
  await mapLimited(moves.markersOut, SIDE_BY_SIDE, (move) => moveOut(storage, move));
  await mapLimited(moves.filesOut, SIDE_BY_SIDE, (move) => moveOut(storage, move));
  const arrived = await mapLimited(moves.filesIn, SIDE_BY_SIDE, (move) => moveIn(storage, move, 'file'));
  // A marker that has gone missing claims nothing false, so it stops nothing.
  await mapLimited(moves.markersIn, SIDE_BY_SIDE, (move) => moveIn(storage, move, 'marker'));
  const missing = moves.filesIn.filter((_, index) => !arrived[index]);
  if (missing.length === 0) await mapLimited(moves.deletes, SIDE_BY_SIDE, (path) => storage.remove(path));
  return missing;
}

async function moveOut(storage: Storage, move: Move): Promise<void> {
  if (await storage.rename(move.from, move.to)) return;
  if ((await storage.stat(move.to)) || !(await storage.stat(move.from))) return;
  // A page is deleted only after all its moves are finished.
  if (await storage.stat(parentOf(move.to))) throw refused(storage, move);
}

/** False if both ends are gone. The source is looked at first, since a rival may be moving the file right now. */
async function moveIn(storage: Storage, move: Move, kind: 'file' | 'marker'): Promise<boolean> {
  for (let tries = 0; tries < 3; tries++) {
    if (await storage.rename(move.from, move.to)) return true;
    const source = await storage.stat(move.from);
    const target = await storage.stat(move.to);
    if (!source) return target !== undefined;
    if (!target) {
      await storage.makeFolder(parentOf(move.to));
    } else if (kind === 'marker' || target.length === source.length) {
      // Either a rival has just moved it, or an outsider took the name. With the source gone, no late move can follow.
      await storage.remove(move.from);
      return true;
    }
  }
  throw refused(storage, move);
}

function refused(storage: Storage, { from, to }: Move): SinkError {
  return new SinkError('STORAGE_UNAVAILABLE', `the rename of ${from} to ${to} was refused`, {
    place: storage.uri,
    fix: "Check that no other file has the target's name, and that both paths are in one encryption zone.",
  });
}
