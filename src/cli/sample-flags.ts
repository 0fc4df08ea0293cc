import { usageError } from './arguments.js';
import type { Flags, Invocation } from './command.js';

const SAMPLE_SIZE = 1000;
const MOST = 100_000;

export const SAMPLE_FLAG: Flags = {
  sample: { value: 'COUNT', help: `How many records to read. The default is ${SAMPLE_SIZE}.` },
};

export function countFlag(invocation: Invocation, flag: string, fallback: number): number {
  const text = invocation.text(flag) ?? String(fallback);
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST) return Number(text);
  throw usageError(`--${flag} cannot be "${text}"`, `Use a whole number from 1 to ${MOST}.`);
}

export function sampleSizeOf(invocation: Invocation): number {
  return countFlag(invocation, 'sample', SAMPLE_SIZE);
}
