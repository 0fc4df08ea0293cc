import { awaitedLater } from '../base/async.js';
import { describeError, isRetryable } from '../base/errors.js';
import { partitionKey, type TopicPartition } from '../base/records.js';
import { backoffDelay } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Stream } from '../commit/core/entry.js';
import type { Fetched, Source } from '../source/source.js';

/** One stream that is being read. */
export interface Cursor extends TopicPartition {
  readonly stream: Stream;
  /** The next offset to fetch. */
  offset: number;
  /** Exclusive. */
  readonly stopAt?: number;
  /** The partition's end at the latest fetch. */
  end?: number;
}

/** Fetches one answer ahead of its caller, so that the network and the CPU work at the same time. */
export class Fetcher {
  private readonly byPartition: Map<string, Cursor>;
  private ahead: { answer: Promise<Fetched[]>; cancel: AbortController } | undefined;
  private failures = 0;
  private notBefore = 0;

  constructor(
    private readonly source: Source,
    readonly cursors: readonly Cursor[],
    private readonly runtime: Runtime,
    private readonly bytesPerSecond?: number,
  ) {
    this.byPartition = new Map(cursors.map((cursor) => [partitionKey(cursor), cursor]));
  }

  /** Whether every cursor has reached its stop. */
  get isDone(): boolean {
    return this.cursors.every(hasArrived);
  }

  get isFailing(): boolean {
    return this.failures > 0;
  }

  /** The next answer. It is empty if nothing came in time, or if the brokers are away. */
  async next(maxWaitMs: () => number): Promise<{ fetched: Fetched; cursor: Cursor }[]> {
    this.ahead ??= this.start(maxWaitMs());
    const answer = await this.ahead.answer;
    const shares = answer.map((fetched) => ({
      fetched,
      cursor: this.byPartition.get(partitionKey(fetched)) as Cursor,
    }));
    for (const { fetched, cursor } of shares) {
      if (fetched.kind !== 'data') continue;
      cursor.offset = fetched.next;
      cursor.end = fetched.end;
      if (this.bytesPerSecond) {
        this.notBefore = Math.max(this.notBefore, this.runtime.now()) + (1000 * fetched.size) / this.bytesPerSecond;
      }
    }
    const hadData = answer.some((fetched) => fetched.kind === 'data' && fetched.next > fetched.from);
    this.ahead = hadData && !this.isDone ? this.start(maxWaitMs()) : undefined;
    return shares;
  }

  /** Cuts the wait of the fetch under way short. */
  interrupt(): void {
    this.ahead?.cancel.abort(null);
  }

  /** Waits out the rate limit's debt, which another Fetcher would not know of. */
  async honourRate(signal: AbortSignal): Promise<void> {
    const debt = this.notBefore - this.runtime.now();
    if (debt > 0) await this.runtime.sleep(debt, signal);
  }

  async close(): Promise<void> {
    this.interrupt();
    await this.ahead?.answer.catch(() => {});
  }

  private start(maxWaitMs: number): NonNullable<Fetcher['ahead']> {
    const cancel = new AbortController();
    return { answer: awaitedLater(this.fetch(maxWaitMs, cancel.signal)), cancel };
  }

  private async fetch(maxWaitMs: number, signal: AbortSignal): Promise<Fetched[]> {
    const { runtime } = this;
    const requests = this.cursors.filter((cursor) => !hasArrived(cursor));
    const pause = requests.length === 0 ? maxWaitMs : this.notBefore - runtime.now();
    if (pause > 0) await runtime.sleep(Math.min(pause, maxWaitMs), signal);
    if (pause >= maxWaitMs || signal.aborted) return [];
    try {
      const answer = await this.source.fetch(requests, maxWaitMs, signal);
      this.failures = 0;
      return answer;
    } catch (error) {
      if (!isRetryable(error)) throw error;
      const delay = backoffDelay(++this.failures, runtime);
      runtime.log[this.failures < 4 ? 'debug' : 'warn']('Cannot fetch; trying again', {
        error: describeError(error),
        delay,
      });
      this.notBefore = runtime.now() + delay;
      return [];
    }
  }
}

function hasArrived({ offset, stopAt }: Cursor): boolean {
  return stopAt !== undefined && offset >= stopAt;
}
