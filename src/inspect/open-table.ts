import { SinkError } from '../base/errors.js';
import { createRetry, isWorthAnotherTry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import { LedgerFiles } from '../commit/ledger-files.js';
import { LedgerReader } from '../commit/ledger-reader.js';
import type { Mirror } from '../commit/mirror.js';
import { otherConnectors, refuseOrphans } from '../commit/neighbours.js';
import type { Connector } from '../config/schema/connector.js';
import type { Storage } from '../storage/storage.js';

export interface TableParts {
  readonly connector: Connector;
  readonly storage: Storage;
  readonly mirror: Mirror;
  readonly runtime: Runtime;
}

/** Undefined if the connector has never run here. It throws if its files are there without their ledger. */
export async function findLedger({
  connector,
  storage,
  mirror,
  runtime,
}: TableParts): Promise<LedgerReader | undefined> {
  const files = new LedgerFiles(storage, connector.name, runtime);
  const retry = createRetry(runtime, isWorthAnotherTry);
  const reader = await LedgerReader.open(files, mirror, retry);
  if (!reader && connector.sink.writeMode !== 'overwrite') await refuseOrphans(files, retry);
  return reader;
}

export async function requireLedger(parts: TableParts): Promise<LedgerReader> {
  const reader = await findLedger(parts);
  if (reader) return reader;
  const { connector, storage, runtime } = parts;
  const files = new LedgerFiles(storage, connector.name, runtime);
  const others = await otherConnectors(files, createRetry(runtime, isWorthAnotherTry));
  throw new SinkError('LEDGER_MISSING', `connector ${connector.name} has no ledger here`, {
    place: storage.uri,
    fix:
      others.length > 0
        ? `Check name: this table has the ledger of ${others.join(' and ')}.`
        : 'Check sink.path, or run the job first.',
  });
}
