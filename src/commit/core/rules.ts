import type { Begin, Checkpoint, EntryBody, Merge, Seal, Skip } from './entry.js';
import { layoutConflict } from './layout.js';
import { parseStream, REJECTS_ROOT } from './names.js';
import type { Replace } from './replay-entry.js';
import { ownedBuckets, type State, storedOffset } from './state.js';

/** Why an entry cannot follow a state. */
export interface Refusal {
  readonly rule: 'job' | 'clearing' | 'attempt' | 'owner' | 'offset' | 'topic' | 'layout' | 'pieces' | 'replay';
  readonly message: string;
}

const refuse = (rule: Refusal['rule'], message: string): Refusal => ({ rule, message });

/** Undefined if the entry may be appended after `state`. */
export function findRefusal(state: State, entry: EntryBody): Refusal | undefined {
  switch (entry.kind) {
    case 'begin':
      return checkJob(state, entry.job) ?? checkBegin(state, entry);
    case 'end':
      return checkOwner(state, entry.attempt, []);
    case 'touch':
      return undefined;
    case 'checkpoint':
      return checkOwner(state, entry.attempt, []) ?? checkRanges(state, entry.ranges);
    case 'merge':
      return checkMerge(state, entry);
    case 'seal':
      return checkSeal(state, entry);
    case 'overwrite':
      return entry.job > state.job ? undefined : refuse('job', `job ${state.job} has already overwritten the table`);
    case 'clear':
      return (
        checkJob(state, entry.job) ??
        (entry.part === state.clearing ? undefined : refuse('clearing', 'another replica cleared that part'))
      );
    case 'skip':
      return checkJob(state, entry.job) ?? checkSkip(state, entry);
    case 'request':
      return checkJob(state, entry.job);
    case 'replace':
      return checkReplace(state, entry);
    case 'close':
      return checkReplay(state, entry.replay);
  }
}

function checkJob(state: State, job: number): Refusal | undefined {
  return job === state.job ? undefined : refuse('job', `the table belongs to job ${state.job}, not job ${job}`);
}

/** The attempt must be live and own the buckets. */
function checkOwner(state: State, attempt: string, buckets: readonly string[]): Refusal | undefined {
  const owned = state.attempts.get(attempt)?.buckets;
  if (!owned) return refuse('attempt', `attempt ${attempt} has ended`);
  const foreign = buckets.find((bucket) => !owned.includes(bucket));
  return foreign === undefined ? undefined : refuse('owner', `attempt ${attempt} does not own ${foreign}`);
}

function checkBegin(state: State, begin: Begin): Refusal | undefined {
  if (state.clearing !== undefined) return refuse('clearing', 'the table is being cleared');
  const owned = ownedBuckets(state);
  const taken = begin.buckets.find((bucket) => owned.has(bucket));
  if (taken !== undefined) return refuse('owner', `another attempt is working on ${taken}`);
  const recreated = begin.topics?.find(({ name, id }) => (state.topics.get(name) ?? id) !== id);
  if (recreated) return refuse('topic', `topic ${recreated.name} has a new id`);
  const conflict = begin.layout && state.table && layoutConflict(state.table, begin.layout);
  return conflict ? refuse('layout', conflict) : undefined;
}

function checkRanges(state: State, ranges: Checkpoint['ranges'] | Skip['gaps']): Refusal | undefined {
  for (const { stream, from } of ranges) {
    const { topic, partition, topicId } = parseStream(stream);
    if (state.topics.get(topic) !== topicId) return refuse('topic', `topic ${topic} has another id in the ledger`);
    const stored = storedOffset(state, stream);
    if (from !== stored) return refuse('offset', `${topic}/${partition} is committed to ${stored}, not ${from}`);
  }
  return undefined;
}

function checkMerge(state: State, { attempt, merges }: Merge): Refusal | undefined {
  for (const { file, pieces } of merges) {
    const held = new Set(state.buckets.get(file.bucket)?.pieces.map((piece) => piece.staged));
    if (!pieces.every((piece) => held.has(piece)))
      return refuse('pieces', `a piece of ${file.bucket} is no longer held`);
  }
  return checkOwner(
    state,
    attempt,
    merges.map(({ file }) => file.bucket),
  );
}

function checkSeal(state: State, { attempt, sealed }: Seal): Refusal | undefined {
  const buckets = sealed.map(({ bucket }) => bucket);
  const began = state.attempts.get(attempt)?.began ?? 0;
  const holding = buckets.find((bucket) => state.buckets.get(bucket)?.pieces.some((piece) => piece.committed < began));
  if (holding !== undefined) return refuse('pieces', `${holding} still holds rows that the marker would vouch for`);
  return checkOwner(state, attempt, buckets);
}

function checkReplay(state: State, id: string): Refusal | undefined {
  return state.replays.has(id) ? undefined : refuse('replay', `replay ${id} has ended`);
}

/** Reject files are owned as one bucket, under a name that no real bucket can have. */
function checkReplace(
  state: State,
  { attempt, rejectsOwner, replay, swaps, rejectsOut }: Replace,
): Refusal | undefined {
  return (
    checkOwner(
      state,
      attempt,
      swaps.map(({ bucket }) => bucket),
    ) ??
    (rejectsOut.length > 0 ? checkOwner(state, rejectsOwner ?? attempt, [REJECTS_ROOT]) : undefined) ??
    (replay === undefined ? undefined : checkReplay(state, replay))
  );
}

function checkSkip(state: State, skip: Skip): Refusal | undefined {
  const stale = skip.topics.find(({ name, oldId }) => state.topics.get(name) !== oldId);
  return stale ? refuse('topic', `topic ${stale.name} was already skipped`) : checkRanges(state, skip.gaps);
}
