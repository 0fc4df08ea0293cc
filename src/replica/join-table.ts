import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Ledger } from '../commit/ledger.js';
import { LedgerFiles } from '../commit/ledger-files.js';
import type { Mirror } from '../commit/mirror.js';
import { otherStates, refuseOrphans, refuseOverlap } from '../commit/neighbours.js';
import { openOrCreateLedger } from '../commit/open-ledger.js';
import { finishClearing, overwriteOnce, refuseSharedTable } from '../commit/overwrite.js';
import type { Connector } from '../config/schema/connector.js';
import { markerName } from '../partition-commit/manifest.js';
import type { TopicInfo } from '../source/source.js';
import type { Storage } from '../storage/storage.js';

export interface TableAccess {
  readonly connector: Connector;
  readonly storage: Storage;
  readonly mirror: Mirror;
  readonly runtime: Runtime;
  readonly pageCapacity?: number;
}

/** Opens the connector's ledger, or makes it if that is safe, and leaves the table ready for checkpoints. */
export async function joinTable(access: TableAccess, topics: readonly TopicInfo[], retry: Retry): Promise<Ledger> {
  const { connector, storage, runtime } = access;
  const files = new LedgerFiles(storage, connector.name, runtime);
  const overwrites = connector.sink.writeMode === 'overwrite';
  // A refused connector leaves nothing behind, so these come before its ledger is made.
  const beforeCreate = async (): Promise<void> => {
    if ((await retry('reach the table', () => storage.stat('')))?.isFolder === false) {
      throw new SinkError('REFUSED', 'this is a file, not a folder', {
        place: storage.uri,
        fix: 'Set sink.path to a folder.',
      });
    }
    if (overwrites) return refuseSharedTable(files, retry);
    refuseOverlap(await otherStates(files, retry, runtime), { topics, marker: markerName(connector) }, storage.uri);
    return refuseOrphans(files, retry);
  };
  const ledger = await openOrCreateLedger(files, { ...access, retry, beforeCreate });
  if (overwrites) await overwriteOnce(ledger, connector.sink.jobNumber, runtime.log);
  await finishClearing(ledger);
  await ledger.settle();
  return ledger;
}
