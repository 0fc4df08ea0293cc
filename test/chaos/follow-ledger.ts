import { isRetryable } from '../../src/base/errors.js';
import { silentLogger } from '../../src/base/runtime.js';
import type { State } from '../../src/commit/core/state.js';
import { LedgerFiles } from '../../src/commit/ledger-files.js';
import { LedgerReader } from '../../src/commit/ledger-reader.js';
import { noMirror } from '../../src/commit/mirror.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import type { Storage } from '../../src/storage/storage.js';

/** Gives a probe that reads only new entries. It has no state while HDFS is away, or before there is a ledger. */
export function followLedger(storage: Storage, connector: string): () => Promise<State | undefined> {
  const files = new LedgerFiles(storage, connector, systemRuntime(silentLogger));
  let reader: LedgerReader | undefined;
  return async () => {
    try {
      reader ??= await LedgerReader.open(files, noMirror, (_what, work) => work());
      return await reader?.refresh();
    } catch (error) {
      if (isRetryable(error)) return undefined;
      throw error;
    }
  };
}
