import type { Connector } from '../config/schema/connector.js';
import { formatDuration } from '../observe/humanize.js';
import type { TaskReport } from '../task/task-ledger.js';

const DEFAULT_STORAGE_TIMEOUT_MS = 60_000;
/** An upload is tried four times before its task reports, and each try may take a whole timeout. */
const TIMEOUTS_OF_PATIENCE = 6;
const LEAST_PATIENCE_MS = 60_000;

export interface Pulse {
  /** The latest report of each task. */
  readonly tasks: ReadonlyMap<number, { readonly at: number; readonly phase: TaskReport['phase'] }>;
  /** When the replica last had to try a server again. */
  readonly faultAt?: number;
}

export function patienceOf({ sink, source }: Connector): number {
  const timeout = Math.max(sink.timeout ?? DEFAULT_STORAGE_TIMEOUT_MS, source.requestTimeout);
  return Math.max(LEAST_PATIENCE_MS, TIMEOUTS_OF_PATIENCE * timeout);
}

/**
 * A task that reads, or waits for Kafka, reports at least every 10 s. One that waits for HDFS may not, but then the replica's
 * own requests fail too. Silence without a fault is what a restart can cure. At the end of a bounded run, tasks
 * stop while the last merges go on.
 */
export function stuckTasks({ tasks, faultAt = 0 }: Pulse, patience: number, now: number): string[] {
  return [...tasks]
    .filter(([, { at, phase }]) => phase !== 'done' && now - Math.max(at, faultAt) > patience)
    .map(([task, { at }]) => `task ${task} is stuck: no sign of life for ${formatDuration(now - at)}`);
}
