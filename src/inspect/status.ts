import { describeError, isRetryable, SinkError } from '../base/errors.js';
import { groupBy, sumOf } from '../base/lists.js';
import type { Runtime } from '../base/runtime.js';
import type { Stream } from '../commit/core/entry.js';
import { parseStream } from '../commit/core/names.js';
import { EMPTY_STATE, type State, storedOffset } from '../commit/core/state.js';
import type { LedgerReader } from '../commit/ledger-reader.js';
import type { Connector } from '../config/schema/connector.js';
import { countOf } from '../observe/humanize.js';
import { watermarkOf } from '../partition-commit/watermark.js';
import type { BucketTimes } from '../route/router.js';
import type { Source } from '../source/source.js';
import { findBreaks, type KafkaNow, lookAtKafka } from './kafka-now.js';
import { RecentRejects } from './recent-rejects.js';
import type { RejectStatus, ReplayStatus, ReplicaStatus, Status, StreamStatus } from './status-types.js';
import { describeUnsealed, isSilent, type Scene } from './unsealed.js';
import { describeBreaks, isoTime, since, streamName } from './wording.js';

export interface Sighting {
  readonly connector: Connector;
  readonly times?: BucketTimes;
  readonly table: string;
  readonly now: number;
  /** The state before Kafka was asked, and after. */
  readonly before: State;
  readonly state: State;
  /** Or why it could not be asked. */
  readonly kafka: KafkaNow | string;
  readonly recentRejects: readonly RejectStatus[];
}

export interface StatusParts extends Pick<Sighting, 'connector' | 'times' | 'table'> {
  /** Undefined if the connector has never run. */
  readonly reader: LedgerReader | undefined;
  readonly source: Source;
  readonly runtime: Runtime;
}

/** Changes nothing. With Kafka away it still tells what the ledger knows. */
export async function readStatus({ reader, source, runtime, ...parts }: StatusParts): Promise<Status> {
  const before = reader?.state ?? EMPTY_STATE;
  const kafka = await lookAtKafka(source)
    .catch((error: unknown) => (isRetryable(error) ? lookAtKafka(source) : Promise.reject(error)))
    .catch((error: unknown) => (error instanceof SinkError ? describeError(error) : Promise.reject(error)));
  const state = (await reader?.refresh()) ?? EMPTY_STATE;
  const recentRejects = reader ? await new RecentRejects(reader).read() : [];
  return describeStatus({ ...parts, now: runtime.now(), before, state, kafka, recentRejects });
}

export function describeStatus(sighting: Sighting): Status {
  const { connector, times, table, now, state, kafka, recentRejects } = sighting;
  const view = typeof kafka === 'string' ? new Map([...state.streams.keys()].map((key) => [key, {}])) : kafka.bounds;
  const watermark = watermarkOf(state, view, connector.watermark, now);
  const replicas = describeReplicas(state, now);
  const hasReplicas = replicas.some((replica) => !replica.isSilent);
  const scene: Scene = { connector, times, state, view, watermark, hasReplicas, now };
  const streams = [...view.keys()].sort(byPartition).map((stream) => describeStream(stream, sighting));
  const unsealed = describeUnsealed(scene);
  const failing = unsealed.filter((partition) => partition.state === 'failing').length;
  return {
    connector: connector.name,
    table,
    at: new Date(now).toISOString(),
    problems: [
      ...findProblems(sighting, scene),
      ...(failing > 0
        ? [`${countOf(failing, 'partition')} cannot be committed; the reasons are listed with them.`]
        : []),
    ],
    lag: typeof kafka === 'string' || state.topics.size === 0 ? null : sumOf(streams, ({ lag }) => lag ?? 0),
    watermark: connector.watermark ? isoTime(watermark.value) : null,
    watermarkHeldBy: connector.watermark && watermark.heldBy !== undefined ? streamName(watermark.heldBy) : null,
    lastCheckpointAt: isoTime(state.checkpointAt),
    totals: state.totals,
    streams,
    replicas,
    unsealed,
    replays: describeReplays(state, now),
    recentRejects,
  };
}

function byPartition(first: Stream, second: Stream): number {
  const [a, b] = [parseStream(first), parseStream(second)];
  return a.topic === b.topic ? a.partition - b.partition : a.topic < b.topic ? -1 : 1;
}

function describeStream(stream: Stream, { state, kafka }: Sighting): StreamStatus {
  const { topic, topicId } = parseStream(stream);
  const progress = state.streams.get(stream);
  const bounds = typeof kafka === 'string' ? undefined : kafka.bounds.get(stream);
  const committed = state.topics.get(topic) === topicId ? storedOffset(state, stream) : null;
  // Before the first run, `startFrom` has yet to say where reading starts.
  const from = committed ?? (state.topics.size > 0 ? bounds?.earliest : undefined);
  return {
    name: streamName(stream),
    committed,
    end: bounds?.end ?? null,
    lag: bounds && from !== undefined ? Math.max(0, bounds.end - from) : null,
    watermark: isoTime(progress?.watermark),
    activeAt: progress?.reader === undefined ? null : isoTime(progress.activeAt),
    replica: state.attempts.get(progress?.reader ?? '')?.replica ?? null,
  };
}

function describeReplicas({ attempts, streams }: State, now: number): ReplicaStatus[] {
  const tasks = [...attempts.values()].filter(({ role }) => role === 'task');
  const read = groupBy(streams, ([, { reader }]) => attempts.get(reader ?? '')?.replica);
  return [...groupBy(tasks, ({ replica }) => replica)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, own]) => ({
      name,
      tasks: new Set(own.map(({ task }) => task)).size,
      streams: (read.get(name) ?? [])
        .map(([stream]) => stream)
        .sort(byPartition)
        .map(streamName),
      heardAt: new Date(Math.max(...own.map(({ seenAt }) => seenAt))).toISOString(),
      // A live attempt writes an entry after a third of its lease at the latest.
      isSilent: own.every(({ seenAt, lease }) => now - seenAt > lease / 2),
    }));
}

function describeReplays({ replays }: State, now: number): ReplayStatus[] {
  return [...replays].map(([id, { title, pending, buckets, offsets, requestedAt }]) => {
    const partitions = pending.flatMap((part) => part.buckets);
    const offsetsLeft = sumOf(pending, (part) => part.offsets);
    const progress =
      pending.length === 0
        ? 'landing rejects'
        : `${buckets - partitions.length} of ${countOf(buckets, 'partition')} done, ${countOf(offsetsLeft, 'offset')} to read`;
    const summary = `${progress}; asked for ${since(requestedAt, now)} ago`;
    return { id, title, summary, requestedAt: new Date(requestedAt).toISOString(), offsets, offsetsLeft, partitions };
  });
}

function* findProblems({ before, state, kafka }: Sighting, scene: Scene): Generator<string> {
  if (typeof kafka === 'string') yield `Kafka cannot be asked, so the lag is unknown: ${kafka}`;
  for (const found of typeof kafka === 'string' ? [] : describeBreaks(findBreaks(before, kafka, state)))
    yield `${found}. The job stops there until \`skip\` records it.`;
  if (state.clearing !== undefined) yield `Job ${state.job} is clearing the table. A running replica finishes that.`;
  const { connector, watermark, times } = scene;
  const { heldBy } = watermark;
  if (!times || heldBy === undefined || connector.watermark?.idleTimeout !== undefined || !isSilent(heldBy, scene))
    return;
  const highest = [...state.streams.values()].reduce((most, each) => Math.max(most, each.watermark ?? most), -Infinity);
  const heldBack = [...state.buckets].filter(([name, { awaitsSeal }]) => {
    const dueAt = times.dueAt(name);
    return awaitsSeal && dueAt !== undefined && watermark.value <= dueAt && dueAt < highest;
  });
  if (heldBack.length > 0)
    yield `${streamName(heldBy)} is silent and holds back ${countOf(heldBack.length, 'partition')}. Set watermark.idleTimeout to seal without it.`;
}
