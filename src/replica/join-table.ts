import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Ledger } from '../commit/ledger.js';
import { LedgerFiles } from '../commit/ledger-files.js';
import type { Mirror } from '../commit/mirror.js';
import { otherStates, refuseOrphans, refuseOverlap } from '../commit/neighbours.js';
import { openOrCreateLedger } from '../commit/open-ledger.js';
import { finishClearing, overwriteOnce, refuseFullTable, refuseUnsafeOverwrite } from '../commit/overwrite.js';
import type { Connector } from '../config/schema/connector.js';
import { markerName } from '../partition-commit/manifest.js';
import type { Policy } from '../partition-commit/policy.js';
import type { TopicInfo } from '../source/source.js';
import type { Storage } from '../storage/storage.js';

export interface TableAccess {
  readonly connector: Connector;
  readonly storage: Storage;
  readonly mirror: Mirror;
  readonly runtime: Runtime;
  readonly policies: readonly Policy[];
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
    if (overwrites) return refuseUnsafeOverwrite(files, retry);
    refuseOverlap(await otherStates(files, retry, runtime), { topics, marker: markerName(connector) }, storage.uri);
    return refuseOrphans(files, retry);
  };
  const ledger = await openOrCreateLedger(files, { ...access, retry, beforeCreate });
  if (overwrites && connector.sink.firstOverwriteNeedsEmpty && connector.sink.jobNumber === 1)
    await refuseFullTable(ledger);
  if (overwrites) await overwriteOnce(ledger, connector.sink.jobNumber, runtime.log);
  await finishClearing(ledger, () => withdrawPartitions(ledger, access.policies));
  await ledger.settle();
  return ledger;
}

/** Hive answers some queries from a partition's statistics, so those of cleared partitions must not stay. */
async function withdrawPartitions({ reader }: Ledger, policies: readonly Policy[]): Promise<void> {
  for (const policy of policies) {
    for (const bucket of (await reader.retry('list the partitions', async () => policy.published?.())) ?? []) {
      // Once another replica has finished the clear, the partitions are the new job's.
      if ((await reader.refresh()).clearing === undefined) return;
      await reader.retry('drop a partition', async () => policy.drop?.(bucket));
    }
  }
}
