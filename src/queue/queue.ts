import type { State } from '../commit/core/state.js';

/** Background work that any replica can do. The ledger says what is due and guards it; a queue only spreads it. */
export interface Chore {
  readonly kind: string;
  /** How many of its jobs one process runs at once. Each kind has its own, so a long replay cannot hold up a seal. */
  readonly lanes: number;
  /** The keys of the jobs that are due. */
  due(state: State): Promise<string[]>;
  /** Must be harmless when the work is no longer due, or is being done elsewhere. */
  run(key: string, signal: AbortSignal): Promise<void>;
}

export interface Job {
  readonly kind: string;
  readonly key: string;
}

export interface JobQueue {
  /** Starts taking jobs of this kind, whichever replica offered them. */
  serve(kind: string, run: (key: string) => Promise<void>): void;
  /** Queues the job unless it is queued already. False if the queue is away, so the caller must run it itself. */
  offer(job: Job): Promise<boolean>;
  close(): Promise<void>;
}

/** For a process that works alone. */
export const noQueue: JobQueue = { serve: () => {}, offer: async () => false, close: async () => {} };
