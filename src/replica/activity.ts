import { sumOf } from '../base/lists.js';
import type { Runtime } from '../base/runtime.js';
import type { Checkpoint, Tally } from '../commit/core/entry.js';
import { addTally, EMPTY_TALLY } from '../commit/core/state.js';
import type { RejectSample } from '../task/reject-watch.js';
import type { TaskReport } from '../task/task-ledger.js';

const KEPT_REJECTS = 20;

/** What this replica has done since it started, for progress, the summary, metrics and health. */
export class Activity {
  readonly startedAt: number;
  /** Whether a task has begun, which shows that the addresses and rights are good. */
  hasBegun = false;
  /** When a server last failed to answer. A task that waits for one is not stuck. */
  faultAt: number | undefined;
  tally: Tally = EMPTY_TALLY;
  lateRows = 0;
  files = 0;
  bytes = 0;
  checkpoints = 0;
  rollbacks = 0;
  /** Markers written since then, by any replica. */
  sealed = 0;
  /** From barrier to rows in place. */
  lastCheckpointMs = 0;
  totalCheckpointMs = 0;
  readonly tasks = new Map<number, TaskReport & { readonly at: number }>();
  /** The newest is last. */
  recentRejects: readonly (RejectSample & { readonly at: number })[] = [];

  constructor(private readonly runtime: Runtime) {
    this.startedAt = runtime.now();
  }

  noteCheckpoint({ ranges, files, pieces, lateRows }: Checkpoint, elapsedMs: number): void {
    const tally = ranges.reduce(addTally, EMPTY_TALLY);
    const written = [...files, ...pieces];
    this.tally = addTally(this.tally, tally);
    this.lateRows += lateRows;
    this.files += written.length;
    this.bytes += sumOf(written, (file) => file.length);
    this.checkpoints++;
    this.lastCheckpointMs = elapsedMs;
    this.totalCheckpointMs += elapsedMs;
    const { log } = this.runtime;
    log.info('Committed', {
      rows: tally.rows,
      files: written.length,
      ms: elapsedMs,
      ...(lateRows > 0 && { lateRows }),
    });
    if (tally.rejected > 0)
      log.warn('Stored bad records in .rejects', { count: tally.rejected, example: this.recentRejects.at(-1)?.reason });
  }

  noteRollback(): void {
    this.rollbacks++;
  }

  noteReport(report: TaskReport): void {
    const at = this.runtime.now();
    this.tasks.set(report.task, { ...report, at });
    this.recentRejects = [...this.recentRejects, ...report.rejects.map((sample) => ({ ...sample, at }))].slice(
      -KEPT_REJECTS,
    );
  }
}
