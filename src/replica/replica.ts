import { SinkError } from '../base/errors.js';
import { createRetry, isWorthAnotherTry, type Retry } from '../base/retry.js';
import { Attempts } from '../commit/attempts.js';
import type { Stream } from '../commit/core/entry.js';
import { streamOf } from '../commit/core/names.js';
import { storedOffset } from '../commit/core/state.js';
import type { Ledger } from '../commit/ledger.js';
import type { JobQueue } from '../queue/queue.js';
import type { BucketTimes } from '../route/router.js';
import type { Source, TopicInfo } from '../source/source.js';
import type { TaskOrders } from '../task/task-context.js';
import type { TaskLedger } from '../task/task-ledger.js';
import { Activity } from './activity.js';
import { Chores, type Tools } from './chores.js';
import { Coordinator } from './coordinator.js';
import { joinTable, type TableAccess } from './join-table.js';

/** Under Kubernetes' default grace period of 30 s. */
const STOP_DEADLINE_MS = 25_000;
const END_POLL_MS = 500;

/** A task that is running somewhere, usually on a thread. */
export interface RunningTask {
  /** Resolves after `stop`, when the task has committed and left the group. */
  readonly done: Promise<void>;
  stop(): void;
  /** Ends it without waiting. */
  kill(): void;
}

/** Everything that a replica touches. The simulator supplies its own. */
export interface ReplicaParts extends TableAccess, Tools {
  /** Host and process, for `status`. */
  readonly name: string;
  readonly source: Source;
  readonly queue: JobQueue;
  /** Set with the partition-time trigger. */
  readonly times?: BucketTimes;
  startTask(orders: TaskOrders, ledger: TaskLedger): RunningTask;
}

export interface RunOptions {
  /** Stop at the end offsets seen at start, with every row visible and due partitions sealed. */
  readonly untilEnd?: boolean;
  /** At that end, seal the other partitions too. */
  readonly sealAll?: boolean;
}

/** One process's share of a connector: its tasks, their commits, and background work. */
export class Replica {
  readonly activity: Activity;
  /** Set once the table is open. */
  ledger: Ledger | undefined;
  /** Where a bounded run stops. */
  stops: ReadonlyMap<Stream, number> | undefined;
  /** Whether a bounded run got there, and was not stopped first. */
  reachedEnd = false;
  private readonly stopping = new AbortController();
  private readonly retry: Retry;
  private tasks: RunningTask[] = [];
  private failure: { error: unknown } | undefined;
  private hasEnded = false;

  constructor(
    readonly parts: ReplicaParts,
    private readonly options: RunOptions = {},
  ) {
    this.activity = new Activity(parts.runtime);
    // Until a task has begun, a server that does not answer is more likely a wrong address than an outage.
    this.retry = createRetry(parts.runtime, (failures) => {
      this.activity.faultAt = parts.runtime.now();
      return !this.hasEnded && (this.activity.hasBegun || isWorthAnotherTry(failures));
    });
  }

  /** Resolves after `stop` or at the end of a bounded run. Rejects with the first fault that retrying cannot cure. */
  async run(): Promise<void> {
    const ended = new AbortController();
    try {
      await Promise.race([this.work().catch((error: unknown) => this.fail(error)), this.stopDeadline(ended.signal)]);
    } finally {
      this.hasEnded = true;
      ended.abort(null);
      for (const task of this.tasks) task.kill();
    }
    if (this.failure) throw this.failure.error;
  }

  /** Asks for a last checkpoint. `run` then resolves. */
  stop(): void {
    this.stopping.abort(null);
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.stop();
  }

  private async work(): Promise<void> {
    const { parts, activity, retry } = this;
    const { connector, source, runtime } = parts;
    const fail = (error: unknown): void => this.fail(error);
    const topics = await retry('list the topics', () => source.topics());
    if (this.options.untilEnd || connector.source.stopAt !== undefined) this.stops = await this.findStops(topics);
    const ledger = await joinTable(parts, topics, retry);
    this.ledger = ledger;
    ledger.reader.onEntry((entry) => {
      if (entry.kind === 'seal') activity.sealed += entry.sealed.length;
    });
    const job = connector.sink.writeMode === 'overwrite' ? connector.sink.jobNumber : ledger.state.job;
    const context = { ...parts, ledger, activity, attempts: new Attempts(ledger, runtime, job, parts.name) };

    const coordinator = new Coordinator(context);
    // A file is one partition, and has no group to share it out.
    const taskCount = connector.source.file === undefined ? connector.parallelism : 1;
    this.tasks = Array.from({ length: taskCount }, (_, task) =>
      parts.startTask({ connector, task, stops: this.stops }, coordinator),
    );
    const tasksDone = Promise.all(this.tasks.map(({ done }) => done.catch(fail)));
    const chores = new Chores(context, fail);

    const isAtEnd = await this.awaitEnd(ledger).catch(fail);
    for (const task of this.tasks) task.stop();
    await Promise.all([tasksDone, chores.stopJobs()]);
    if (isAtEnd && !this.stopping.signal.aborted) {
      // As in Flink, a job that is bounded by its own file seals everything.
      const sealAll = this.options.sealAll === true || connector.source.stopAt !== undefined;
      await chores.upkeep.finish({ flush: true, sealAll }, this.stopping.signal).catch(fail);
      this.reachedEnd = !this.stopping.signal.aborted;
    }
    await chores.stop();
    if (!this.failure) await chores.sweep();
  }

  private async findStops(topics: readonly TopicInfo[]): Promise<Map<Stream, number>> {
    const ids = new Map(topics.map(({ name, id }) => [name, id]));
    const positions = await this.retry('find the end offsets', () => this.parts.source.stopPositions(topics));
    return new Map(positions.map((position) => [streamOf(position, ids.get(position.topic) ?? ''), position.offset]));
  }

  /**
   * True when every stream of a bounded run is committed to its stop, by whichever replica; false when told to stop.
   * Tasks stay in the group until then, so that they can take over from a replica that dies.
   */
  private async awaitEnd(ledger: Ledger): Promise<boolean> {
    const { stops, activity, stopping } = this;
    if (!stops) return aborted(stopping.signal).then(() => false);
    const isAtEnd = (): boolean =>
      activity.hasBegun && [...stops].every(([stream, stop]) => storedOffset(ledger.state, stream) >= stop);
    while (!stopping.signal.aborted && !isAtEnd()) {
      const woken = new AbortController();
      const stopListening = ledger.reader.onEntry(() => woken.abort(null));
      await this.parts.runtime.sleep(END_POLL_MS, woken.signal);
      stopListening();
      await ledger.reader.refresh();
    }
    return !stopping.signal.aborted;
  }

  private async stopDeadline(ended: AbortSignal): Promise<void> {
    await aborted(this.stopping.signal);
    await this.parts.runtime.sleep(STOP_DEADLINE_MS, ended);
    if (ended.aborted) return;
    const fix =
      'Nothing is lost: the next start reads those records again. The warnings above name the server that was away.';
    this.fail(
      new SinkError('STORAGE_UNAVAILABLE', `the last checkpoint did not finish within ${STOP_DEADLINE_MS / 1000} s`, {
        fix,
      }),
    );
  }
}

function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
