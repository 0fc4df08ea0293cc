// What a process costs, from Linux's /proc.
import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;
const POLL_MS = 50;

export interface Usage {
  cpuSeconds: number;
  wallSeconds: number;
  peakMb: number;
}

/** The sum of the user and system times that begin at this field of `stat`. */
function seconds(pid: number | 'self', field: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fromThird = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return (Number(fromThird[field - 3]) + Number(fromThird[field - 2])) / TICKS_PER_SECOND;
}

/** Of all threads of a running process. */
export const cpuSecondsOf = (pid: number): number => seconds(pid, 14);

/** Of our children that have ended, and of theirs. */
const endedChildrenSeconds = (): number => seconds('self', 16);

/** Resident memory now, or at its highest so far. It is 0 once the process has ended. */
export function memoryMbOf(pid: number, which: 'VmRSS' | 'VmHWM'): number {
  try {
    return Number(new RegExp(`${which}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

export const handlesOf = (pid: number): number => readdirSync(`/proc/${pid}/fd`).length;

/** Follows a child that has just been started to its end. No other child may end meanwhile. */
export async function usageOf(pid: number, ended: Promise<unknown>): Promise<Usage> {
  const [cpuBefore, startedAt] = [endedChildrenSeconds(), performance.now()];
  let peakMb = 0;
  const poll = setInterval(() => {
    peakMb = Math.max(peakMb, memoryMbOf(pid, 'VmHWM'));
  }, POLL_MS);
  await ended.finally(() => clearInterval(poll));
  const wallSeconds = (performance.now() - startedAt) / 1000;
  return { cpuSeconds: endedChildrenSeconds() - cpuBefore, wallSeconds, peakMb };
}
