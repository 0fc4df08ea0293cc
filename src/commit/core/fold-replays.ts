import { sumOf } from '../../base/lists.js';
import { newBucket, withBuckets } from './fold-buckets.js';
import type { Replace, Request } from './replay-entry.js';
import type { State } from './state.js';

export function openReplay(state: State, entry: Request, at: number): State {
  const { title, recipe, parts, rejectsOf, consent, rateLimit } = entry;
  const replay = state.replays.get(entry.replay) ?? {
    title,
    recipe,
    rejectsOf,
    pending: parts,
    requested: state.number,
    requestedAt: at,
    buckets: sumOf(parts, (part) => part.buckets.length),
    offsets: sumOf(parts, (part) => part.offsets),
  };
  return { ...state, replays: new Map(state.replays).set(entry.replay, { ...replay, consent, rateLimit }) };
}

export function closeReplay(state: State, id: string): State {
  const replays = new Map(state.replays);
  replays.delete(id);
  return { ...state, replays };
}

export function finishPart(state: State, { replay: id, cause, swaps }: Replace): State {
  const replay = id === undefined ? undefined : state.replays.get(id);
  if (id === undefined || !replay || cause !== 'partitions') return state;
  const done = new Set(swaps.map(({ bucket }) => bucket));
  const pending = replay.pending.filter(({ buckets }) => !buckets.every((bucket) => done.has(bucket)));
  return { ...state, replays: new Map(state.replays).set(id, { ...replay, pending }) };
}

export function swapBuckets(state: State, { attempt, cause, marker, swaps }: Replace, at: number): State {
  const began = state.attempts.get(attempt)?.began ?? 0;
  return withBuckets(state, (buckets) => {
    for (const { bucket: name, out, wasSealed } of swaps) {
      const bucket = buckets.get(name) ?? newBucket(state.number, at);
      const gone = new Set(out.map(({ staged }) => staged));
      buckets.set(name, {
        ...bucket,
        // A dropped bucket stays open only for rows that came while it was being dropped.
        awaitsSeal: cause === 'drop' ? bucket.awaitsSeal && bucket.touched > began : marker !== undefined,
        isOverdue: cause !== 'drop' && wasSealed,
        touched: state.number,
        recount: state.number,
        pieces: bucket.pieces.filter(({ staged }) => !gone.has(staged)),
        failure: undefined,
      });
    }
  });
}
