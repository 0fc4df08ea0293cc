import type { Runtime } from '../../base/runtime.js';
import type { Layout } from '../../commit/core/entry.js';
import type { Connector } from '../../config/schema/connector.js';
import { followsAvro } from '../../decode/declared.js';
import { countOf } from '../../observe/humanize.js';
import type { Source } from '../../source/source.js';
import { openStorage } from '../../storage/open.js';
import type { Storage } from '../../storage/storage.js';
import { openPipeline } from '../../task/pipeline.js';
import { type Check, check, skipped } from './check.js';
import { checkLedger } from './ledger-check.js';
import { checkSource, withSource } from './source-checks.js';
import { checkStorage } from './storage-checks.js';

/** Tries each system that the connector uses, side by side, so that one run reports every failure. */
export async function checkLiveSystems(connector: Connector, runtime: Runtime): Promise<Check[]> {
  const storage = await openStorage(connector.sink, runtime);
  try {
    const [sourceChecks, storageChecks, redis, { checks: columnChecks, layout }] = await Promise.all([
      checkSource(connector, runtime),
      checkStorage(connector.sink, runtime),
      checkRedis(connector, storage),
      checkColumns(connector, runtime),
    ]);
    const askLedger = (source?: Source): Promise<string> =>
      checkLedger({ connector, storage, runtime, source, layout });
    const isReadable = sourceChecks.every(({ outcome }) => outcome === 'ok');
    const unreached = storageChecks.find(({ outcome }) => outcome === 'failed');
    const ledger = unreached
      ? skipped('ledger', unreached)
      : await check('ledger', () => (isReadable ? withSource(connector, runtime, askLedger) : askLedger()));
    return [...sourceChecks, ...storageChecks, ledger, ...redis, ...columnChecks];
  } finally {
    await storage.close();
  }
}

async function checkRedis({ name, redis }: Connector, storage: Storage): Promise<Check[]> {
  if (redis === undefined) return [];
  const client = await import('../../redis/connect.js');
  const ask = async (): Promise<string> => {
    await client.checkRedis(redis, client.keyPrefix(name, storage.uri));
    return 'logged in and wrote a key';
  };
  return [await check('Redis', ask)];
}

/** The columns may come from a registry, and the metastore's table must fit them. */
async function checkColumns(connector: Connector, runtime: Runtime): Promise<{ checks: Check[]; layout?: Layout }> {
  let layout: Layout | undefined;
  const columns = await check('columns', async () => {
    ({ layout } = await openPipeline(connector));
    return countOf(layout.fileSchema.length, 'column');
  });
  const checks = followsAvro(connector) || columns.outcome === 'failed' ? [columns] : [];
  const schemas = layout;
  if (connector.sink.metastore && connector.sink.partitionCommit?.policies.includes('metastore')) {
    checks.push(
      schemas
        ? await check('metastore', () => askMetastore(connector, schemas, runtime))
        : skipped('metastore', columns),
    );
  }
  return { checks, layout };
}

async function askMetastore(connector: Connector, layout: Layout, { log }: Runtime): Promise<string> {
  const { openMetastore } = await import('../../metastore/open.js');
  const metastore = await openMetastore(connector, log);
  const { steps } = await metastore.checkTable(layout).finally(() => metastore.close());
  return `${connector.sink.metastore?.table}: ${steps.length > 0 ? `the job will ${steps.join(', ')}` : 'it fits the job'}`;
}
