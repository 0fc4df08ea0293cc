import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { createRetry } from '../base/retry.js';
import { systemRuntime } from '../observe/system-runtime.js';
import { openSource } from '../source/open.js';
import { openStorage } from '../storage/open.js';
import { openPipeline } from '../task/pipeline.js';
import { SinkTask } from '../task/task.js';
import type { TaskOrders } from '../task/task-context.js';
import type { TaskLedger } from '../task/task-ledger.js';
import { collectingBuffers } from './collect-buffers.js';
import { type FromTask, forwardingLogger, receiveError, sendError, type ToTask } from './thread-messages.js';

// The entry of a task's thread.

const port = parentPort as MessagePort;
const orders: TaskOrders = workerData;
const send = (message: FromTask): void => port.postMessage(message);

const calls = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
let callCount = 0;

function remote<Method extends keyof TaskLedger>(method: Method): TaskLedger[Method] {
  const call = (...args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      calls.set(++callCount, { resolve, reject });
      send({ kind: 'call', id: callCount, method, args });
    });
  return call as TaskLedger[Method];
}

const ledger: TaskLedger = {
  recorded: remote('recorded'),
  begin: remote('begin'),
  offsets: remote('offsets'),
  checkpoint: remote('checkpoint'),
  end: remote('end'),
  report: remote('report'),
};

const runtime = collectingBuffers(systemRuntime(forwardingLogger(send)));

async function runTask(): Promise<void> {
  const { connector } = orders;
  const [source, storage] = await Promise.all([
    openSource(connector, runtime),
    openStorage(connector.sink, { log: runtime.log }),
  ]);
  const retry = createRetry(runtime, () => {
    void ledger.report({ task: orders.task, phase: 'waiting', streams: [], heldBytes: 0, rejects: [] });
    return true;
  });
  const task = new SinkTask({
    ...orders,
    source,
    storage,
    ledger,
    runtime,
    retry,
    openPipeline: (known) => openPipeline(connector, known),
  });
  // The port keeps messages until there is a listener, so an early stop is not missed.
  port.on('message', (message: ToTask) => {
    if (message.kind === 'stop') return task.stop();
    const call = calls.get(message.id);
    calls.delete(message.id);
    return message.error ? call?.reject(receiveError(message.error)) : call?.resolve(message.value);
  });
  try {
    await task.run();
  } finally {
    await Promise.allSettled([source.close(), storage.close()]);
  }
}

runTask().then(
  () => send({ kind: 'done' }),
  (error: unknown) => send({ kind: 'done', error: sendError(error) }),
);
