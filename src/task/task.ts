import { Alarm, awaitedLater } from '../base/async.js';
import { describeError, isRetryable } from '../base/errors.js';
import type { TopicPartition } from '../base/records.js';
import { backoffDelay } from '../base/retry.js';
import type { Schema } from '../base/sql-type.js';
import type { Membership } from '../source/source.js';
import { Rollback, TaskAttempt } from './attempt.js';
import type { TaskContext } from './task-context.js';
import type { TaskReport } from './task-ledger.js';

const ASSIGNMENT_POLL_MS = 25;

type Assignment = readonly TopicPartition[];

/** One member of the consumer group. It lives through attempts: each fault ends one, and the next starts from the ledger. */
export class SinkTask {
  private readonly alarm: Alarm;
  private stopping = false;
  private fatal: { error: unknown } | undefined;
  private attempt: TaskAttempt | undefined;
  private reading: Promise<unknown> = Promise.resolve();
  /** The assignment that the group is taking away. */
  private revoked: Assignment | undefined;
  private widerSchema: Schema | undefined;
  private failures = 0;

  constructor(private readonly context: TaskContext) {
    this.alarm = new Alarm(context.runtime);
  }

  /** Resolves after `stop`, once all that was read is committed. */
  async run(): Promise<void> {
    const membership = this.context.source.join({
      beforeRebalance: async () => {
        this.revoked = membership.assignment;
        this.attempt?.interrupt();
        await this.reading.catch(() => {});
      },
      onFatal: (error) => {
        this.fatal ??= { error };
        this.stop();
      },
    });
    try {
      while (!this.stopping) await this.live(membership).catch((error: unknown) => this.recover(error));
    } finally {
      await membership.leave();
    }
    if (this.fatal) throw this.fatal.error;
  }

  stop(): void {
    this.stopping = true;
    this.attempt?.interrupt();
    this.alarm.ring();
  }

  private async live(membership: Membership): Promise<void> {
    const { ledger, source, task } = this.context;
    const [topics, { sourceSchema, hasRows }] = await Promise.all([source.topics(), ledger.recorded()]);
    const pipeline = await this.context.openPipeline(this.widerSchema ?? sourceSchema);
    const id = await ledger.begin(task, pipeline.layout, topics);
    this.widerSchema = undefined;
    const attempt = new TaskAttempt(this.context, { id, topics, pipeline, hasRows, membership });
    this.attempt = attempt;
    try {
      while (!this.widerSchema) {
        const assignment = await this.awaitAssignment(membership);
        if (!assignment) return;
        if (!attempt.knows(assignment)) throw new Rollback('the group has a topic that is new to this task');
        const shouldLeave = (): boolean =>
          this.stopping || membership.assignment !== assignment || this.revoked === assignment;
        const reading = attempt.read(assignment, shouldLeave);
        this.reading = reading;
        this.widerSchema = await reading;
      }
    } finally {
      await attempt.abandon();
      if (attempt.commits > 0) this.failures = 0;
      await ledger.end(id);
    }
  }

  /** Undefined if the task is told to stop first. */
  private async awaitAssignment(membership: Membership): Promise<Assignment | undefined> {
    for (let polls = 0; !this.stopping; polls++) {
      const { assignment } = membership;
      if (assignment !== undefined && assignment !== this.revoked) return assignment;
      if (polls % 10 === 0) this.reportIdle('joining');
      await this.alarm.sleep(Math.min(ASSIGNMENT_POLL_MS * (1 + polls / 10), 500));
    }
    return undefined;
  }

  private async recover(error: unknown): Promise<void> {
    const isRollback = error instanceof Rollback;
    if (!isRollback && !isRetryable(error)) throw error;
    const { runtime } = this.context;
    const delay = backoffDelay(++this.failures, runtime);
    runtime.log[isRollback ? 'info' : 'warn']('Going back to the last commit', { reason: describeError(error), delay });
    this.reportIdle('waiting');
    if (!this.stopping) await this.alarm.sleep(delay);
  }

  private reportIdle(phase: TaskReport['phase']): void {
    const { ledger, task } = this.context;
    awaitedLater(ledger.report({ task, phase, streams: [], heldBytes: 0, rejects: [] }));
  }
}
