import { mapLimited } from '../../src/base/async.js';
import { growLedger, type Recovery, recover } from '../../test/simulator/recovery.js';
import type { FileSystem } from '../../test/simulator/storage.js';
import { openSink } from '../../test/support/open-storage.js';
import { put } from '../../test/support/storage-contract.js';
import { knownAddresses } from '../cluster/addresses.js';
import { startCluster } from '../cluster/cluster.js';

function filesBelow(stored: FileSystem, path: string): string[] {
  return stored.bytesOf(path) ? [path] : stored.namesIn(path).flatMap((name) => filesBelow(stored, `${path}/${name}`));
}

/** Ledgers are grown in memory, since a real HDFS would take an hour, and then copied there. Each is the best of three. */
export async function recoverOnHdfs(sizes: readonly number[]): Promise<Recovery[]> {
  const cluster = knownAddresses().WEBHDFS_URL ? undefined : await startCluster(['hdfs']);
  const url = (cluster?.addresses ?? knownAddresses()).WEBHDFS_URL;
  const results: Recovery[] = [];
  for (const entries of sizes) {
    const stored = await growLedger(entries);
    const storage = await openSink({ path: `${url}/recovery-${Date.now()}/table` });
    await mapLimited(filesBelow(stored, '.ledger'), 16, (path) => put(storage, path, stored.bytesOf(path)));
    const runs = [await recover(storage), await recover(storage), await recover(storage)];
    results.push(runs.reduce((a, b) => (b.ms < a.ms ? b : a)));
    await storage.close();
  }
  await cluster?.stop();
  return results;
}
