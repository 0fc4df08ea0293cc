import type { OpenBucket, State } from '../commit/core/state.js';
import type { Connector } from '../config/schema/connector.js';
import type { BucketTimes } from '../route/router.js';
import { targetFileBytes } from '../task/file-settings.js';
import { holdPolicyOf, type MergePlan, planFlush, planMerges } from './merge-plan.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 5 * 60_000;

export interface SealRules {
  readonly sink: Connector['sink'];
  /** Set with the partition-time trigger. */
  readonly times?: BucketTimes;
}

/** The moment that is being judged, and what the end of a bounded run asks for on top. */
export interface Moment {
  readonly now: number;
  readonly watermark: number;
  /** Publish every held row. */
  readonly flush?: boolean;
  readonly sealAll?: boolean;
}

export interface BucketWork {
  readonly bucket: string;
  readonly merges: readonly MergePlan[];
  readonly seal: boolean;
}

/** What an open bucket's seal waits for. A bucket without a time, such as the default partition, goes by the clock. */
export function sealCondition(
  name: string,
  bucket: OpenBucket,
  { sink, times }: SealRules,
): { by: 'watermark' | 'clock'; at: number } {
  if (bucket.isOverdue) return { by: 'clock', at: 0 };
  const dueAt = times?.dueAt(name);
  return dueAt === undefined
    ? { by: 'clock', at: bucket.openedAt + (sink.partitionCommit?.delay ?? 0) }
    : { by: 'watermark', at: dueAt };
}

/** When a bucket whose merge or policy failed is tried again. */
export function retryTime({ failure }: OpenBucket): number {
  return failure
    ? failure.at + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (failure.count - 1))
    : Number.NEGATIVE_INFINITY;
}

export function workFor(name: string, bucket: OpenBucket, rules: SealRules, moment: Moment): BucketWork | undefined {
  const { by, at } = sealCondition(name, bucket, rules);
  const isDue = moment.sealAll === true || (by === 'watermark' ? moment.watermark > at : moment.now >= at);
  const seal = rules.sink.partitionCommit !== undefined && bucket.awaitsSeal && isDue;
  const hold = holdPolicyOf(rules.sink);
  // Without a policy, pieces are left from a configuration that had one.
  const merges =
    seal || moment.flush || !hold
      ? planFlush(bucket.pieces, targetFileBytes(rules.sink))
      : planMerges(bucket.pieces, hold, moment.now);
  return seal || merges.length > 0 ? { bucket: name, merges, seal } : undefined;
}

/** All merges and seals that are due. Jobs are derived from the state like this, so none is lost with Redis. */
export function dueWork(state: State, rules: SealRules, moment: Moment): BucketWork[] {
  return [...state.buckets].flatMap(([name, bucket]) => workFor(name, bucket, rules, moment) ?? []);
}
