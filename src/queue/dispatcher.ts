import { Limiter } from '../base/async.js';
import { describeError, isRetryable } from '../base/errors.js';
import type { Runtime } from '../base/runtime.js';
import type { State } from '../commit/core/state.js';
import type { Chore, Job, JobQueue } from './queue.js';

/** A job that is still due after this long is run here, in case the queue has lost it or a dead replica holds it. */
const TRUST_QUEUE_MS = 10_000;

/** Hands due jobs to the queue, and runs those that come back or that the queue cannot take. */
export class Dispatcher {
  private readonly running = new Map<string, Promise<void>>();
  private readonly lanes: Map<string, Limiter>;
  private readonly stopping = new AbortController();
  private dueSince = new Map<string, number>();

  constructor(
    private readonly chores: readonly Chore[],
    private readonly queue: JobQueue,
    private readonly runtime: Runtime,
    private readonly onFatal: (error: unknown) => void,
  ) {
    this.lanes = new Map(chores.map(({ kind, lanes }) => [kind, new Limiter(lanes)]));
    for (const { kind } of chores) queue.serve(kind, (key) => this.start({ kind, key }));
  }

  async dispatch(state: State): Promise<void> {
    const dueSince = new Map<string, number>();
    for (const chore of this.chores) {
      for (const key of await chore.due(state)) {
        const job = { kind: chore.kind, key };
        const id = idOf(job);
        if (this.running.has(id)) continue;
        const now = this.runtime.now();
        const since = this.dueSince.get(id) ?? now;
        dueSince.set(id, since);
        if (now - since >= TRUST_QUEUE_MS || !(await this.queue.offer(job))) void this.start(job);
      }
    }
    this.dueSince = dueSince;
  }

  /** Takes no more jobs, and waits for those under way to reach a place to stop. */
  async stop(): Promise<void> {
    this.stopping.abort(null);
    await Promise.all(this.running.values());
  }

  private start(job: Job): Promise<void> {
    const id = idOf(job);
    const chore = this.chores.find(({ kind }) => kind === job.kind);
    const lanes = this.lanes.get(job.kind);
    if (!chore || !lanes) return Promise.resolve();
    const run =
      this.running.get(id) ?? lanes.run(() => this.runChore(chore, job.key)).finally(() => this.running.delete(id));
    this.running.set(id, run);
    return run;
  }

  private async runChore(chore: Chore, key: string): Promise<void> {
    try {
      if (!this.stopping.signal.aborted) await chore.run(key, this.stopping.signal);
    } catch (error) {
      if (isRetryable(error))
        this.runtime.log.warn('A job failed; it will be tried again', { job: chore.kind, error: describeError(error) });
      else this.onFatal(error);
    }
  }
}

function idOf({ kind, key }: Job): string {
  return `${kind} ${key}`;
}
