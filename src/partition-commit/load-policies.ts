import { describeError, isRetryable, SinkError } from '../base/errors.js';
import { loadPlugin, pluginFailure } from '../base/plugin.js';
import type { Runtime } from '../base/runtime.js';
import type { Layout } from '../commit/core/entry.js';
import type { Connector } from '../config/schema/connector.js';
import { parsePartitionPath } from '../route/partition-path.js';
import type { Policy, PolicyPlugin } from './policy.js';

/** A module that hangs would otherwise own its partitions for ever. */
const MODULE_TIMEOUT_MS = 5 * 60_000;

/** The configured policies, in order. The marker is not among them: it is always written last, by the seal itself. */
export async function loadPolicies(connector: Connector, tableUri: string, runtime: Runtime): Promise<Policy[]> {
  const names = connector.sink.partitionCommit?.policies.filter((name) => name !== 'success-file') ?? [];
  return Promise.all(
    names.map((name) =>
      name === 'metastore' ? metastorePolicy(connector, runtime) : modulePolicy(name, tableUri, runtime),
    ),
  );
}

async function metastorePolicy(connector: Connector, { log }: Runtime): Promise<Policy> {
  const { openMetastore } = await import('../metastore/open.js');
  const metastore = await openMetastore(connector, log);
  let ensured: { schemas: string; done: Promise<unknown> } | undefined;
  const ensure = async ({ fileSchema, partitionSchema }: Layout): Promise<void> => {
    const schemas = JSON.stringify([fileSchema, partitionSchema]);
    if (ensured?.schemas !== schemas)
      ensured = { schemas, done: metastore.ensureTable({ fileSchema, partitionSchema }) };
    await ensured.done;
  };
  /** After any failure the table is looked at again, since someone may have dropped it. */
  const forget = (error: unknown): never => {
    ensured = undefined;
    throw error;
  };
  return {
    admit: (layout) =>
      ensure(layout)
        .catch(forget)
        .catch((error: unknown) => {
          if (!isRetryable(error)) throw error;
          log.warn('The metastore is away; rows still land, and seals wait for it', { error: describeError(error) });
        }),
    async run({ partition, rows, bytes, files }, { table }) {
      if (table) await ensure(table).catch(forget);
      await metastore.publishPartition({ bucket: partition, rows, bytes, files: files.length }).catch(forget);
    },
    drop: (bucket) => metastore.dropPartition(bucket),
    published: () => metastore.listPartitions(),
    close: () => metastore.close(),
  };
}

async function modulePolicy(path: string, table: string, runtime: Runtime): Promise<Policy> {
  const plugin = await loadPlugin<PolicyPlugin>(path, {
    place: 'sink.partitionCommit.policies',
    functions: ['commit'],
  });
  return {
    async run(manifest) {
      const done = new AbortController();
      const timeout = runtime.sleep(MODULE_TIMEOUT_MS, done.signal).then(() => {
        if (!done.signal.aborted)
          throw new SinkError('PLUGIN_FAILED', `it did not return in ${MODULE_TIMEOUT_MS / 1000} s`);
      });
      try {
        const values = Object.fromEntries(parsePartitionPath(manifest.partition).map(({ key, value }) => [key, value]));
        await Promise.race([plugin.commit({ table, values, manifest, log: runtime.log }), timeout]);
      } catch (error) {
        throw pluginFailure(path, 'commit', error);
      } finally {
        done.abort(null);
      }
    },
  };
}
