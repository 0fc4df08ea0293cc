import type { Runtime } from './runtime.js';

/** Lets `limit` pieces of work run at once; the rest wait in order. */
export class Limiter {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly limit: number) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.running < this.limit) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }
}

/** Maps side by side. After a failure it starts no more, and throws once the calls under way have ended. */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results: R[] = new Array(items.length);
  const failures: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await work(items[index], index);
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
  return results;
}

/** A sleep that others can cut short. A ring while nobody sleeps ends the next sleep at once. */
export class Alarm {
  private rung = false;
  private sleeping: AbortController | undefined;

  constructor(private readonly runtime: Runtime) {}

  ring(): void {
    this.rung = true;
    this.sleeping?.abort(null);
  }

  async sleep(ms: number): Promise<void> {
    if (!this.rung) {
      this.sleeping = new AbortController();
      await this.runtime.sleep(ms, this.sleeping.signal);
      this.sleeping = undefined;
    }
    this.rung = false;
  }
}

/** Marks a promise whose failure is looked at later, so that it is not reported as unhandled meanwhile. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
