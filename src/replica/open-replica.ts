import type { Runtime } from '../base/runtime.js';
import type { Layout } from '../commit/core/entry.js';
import type { Connector } from '../config/schema/connector.js';
import type { FileFormat } from '../formats/format.js';
import { loadPolicies } from '../partition-commit/load-policies.js';
import { formatOfLayout } from '../task/pipeline.js';
import { connect } from './connections.js';
import { Replica, type RunOptions } from './replica.js';
import { startTaskThread } from './task-thread.js';

/** A replica on the real systems, with its tasks on threads. `close` lets go of the systems after `run` has ended. */
export async function openReplica(
  connector: Connector,
  runtime: Runtime,
  options: RunOptions,
): Promise<{ replica: Replica; close(): Promise<void> }> {
  const connections = await connect(connector, runtime, { writes: true, sharesJobs: true });
  const policies = await loadPolicies(connector, connections.storage.uri, runtime).catch(async (error: unknown) => {
    await connections.close();
    throw error;
  });
  const formats = new Map<string, Promise<FileFormat>>();
  const formatOf = (layout: Layout): Promise<FileFormat> => {
    const format = formats.get(layout.id) ?? formatOfLayout(layout);
    formats.set(layout.id, format);
    return format;
  };
  const replica = new Replica(
    { ...connections, policies, formatOf, startTask: (orders, ledger) => startTaskThread(orders, ledger, runtime.log) },
    options,
  );
  const close = async (): Promise<void> => {
    await Promise.allSettled(policies.map((policy) => policy.close?.()));
    await connections.close();
  };
  return { replica, close };
}
