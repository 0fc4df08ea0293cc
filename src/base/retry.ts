import { describeError, isRetryable } from './errors.js';
import type { Runtime } from './runtime.js';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 5000;

/** The wait after this many failures in a row, spread so that replicas do not come back in step. */
export function backoffDelay(failures: number, runtime: Runtime): number {
  const ceiling = Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** (failures - 1));
  return Math.round(ceiling * (0.5 + runtime.random() / 2));
}

/** Runs `work` until it succeeds, fails for good, or patience ends. `what` is for the log, as "read the ledger". */
export type Retry = <T>(what: string, work: () => Promise<T>) => Promise<T>;

/** `keepTrying` is asked after each passing fault, with the count of failures so far. */
export function createRetry(runtime: Runtime, keepTrying: (failures: number) => boolean): Retry {
  return async (what, work) => {
    for (let failures = 1; ; failures++) {
      try {
        return await work();
      } catch (error) {
        if (!isRetryable(error) || !keepTrying(failures)) throw error;
        const delay = backoffDelay(failures, runtime);
        // One dropped connection is routine; a fault that lasts is news.
        runtime.log[failures < 4 ? 'debug' : 'warn'](`Cannot ${what}; trying again`, {
          error: describeError(error),
          delay,
        });
        await runtime.sleep(delay);
      }
    }
  };
}

/** For commands and start-up, where a wrong address must give a message and not a loop. */
export const isWorthAnotherTry = (failures: number): boolean => failures < 4;
