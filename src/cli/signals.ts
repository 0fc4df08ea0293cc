import { constants } from 'node:os';
import type { Logger } from '../base/runtime.js';

/** A wrapper such as npm passes on the Ctrl-C that its child got too, and that must not count as a second one. */
const REPEAT_AFTER_MS = 1000;

/** Aborts at the first SIGTERM or SIGINT. A later one ends the process at once, which is as safe as any crash. */
export function onStopSignal(log: Logger): AbortSignal {
  const stopping = new AbortController();
  let firstAt: number | undefined;
  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    process.on(signal, () => {
      if (firstAt !== undefined && Date.now() - firstAt > REPEAT_AFTER_MS)
        process.exit(128 + constants.signals[signal]);
      if (firstAt === undefined) log.info('Stopping', { signal });
      firstAt ??= Date.now();
      stopping.abort(null);
    });
  }
  return stopping.signal;
}
