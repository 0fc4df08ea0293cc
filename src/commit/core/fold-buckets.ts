import { invariant } from '../../base/errors.js';
import type { Checkpoint, Failure, Merged, Seal } from './entry.js';
import type { OpenBucket, Piece, State } from './state.js';

/** Applies changes to a copy of the open buckets. One that neither awaits a seal nor holds a piece is dropped. */
export function withBuckets(state: State, change: (buckets: Map<string, OpenBucket>) => void): State {
  const buckets = new Map(state.buckets);
  change(buckets);
  for (const [name, bucket] of buckets) if (!bucket.awaitsSeal && bucket.pieces.length === 0) buckets.delete(name);
  return { ...state, buckets };
}

export function newBucket(since: number, at: number): OpenBucket {
  return { awaitsSeal: false, openedAt: at, since, touched: 0, rows: 0, files: 0, pieces: [] };
}

export function addFiles(state: State, { files, pieces, opens }: Checkpoint, at: number): State {
  return withBuckets(state, (buckets) => {
    const add = (name: string, rows: number, piece?: Piece): void => {
      const bucket = buckets.get(name) ?? newBucket(state.number, at);
      buckets.set(name, {
        ...bucket,
        awaitsSeal: bucket.awaitsSeal || opens,
        touched: state.number,
        rows: bucket.rows + rows,
        files: bucket.files + (piece ? 0 : 1),
        pieces: piece ? [...bucket.pieces, piece] : bucket.pieces,
      });
    };
    for (const file of files) add(file.bucket, file.rows);
    for (const file of pieces) {
      add(file.bucket, file.rows, { ...file, committed: state.number, oldestAt: at, newestAt: at, rewrites: 0 });
    }
  });
}

export function mergePieces(state: State, merges: readonly Merged[]): State {
  return withBuckets(state, (buckets) => {
    for (const { file, pieces, held } of merges) {
      const bucket = buckets.get(file.bucket);
      invariant(bucket, `a merge names ${file.bucket}, which holds no pieces`);
      const merged = new Set(pieces);
      const inputs = bucket.pieces.filter((piece) => merged.has(piece.staged));
      const result: Piece = {
        ...file,
        committed: Math.max(...inputs.map((piece) => piece.committed)),
        oldestAt: Math.min(...inputs.map((piece) => piece.oldestAt)),
        newestAt: Math.max(...inputs.map((piece) => piece.newestAt)),
        rewrites: 1 + Math.max(...inputs.map((piece) => piece.rewrites)),
      };
      // The result takes the place of its first input, so pieces stay in commit order.
      const rest = bucket.pieces.flatMap((piece) => {
        if (held && piece === inputs[0]) return [result];
        return merged.has(piece.staged) ? [] : [piece];
      });
      buckets.set(file.bucket, { ...bucket, pieces: rest, files: bucket.files + (held ? 0 : 1), failure: undefined });
    }
  });
}

export function sealBuckets(state: State, seal: Seal, at: number): State {
  const began = state.attempts.get(seal.attempt)?.began ?? 0;
  const dueTimes = [state.sealedThrough, ...seal.sealed.map(({ dueAt }) => dueAt)].filter((time) => time !== undefined);
  const sealedThrough = dueTimes.length > 0 ? Math.max(...dueTimes) : undefined;
  return withBuckets({ ...state, sealedThrough }, (buckets) => {
    for (const { bucket: name, covers } of seal.sealed) {
      const bucket = buckets.get(name);
      if (!bucket) continue;
      buckets.set(name, {
        awaitsSeal: bucket.touched > began,
        openedAt: at,
        since: began,
        touched: bucket.touched,
        rows: bucket.rows - covers.rows,
        files: bucket.files - covers.files,
        recount: (bucket.recount ?? 0) > began ? bucket.recount : undefined,
        pieces: bucket.pieces,
      });
    }
  });
}

export function noteFailures(state: State, failures: readonly Failure[], at: number): State {
  if (failures.length === 0) return state;
  return withBuckets(state, (buckets) => {
    for (const { bucket: name, message } of failures) {
      const bucket = buckets.get(name);
      if (bucket) buckets.set(name, { ...bucket, failure: { message, at, count: 1 + (bucket.failure?.count ?? 0) } });
    }
  });
}

/** Forgets lost pieces. Their rows were counted, so those buckets are counted again at their seal. */
export function dropPieces(state: State, lost: readonly string[]): State {
  if (lost.length === 0) return state;
  return withBuckets(state, (buckets) => {
    for (const [name, bucket] of buckets) {
      const pieces = bucket.pieces.filter((piece) => !lost.includes(piece.staged));
      if (pieces.length < bucket.pieces.length) {
        buckets.set(name, { ...bucket, pieces, touched: state.number, recount: state.number, failure: undefined });
      }
    }
  });
}
