import { SinkError } from '../base/errors.js';
import type { Layout } from '../commit/core/entry.js';
import { incompatibleLayout } from '../commit/core/layout.js';
import type { State } from '../commit/core/state.js';
import { LEASE_MS, type TableContext } from './context.js';

const POLL_MS = 200;

export interface Ownership {
  readonly attempt: string;
  /** The state at its begin. */
  readonly state: State;
}

export interface Claim {
  readonly buckets: readonly string[];
  /** Of the files that the attempt will write. */
  readonly layout?: Layout;
}

/** Runs `work` in an attempt that owns the buckets. Undefined, with nothing done, if another attempt has one. */
export async function owning<T>(
  { attempts, ledger }: TableContext,
  claim: Claim,
  work: (ownership: Ownership) => Promise<T>,
): Promise<T | undefined> {
  const begun = await attempts.begin({ role: 'replay', lease: LEASE_MS, ...claim });
  if (begun.refusal?.rule === 'owner') return undefined;
  if (begun.refusal) {
    const { rule, message } = begun.refusal;
    const place = ledger.files.storage.uri;
    if (rule === 'layout') throw incompatibleLayout(message, place);
    throw new SinkError('REFUSED', message, { place, fix: 'Run the command again when the new job is running.' });
  }
  try {
    return await work(begun);
  } finally {
    await attempts.end(begun.attempt);
  }
}

/** Tries until `work` gives something, as when the buckets are free. Undefined if `signal` aborts first. */
export async function whenFree<T>(
  { runtime }: TableContext,
  signal: AbortSignal,
  work: () => Promise<T | undefined>,
): Promise<T | undefined> {
  while (!signal.aborted) {
    const result = await work();
    if (result !== undefined) return result;
    await runtime.sleep(POLL_MS * (0.5 + runtime.random()), signal);
  }
  return undefined;
}
