import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import { EMPTY_STATE } from './core/state.js';
import { Ledger } from './ledger.js';
import type { LedgerFiles } from './ledger-files.js';
import { LedgerReader } from './ledger-reader.js';
import type { Mirror } from './mirror.js';

/** A page's entries are read one by one when Redis is empty, so this bounds the time of a recovery. */
export const PAGE_CAPACITY = 1000;

export interface LedgerOptions {
  readonly mirror: Mirror;
  readonly retry: Retry;
  readonly runtime: Runtime;
  readonly pageCapacity?: number;
  /** Called when there is no ledger yet. It throws if none may be made. */
  beforeCreate(): Promise<void>;
}

export async function openOrCreateLedger(files: LedgerFiles, options: LedgerOptions): Promise<Ledger> {
  const { mirror, retry, runtime, pageCapacity = PAGE_CAPACITY } = options;
  for (;;) {
    const reader = await LedgerReader.open(files, mirror, retry);
    if (reader) return new Ledger(reader, runtime);
    await options.beforeCreate();
    await retry('create the ledger', () =>
      files.proposeSnapshot({ index: 0, capacity: pageCapacity, state: EMPTY_STATE }, []),
    );
  }
}
