import type { Logger } from '../base/runtime.js';
import type { RebuildOrders, RebuildWatch, Rebuilt } from '../replay/rebuild.js';
import { spawnThread } from './spawn-thread.js';
import { type FromRebuild, receiveError } from './thread-messages.js';

/** Runs one pass of a replay on a thread of its own. It commits nothing, so stopping is just ending the thread. */
export async function rebuildOnThread(orders: RebuildOrders, watch: RebuildWatch, log: Logger): Promise<Rebuilt> {
  if (watch.signal.aborted) return { kind: 'stopped' };
  const worker = spawnThread('rebuild-worker', orders);
  try {
    return await new Promise<Rebuilt>((resolve, reject) => {
      watch.signal.addEventListener('abort', () => resolve({ kind: 'stopped' }));
      worker.on('message', (message: FromRebuild) => {
        if (message.kind === 'log') log[message.level](message.message, message.fields);
        else if (message.kind === 'progress') watch.onProgress(message.offsets);
        else if (message.kind === 'failed') reject(receiveError(message.error));
        else resolve(message.rebuilt);
      });
      worker.on('error', reject);
      worker.on('exit', (code) => reject(new Error(`the replay's thread ended with code ${code}`)));
    });
  } finally {
    await worker.terminate();
  }
}
