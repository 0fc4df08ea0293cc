import type { Queue, Worker } from 'bullmq';
import { messageOf } from '../base/errors.js';
import type { Runtime } from '../base/runtime.js';
import type { Job, JobQueue } from '../queue/queue.js';
import type { RedisClient } from './client.js';
import { bullmq } from './packages.js';

const JOBS_AT_ONCE = 2;
const LOCK_MS = 15_000;
const PATIENCE_MS = 1000;
const EVENTS_KEPT = 100;

/** Spreads jobs over the replicas: one BullMQ queue for each kind, so that no kind starves another. */
export class BullQueue implements JobQueue {
  private readonly queues = new Map<string, Queue>();
  private readonly workers: { worker: Worker; connection: RedisClient }[] = [];

  constructor(
    private readonly redis: RedisClient,
    private readonly connectPatiently: () => RedisClient,
    private readonly prefix: string,
    private readonly runtime: Runtime,
  ) {}

  serve(kind: string, run: (key: string) => Promise<void>): void {
    const connection = this.connectPatiently();
    const options = {
      connection,
      ...this.common(),
      concurrency: JOBS_AT_ONCE,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS,
    };
    const worker = new (bullmq().Worker)<{ key: string }>(kind, (job) => run(job.data.key), options);
    this.workers.push({ worker: worker.on('error', this.note), connection });
  }

  async offer({ kind, key }: Job): Promise<boolean> {
    if (this.redis.status !== 'ready') return false;
    let queue = this.queues.get(kind);
    if (!queue) {
      const streams = { events: { maxLen: EVENTS_KEPT } };
      queue = new (bullmq().Queue)(kind, { connection: this.redis, ...this.common(), streams }).on('error', this.note);
      this.queues.set(kind, queue);
    }
    // Failures are noted in the ledger, which also times the retry; so a finished job leaves no key behind.
    const options = {
      jobId: `job-${Buffer.from(key).toString('base64url')}`,
      removeOnComplete: true,
      removeOnFail: true,
    };
    return this.briefly(queue.add(kind, { key }, options));
  }

  async close(): Promise<void> {
    await this.briefly(
      Promise.all([
        ...this.workers.map(({ worker }) => worker.close(true)),
        ...[...this.queues.values()].map((queue) => queue.close()),
      ]),
    );
    for (const { connection } of this.workers) connection.disconnect();
  }

  /** BullMQ's check prints warnings past our logger, and one that fails in an outage leaves the queue dead for good. */
  private common(): { prefix: string; skipVersionCheck: boolean } {
    return { prefix: this.prefix, skipVersionCheck: true };
  }

  /** Whether the work succeeded in time. BullMQ would wait for ever for a Redis that is away. */
  private async briefly(work: Promise<unknown>): Promise<boolean> {
    const done = new AbortController();
    const succeeded = work.then(
      () => true,
      (error: unknown) => {
        this.note(error);
        return false;
      },
    );
    const outcome = await Promise.race([succeeded, this.runtime.sleep(PATIENCE_MS, done.signal).then(() => false)]);
    done.abort(null);
    return outcome;
  }

  private readonly note = (error: unknown): void => {
    this.runtime.log.debug('The job queue did not answer', { error: messageOf(error) });
  };
}
