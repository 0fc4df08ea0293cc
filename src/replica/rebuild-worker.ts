import { constants, getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { createRetry } from '../base/retry.js';
import { systemRuntime } from '../observe/system-runtime.js';
import { type RebuildOrders, type Rebuilt, rebuild } from '../replay/rebuild.js';
import { openSource } from '../source/open.js';
import { openStorage } from '../storage/open.js';
import { openPipeline } from '../task/pipeline.js';
import { type FromRebuild, forwardingLogger, sendError } from './thread-messages.js';

// The entry of a replay's thread.

const orders: RebuildOrders = workerData;
const send = (message: FromRebuild): void => (parentPort as MessagePort).postMessage(message);
const runtime = systemRuntime(forwardingLogger(send));

async function run(): Promise<Rebuilt> {
  // Only on Linux is a priority one thread's; elsewhere this would slow the live tasks too.
  if (process.platform === 'linux') setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  const { connector, sourceSchema } = orders;
  const [source, storage, pipeline] = await Promise.all([
    openSource(connector, runtime),
    openStorage(connector.sink, { log: runtime.log }),
    openPipeline(connector, sourceSchema),
  ]);
  try {
    return await rebuild(
      orders,
      { source, storage, pipeline, runtime, retry: createRetry(runtime, () => true) },
      { signal: new AbortController().signal, onProgress: (offsets) => send({ kind: 'progress', offsets }) },
    );
  } finally {
    await Promise.allSettled([source.close(), storage.close()]);
  }
}

run().then(
  (rebuilt) => send({ kind: 'done', rebuilt }),
  (error: unknown) => send({ kind: 'failed', error: sendError(error) }),
);
