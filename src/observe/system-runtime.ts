import { randomBytes } from 'node:crypto';
import type { Logger, Runtime } from '../base/runtime.js';

/** Node cuts a longer timer down to 1 ms. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.min(ms, LONGEST_TIMER_MS));
    signal?.addEventListener('abort', wake);
  });
}

/** 16 characters, 80 random bits. */
function uniqueId(): string {
  const bytes = randomBytes(10);
  return [0, 5].map((at) => bytes.readUIntBE(at, 5).toString(32).padStart(8, '0')).join('');
}

export function systemRuntime(log: Logger, mask: (text: string) => string = (text) => text): Runtime {
  return { now: Date.now, sleep, breathe: () => new Promise(setImmediate), random: Math.random, uniqueId, mask, log };
}
