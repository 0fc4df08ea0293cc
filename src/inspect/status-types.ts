import type { Totals } from '../commit/core/state.js';

// What `status --json` and /status.json print. Times are ISO 8601, and null stands for unknown.

export interface StreamStatus {
  /** `orders/3`. */
  readonly name: string;
  readonly committed: number | null;
  readonly end: number | null;
  readonly lag: number | null;
  readonly watermark: string | null;
  /** When a record of it was last committed. */
  readonly activeAt: string | null;
  /** The live replica that last committed it. */
  readonly replica: string | null;
}

export interface ReplicaStatus {
  readonly name: string;
  readonly tasks: number;
  readonly streams: readonly string[];
  readonly heardAt: string;
  /** It has missed its sign of life, and has probably died. */
  readonly isSilent: boolean;
}

export interface PartitionStatus {
  readonly partition: string;
  /** `late`: it is no later than a partition that is sealed. `holding`: it waits for a merge, and for no seal. */
  readonly state: 'open' | 'late' | 'failing' | 'replaying' | 'holding';
  readonly reason: string;
  readonly openedAt: string;
  /** Rows that no marker vouches for, and those of them that readers cannot see yet. */
  readonly rows: number;
  readonly heldRows: number;
}

export interface ReplayStatus {
  readonly id: string;
  /** What was asked for, and how far it has got. */
  readonly title: string;
  readonly summary: string;
  readonly requestedAt: string;
  readonly offsets: number;
  readonly offsetsLeft: number;
  /** Those still to be rebuilt. */
  readonly partitions: readonly string[];
}

export interface RejectStatus {
  readonly at: string;
  /** `orders/3 offset 17`. */
  readonly place: string;
  readonly reason: string;
}

export interface Status {
  readonly connector: string;
  readonly table: string;
  readonly at: string;
  /** What needs an operator, each with its fix. */
  readonly problems: readonly string[];
  readonly lag: number | null;
  readonly watermark: string | null;
  readonly watermarkHeldBy: string | null;
  readonly lastCheckpointAt: string | null;
  readonly totals: Totals;
  readonly streams: readonly StreamStatus[];
  readonly replicas: readonly ReplicaStatus[];
  readonly unsealed: readonly PartitionStatus[];
  readonly replays: readonly ReplayStatus[];
  /** The newest is first. */
  readonly recentRejects: readonly RejectStatus[];
}
