import type { Begin, DataFile, Layout, Stream, Tally } from './entry.js';
import type { ReplayPart, Request } from './replay-entry.js';

export interface Progress {
  /** The next offset to read. */
  readonly offset: number;
  readonly watermark?: number;
  /** When the stream last gave a record, or was first named. */
  readonly activeAt: number;
  /** The attempt that last moved it, for `status`. */
  readonly reader?: string;
}

export interface Attempt extends Pick<Begin, 'role' | 'replica' | 'lease' | 'buckets' | 'task'> {
  readonly layout?: string;
  /** The number of its begin. */
  readonly began: number;
  /** The number and the time of its latest entry. */
  readonly seen: number;
  readonly seenAt: number;
}

export interface Piece extends DataFile {
  /** The number of the newest checkpoint whose rows it holds. */
  readonly committed: number;
  /** When its oldest and newest rows were committed. */
  readonly oldestAt: number;
  readonly newestAt: number;
  /** How many times its bytes have been rewritten. */
  readonly rewrites: number;
}

/** A bucket that waits for a seal or holds pieces. */
export interface OpenBucket {
  readonly awaitsSeal: boolean;
  readonly openedAt: number;
  /** No row that waits here was committed before this entry. */
  readonly since: number;
  /** The number of the last entry that gave it rows. */
  readonly touched: number;
  /** Rows, visible or held, and visible files that no marker vouches for yet. */
  readonly rows: number;
  readonly files: number;
  /** The entry since which those counts and the old marker do not add up to the bucket, so a seal must read the history. */
  readonly recount?: number;
  /** A replay has taken its marker away, so its seal waits for no trigger. */
  readonly isOverdue?: boolean;
  readonly pieces: readonly Piece[];
  readonly failure?: { readonly message: string; readonly at: number; readonly count: number };
}

/** A replay that is under way. With no part pending, it is landing rejects. */
export interface Replay extends Pick<Request, 'title' | 'recipe' | 'rejectsOf' | 'consent' | 'rateLimit'> {
  readonly pending: readonly ReplayPart[];
  /** The number and the time of its first request. */
  readonly requested: number;
  readonly requestedAt: number;
  /** The size of all its parts, done or not. */
  readonly buckets: number;
  readonly offsets: number;
}

/** What checkpoints have committed. Replays and drops do not change it. */
export interface Totals extends Tally {
  readonly late: number;
  readonly bytes: number;
}

/** The fold of a ledger's first `number` entries. Its size follows what is open, not what has been. */
export interface State {
  readonly number: number;
  readonly job: number;
  /** The next part of the clear, while the table is being cleared. */
  readonly clearing?: number;
  /** Topic ids by name. */
  readonly topics: ReadonlyMap<string, string>;
  readonly streams: ReadonlyMap<Stream, Progress>;
  readonly attempts: ReadonlyMap<string, Attempt>;
  readonly buckets: ReadonlyMap<string, OpenBucket>;
  readonly replays: ReadonlyMap<string, Replay>;
  /** Those that live attempts and pieces use. */
  readonly layouts: ReadonlyMap<string, Layout>;
  /** The latest layout, with the widest schemas that any attempt has had. */
  readonly table?: Layout;
  readonly marker?: string;
  /** The latest due time of a sealed bucket. */
  readonly sealedThrough?: number;
  readonly checkpointAt?: number;
  readonly totals: Totals;
}

export const EMPTY_TALLY: Tally = { landed: 0, rows: 0, rejected: 0, tombstones: 0, filtered: 0, future: 0 };

export const EMPTY_STATE: State = {
  number: 0,
  job: 0,
  topics: new Map(),
  streams: new Map(),
  attempts: new Map(),
  buckets: new Map(),
  replays: new Map(),
  layouts: new Map(),
  totals: { ...EMPTY_TALLY, late: 0, bytes: 0 },
};

export function addTally(a: Tally, b: Tally): Tally {
  return {
    landed: a.landed + b.landed,
    rows: a.rows + b.rows,
    rejected: a.rejected + b.rejected,
    tombstones: a.tombstones + b.tombstones,
    filtered: a.filtered + b.filtered,
    future: a.future + b.future,
  };
}

export function recordsIn(tally: Tally): number {
  return tally.landed + tally.rejected + tally.tombstones + tally.filtered;
}

/** A Kafka partition added after its topic's first entry starts at 0. */
export function storedOffset(state: Pick<State, 'streams'>, stream: Stream): number {
  return state.streams.get(stream)?.offset ?? 0;
}

export function ownedBuckets(state: State): Set<string> {
  return new Set([...state.attempts.values()].flatMap((attempt) => attempt.buckets));
}

export function allPieces(state: State): Piece[] {
  return [...state.buckets.values()].flatMap((bucket) => bucket.pieces);
}
