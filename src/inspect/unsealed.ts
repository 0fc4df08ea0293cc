import { sumOf } from '../base/lists.js';
import type { Stream } from '../commit/core/entry.js';
import { type Attempt, type OpenBucket, type State, storedOffset } from '../commit/core/state.js';
import type { Connector } from '../config/schema/connector.js';
import { countOf, formatBytes, formatDuration } from '../observe/humanize.js';
import { retryTime, sealCondition } from '../partition-commit/due.js';
import { holdPolicyOf, publishTime } from '../partition-commit/merge-plan.js';
import type { KafkaView, Watermark } from '../partition-commit/watermark.js';
import type { BucketTimes } from '../route/router.js';
import type { PartitionStatus } from './status-types.js';
import { since, streamName } from './wording.js';

/** A stream that has committed nothing for this many checkpoint intervals is not merely between two. */
const QUIET_INTERVALS = 3;

export interface Scene {
  readonly connector: Connector;
  readonly times?: BucketTimes;
  readonly state: State;
  readonly view: KafkaView;
  readonly watermark: Watermark;
  readonly hasReplicas: boolean;
  readonly now: number;
}

/** Each open bucket with what it waits for, judged by the same rules as the seal. */
export function describeUnsealed(scene: Scene): PartitionStatus[] {
  const { buckets, attempts } = scene.state;
  const owners = new Map([...attempts.values()].flatMap((attempt) => attempt.buckets.map((name) => [name, attempt])));
  return [...buckets]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([partition, bucket]) => ({
      partition,
      ...judge(partition, bucket, owners.get(partition), scene),
      openedAt: new Date(bucket.openedAt).toISOString(),
      rows: bucket.rows,
      heldRows: sumOf(bucket.pieces, (piece) => piece.rows),
    }));
}

/** Whether the stream is read to its end, as far as is known, and has given nothing for a while. */
export function isSilent(stream: Stream, { connector, state, view, now }: Scene): boolean {
  const progress = state.streams.get(stream);
  if ((view.get(stream)?.end ?? 0) > storedOffset(state, stream)) return false;
  return progress?.watermark === undefined || now - progress.activeAt >= connector.checkpoint.interval;
}

function judge(
  name: string,
  bucket: OpenBucket,
  owner: Attempt | undefined,
  scene: Scene,
): Pick<PartitionStatus, 'state' | 'reason'> {
  const { connector, times, state, now } = scene;
  if (owner?.role === 'replay')
    return { state: 'replaying', reason: `is being replayed or dropped by ${owner.replica}` };
  if (bucket.failure) {
    const { count, message } = bucket.failure;
    const next = scene.hasReplicas ? `next try in ${since(now, retryTime(bucket))}` : 'no replica is running';
    return { state: 'failing', reason: `failed ${countOf(count, 'time')}, ${next}: ${message}` };
  }
  if (!bucket.awaitsSeal || !connector.sink.partitionCommit)
    return { state: 'holding', reason: whyHeld(bucket, scene) };
  const dueAt = times?.dueAt(name);
  const isLate =
    !bucket.isOverdue && dueAt !== undefined && state.sealedThrough !== undefined && dueAt <= state.sealedThrough;
  const reason = owner ? `is being committed by ${owner.replica}` : whyOpen(name, bucket, scene);
  return { state: isLate ? 'late' : 'open', reason };
}

function whyHeld({ pieces }: OpenBucket, scene: Scene): string {
  if (pieces.length === 0) return 'stays unsealed, since sink.partitionCommit is no longer set';
  const policy = holdPolicyOf(scene.connector.sink);
  const wait = policy ? publishTime(pieces, policy) - scene.now : 0;
  if (!policy || wait <= 0) return due(scene);
  return `holds its rows until they fill ${formatBytes(policy.fileBytes)}, for ${formatDuration(wait)} at most`;
}

function whyOpen(name: string, bucket: OpenBucket, scene: Scene): string {
  const { connector, times, watermark, now } = scene;
  if (bucket.isOverdue) return due(scene);
  const { by, at } = sealCondition(name, bucket, { sink: connector.sink, times });
  if (by === 'clock') return now >= at ? due(scene) : `is due by the clock in ${since(now, at)}`;
  if (watermark.value > at) return due(scene);
  if (watermark.heldBy !== undefined) return `waits for ${describeLaggard(watermark.heldBy, at, scene)}`;
  if (scene.view.size === 0) return 'waits for a topic: Kafka lists none';
  return `is due by the clock in ${since(watermark.value, at)}, as every Kafka partition is idle`;
}

function due({ hasReplicas }: Scene): string {
  return hasReplicas ? 'is due now' : 'is due, but no replica is running';
}

function describeLaggard(stream: Stream, dueAt: number, scene: Scene): string {
  const { connector, state, view, now } = scene;
  const name = streamName(stream);
  const progress = state.streams.get(stream);
  if (isSilent(stream, scene))
    return progress ? `${name}, silent for ${since(progress.activeAt, now)}` : `${name}, which has given no record yet`;
  const lag = Math.max(0, (view.get(stream)?.end ?? 0) - storedOffset(state, stream));
  const behind = `${countOf(lag, 'offset')} behind`;
  if (progress?.watermark === undefined) return `${name}, ${behind}`;
  if (now - progress.activeAt >= QUIET_INTERVALS * connector.checkpoint.interval && lag > 0)
    return `${name}, ${behind} and not committed for ${since(progress.activeAt, now)}`;
  return `${name}, whose watermark has ${since(progress.watermark, dueAt)} to go${lag > 0 ? ` (${behind})` : ''}`;
}
