import type { Schema } from '../base/sql-type.js';
import type { DataFile, Layout, Range, RejectFile, Stream } from '../commit/core/entry.js';
import type { TopicInfo } from '../source/source.js';
import type { RejectSample } from './reject-watch.js';

/** A checkpoint whose files are staged. */
export interface CheckpointDraft {
  readonly attempt: string;
  readonly ranges: readonly Range[];
  readonly files: readonly DataFile[];
  readonly rejects: readonly RejectFile[];
  /** When its barrier fell. */
  readonly barrierAt: number;
}

export interface TaskReport {
  readonly task: number;
  /** `waiting` is on a server or the group, which is no fault of the task. */
  readonly phase: 'joining' | 'reading' | 'waiting' | 'done';
  /** How far each assigned stream is read, and its end if a fetch has told. */
  readonly streams: readonly { readonly stream: Stream; readonly position: number; readonly end?: number }[];
  readonly heldBytes: number;
  /** The latest few since the last report. */
  readonly rejects: readonly RejectSample[];
}

/** What a task asks of its replica. Only plain data crosses it, since the task may be on another thread. */
export interface TaskLedger {
  /** What the ledger knows of earlier attempts. */
  recorded(): Promise<{ sourceSchema?: Schema; hasRows: boolean }>;
  /** Returns the new attempt's id. */
  begin(task: number, layout: Layout, topics: readonly TopicInfo[]): Promise<string>;
  /** Where these streams are committed to, as of now. */
  offsets(streams: readonly Stream[]): Promise<number[]>;
  /** Resolves to undefined once the rows are committed and in place, or to why they never will be. */
  checkpoint(draft: CheckpointDraft): Promise<string | undefined>;
  end(attempt: string): Promise<void>;
  report(report: TaskReport): Promise<void>;
}
