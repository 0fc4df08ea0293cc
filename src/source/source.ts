import type { Records, TopicPartition } from '../base/records.js';

export interface Position extends TopicPartition {
  readonly offset: number;
}

export interface TopicInfo {
  readonly name: string;
  /** Changes when the topic is deleted and made again. Empty if the broker is too old to have ids. */
  readonly id: string;
  readonly partitionCount: number;
}

export interface PartitionBounds extends TopicPartition {
  readonly earliest: number;
  /** The last stable offset: the end, as far as no transaction is still open. */
  readonly end: number;
}

/** One partition's share of a fetch. */
export type Fetched =
  | (TopicPartition & {
      readonly kind: 'data';
      /** The offset asked for. */
      readonly from: number;
      /** Where to fetch next: past gaps, control batches and aborted records, and never past `stopAt`. */
      readonly next: number;
      /** The partition's last stable offset. */
      readonly end: number;
      /** Bytes fetched, before decompression. */
      readonly size: number;
      /** The committed records in [from, next), at most RECORDS_PER_STEP at a time. Throws SOURCE_CORRUPT. */
      records(): Iterable<Records>;
    })
  | (TopicPartition & { readonly kind: 'out-of-range'; readonly from: number });

export interface FetchRequest extends Position {
  /** Exclusive. */
  readonly stopAt?: number;
}

/** A place in the consumer group. It heartbeats and rejoins in the background, whatever the task is doing. */
export interface Membership {
  /** The partitions that are ours. The same array until the next rebalance ends; undefined until the first has. */
  readonly assignment: readonly TopicPartition[] | undefined;
  /** Copies offsets to the group, for monitors. They are never read back once the ledger has the topic. */
  commitOffsets(positions: readonly Position[]): Promise<void>;
  leave(): Promise<void>;
}

export interface MembershipHooks {
  /** Awaited, for a bounded time, before rejoining a rebalancing group: the moment to commit what has been read. */
  beforeRebalance(): Promise<void>;
  /** The group cannot be joined and retrying will not help, as with a denied ACL. */
  onFatal(error: unknown): void;
}

/**
 * Where records come from. It keeps no read position: the caller names the offsets of each fetch, so nothing can
 * reset them silently. A passing fault throws SOURCE_UNAVAILABLE, and the caller retries.
 */
export interface Source {
  /** The configured topics as the broker lists them now, never from a cache. */
  topics(): Promise<TopicInfo[]>;
  bounds(topics: readonly TopicInfo[]): Promise<PartitionBounds[]>;
  /** Where `startFrom` puts each partition of these topics. */
  startPositions(topics: readonly TopicInfo[]): Promise<Position[]>;
  /** Where a bounded run stops in each partition: `stopAt` if it is configured, else the end as it is now. */
  stopPositions(topics: readonly TopicInfo[]): Promise<Position[]>;
  /**
   * Waits up to `maxWaitMs` for data, or until `signal` aborts. A partition may be left out of the answer; none is
   * starved. The answer's buffers stay valid until the second fetch after this one starts.
   */
  fetch(requests: readonly FetchRequest[], maxWaitMs: number, signal?: AbortSignal): Promise<Fetched[]>;
  /** Returns at once; the assignment follows. New topics and partitions cause a rebalance. */
  join(hooks: MembershipHooks): Membership;
  close(): Promise<void>;
}
