import type { Layout } from '../commit/core/entry.js';
import type { FileFormat } from '../formats/format.js';
import { loadPolicies } from '../partition-commit/load-policies.js';
import { formatOfLayout, openPipeline } from '../task/pipeline.js';
import type { Tools } from './chores.js';
import type { Connections } from './connections.js';
import { rebuildOnThread } from './rebuild-thread.js';

/** Adds the real tools to a connector's live systems. `close` lets go of both, and so does a failure here. */
export async function withTools(connections: Connections): Promise<Connections & Tools> {
  const { connector, runtime, storage } = connections;
  const policies = await loadPolicies(connector, storage.uri, runtime).catch(async (error: unknown) => {
    await connections.close();
    throw error;
  });
  const formats = new Map<string, Promise<FileFormat>>();
  return {
    ...connections,
    policies,
    formatOf(layout: Layout): Promise<FileFormat> {
      const format = formats.get(layout.id) ?? formatOfLayout(layout);
      formats.set(layout.id, format);
      return format;
    },
    openPipeline: (known) => openPipeline(connector, known),
    rebuild: (orders, watch) => rebuildOnThread(orders, watch, runtime.log),
    async close(): Promise<void> {
      await Promise.allSettled(policies.map((policy) => policy.close?.()));
      await connections.close();
    },
  };
}
