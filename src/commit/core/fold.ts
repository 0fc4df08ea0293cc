import { sumOf } from '../../base/lists.js';
import type { Begin, Checkpoint, Entry, Skip, TopicStart } from './entry.js';
import { addFiles, dropPieces, mergePieces, noteFailures, sealBuckets } from './fold-buckets.js';
import { closeReplay, finishPart, openReplay, swapBuckets } from './fold-replays.js';
import { widenTable } from './layout.js';
import { parseStream, streamOf } from './names.js';
import { addTally, allPieces, EMPTY_STATE, EMPTY_TALLY, recordsIn, type State } from './state.js';

/** The state after a valid entry. `previous` is left as it was. */
export function fold(previous: State, entry: Entry): State {
  const state = { ...previous, number: previous.number + 1 };
  const { at } = entry;
  switch (entry.kind) {
    case 'begin':
      return begin(state, entry, at);
    case 'end':
      return endAttempt(noteFailures(state, entry.failures ?? [], at), entry.attempt);
    case 'touch':
      return touch(state, entry.attempts, at);
    case 'checkpoint':
      return touch(addFiles(advance(state, entry, at), entry, at), [entry.attempt], at);
    case 'merge':
      return touch(mergePieces(state, entry.merges), [entry.attempt], at);
    case 'seal':
      return endAttempt(noteFailures(sealBuckets(state, entry, at), entry.failures, at), entry.attempt);
    case 'overwrite':
      return { ...EMPTY_STATE, number: state.number, job: entry.job, clearing: 0 };
    case 'clear':
      return { ...state, clearing: entry.last ? undefined : entry.part + 1 };
    case 'skip':
      return skip(state, entry, at);
    case 'request':
      return openReplay(state, entry, at);
    case 'replace':
      return endAttempt(finishPart(swapBuckets(state, entry, at), entry), entry.attempt);
    case 'close':
      return closeReplay(state, entry.replay);
  }
}

function begin(state: State, entry: Begin, at: number): State {
  const { role, replica, lease, buckets, task, layout } = entry;
  const attempt = {
    role,
    replica,
    lease,
    buckets,
    task,
    layout: layout?.id,
    began: state.number,
    seen: state.number,
    seenAt: at,
  };
  const unnamed = entry.topics?.filter((topic) => !state.topics.has(topic.name)) ?? [];
  return {
    ...startTopics(state, unnamed, at),
    attempts: new Map(state.attempts).set(entry.attempt, attempt),
    layouts: layout ? new Map(state.layouts).set(layout.id, layout) : state.layouts,
    table: layout ? widenTable(state.table, layout) : state.table,
    marker: entry.marker ?? state.marker,
  };
}

function startTopics(state: State, starts: readonly TopicStart[], at: number): State {
  if (starts.length === 0) return state;
  const topics = new Map(state.topics);
  for (const { name, id } of starts) topics.set(name, id);
  const streams = new Map(
    [...state.streams].filter(([stream]) => !starts.some(({ name }) => name === parseStream(stream).topic)),
  );
  for (const { name, id, offsets } of starts) {
    for (const [partition, offset] of offsets.entries()) {
      streams.set(streamOf({ topic: name, partition }, id), { offset, activeAt: at });
    }
  }
  return { ...state, topics, streams };
}

function touch(state: State, ids: readonly string[], at: number): State {
  const attempts = new Map(state.attempts);
  for (const id of ids) {
    const attempt = attempts.get(id);
    if (attempt) attempts.set(id, { ...attempt, seen: state.number, seenAt: at });
  }
  return { ...state, attempts };
}

function endAttempt(state: State, id: string): State {
  const attempts = new Map(state.attempts);
  attempts.delete(id);
  const used = new Set([...attempts.values(), ...allPieces(state)].map(({ layout }) => layout));
  return { ...state, attempts, layouts: new Map([...state.layouts].filter(([layout]) => used.has(layout))) };
}

function advance(state: State, checkpoint: Checkpoint, at: number): State {
  const streams = new Map(state.streams);
  for (const range of checkpoint.ranges) {
    const before = streams.get(range.stream);
    const watermarks = [before?.watermark, range.watermark].filter((watermark) => watermark !== undefined);
    streams.set(range.stream, {
      offset: range.to,
      watermark: watermarks.length > 0 ? Math.max(...watermarks) : undefined,
      activeAt: before && recordsIn(range) === 0 ? before.activeAt : at,
      reader: checkpoint.attempt,
    });
  }
  const totals = {
    ...addTally(state.totals, checkpoint.ranges.reduce(addTally, EMPTY_TALLY)),
    late: state.totals.late + checkpoint.lateRows,
    bytes: state.totals.bytes + sumOf([...checkpoint.files, ...checkpoint.pieces], (file) => file.length),
  };
  return { ...state, streams, totals, checkpointAt: at };
}

function skip(state: State, entry: Skip, at: number): State {
  const streams = new Map(state.streams);
  for (const { stream, to } of entry.gaps) streams.set(stream, { ...streams.get(stream), offset: to, activeAt: at });
  // A replay's attempt works from the offsets and files of its begin, which a skip may have made untrue.
  const replaying = [...state.attempts].filter(([, { role }]) => role === 'replay').map(([id]) => id);
  return replaying.reduce(endAttempt, dropPieces(startTopics({ ...state, streams }, entry.topics, at), entry.lost));
}
