import type { Runtime } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { connect } from './connections.js';
import { withTools } from './open-tools.js';
import { Replica, type RunOptions } from './replica.js';
import { startTaskThread } from './task-thread.js';

/** A replica on the real systems, with its tasks on threads. `close` lets go of the systems after `run` has ended. */
export async function openReplica(
  connector: Connector,
  runtime: Runtime,
  options: RunOptions,
): Promise<{ replica: Replica; close(): Promise<void> }> {
  const parts = await withTools(await connect(connector, runtime, { writes: true, sharesJobs: true }));
  const replica = new Replica(
    { ...parts, startTask: (orders, ledger) => startTaskThread(orders, ledger, runtime.log) },
    options,
  );
  return { replica, close: parts.close };
}
