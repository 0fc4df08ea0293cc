import { Attempts } from '../commit/attempts.js';
import type { Ledger } from '../commit/ledger.js';
import { Chores, type ChoresContext } from './chores.js';

export interface Visit extends ChoresContext {
  readonly chores: Chores;
  /** Aborts when the command is told to stop, or when background work has failed for good. */
  readonly signal: AbortSignal;
}

export interface VisitParts extends Omit<ChoresContext, 'ledger' | 'attempts'> {
  /** Host and process, for `status`. */
  readonly name: string;
}

/** Runs a command that changes the table. Meanwhile the process does background work as a replica does, but reads no live data. */
export async function visit<T>(
  parts: VisitParts,
  ledger: Ledger,
  stopping: AbortSignal,
  work: (visit: Visit) => Promise<T>,
): Promise<T> {
  const { job } = await ledger.settle();
  const context = { ...parts, ledger, attempts: new Attempts(ledger, parts.runtime, job, parts.name) };
  const ending = new AbortController();
  const failures: unknown[] = [];
  const end = (): void => ending.abort(null);
  if (stopping.aborted) end();
  stopping.addEventListener('abort', end);
  const chores = new Chores(context, (error) => {
    failures.push(error);
    end();
  });
  const result = await work({ ...context, chores, signal: ending.signal }).finally(() => chores.stop());
  if (failures.length > 0) throw failures[0];
  await chores.sweep();
  return result;
}
