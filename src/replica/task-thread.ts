import type { Logger } from '../base/runtime.js';
import type { TaskOrders } from '../task/task-context.js';
import type { TaskLedger } from '../task/task-ledger.js';
import type { RunningTask } from './replica.js';
import { spawnThread } from './spawn-thread.js';
import { type FromTask, receiveError, sendError, type ToTask } from './thread-messages.js';

/** Starts a task on a thread of its own, and answers its calls to the ledger. */
export function startTaskThread(orders: TaskOrders, ledger: TaskLedger, log: Logger): RunningTask {
  const worker = spawnThread('task-worker', orders);
  const send = (message: ToTask): void => worker.postMessage(message);
  const done = new Promise<void>((resolve, reject) => {
    worker.on('message', (message: FromTask) => {
      if (message.kind === 'log') {
        log[message.level](message.message, { task: orders.task, ...message.fields });
      } else if (message.kind === 'call') {
        const { id, method, args } = message;
        (ledger[method] as (...args: unknown[]) => Promise<unknown>)(...args).then(
          (value) => send({ kind: 'answer', id, value }),
          (error: unknown) => send({ kind: 'answer', id, error: sendError(error) }),
        );
      } else if (message.error) {
        reject(receiveError(message.error));
      } else {
        resolve();
      }
    });
    worker.on('error', reject);
    worker.on('exit', (code) => reject(new Error(`the thread of task ${orders.task} ended with code ${code}`)));
  });
  return { done, stop: () => send({ kind: 'stop' }), kill: () => void worker.terminate() };
}
