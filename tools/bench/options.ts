import { parseArgs } from 'node:util';
import { WORKLOADS } from './workloads.js';

export interface Options {
  /** Ascending. */
  readonly sizes: readonly number[];
  readonly runs: number;
  readonly workloads: readonly string[];
  readonly engines: readonly ('flink' | 'ours')[];
  readonly flinkHeapMb: number;
  /** For a measure of a running replica. Each has its own default. */
  readonly seconds: number | undefined;
}

export const FLAGS_HELP = `  --records N[,N]   the backlog's sizes (1e6,1e7). Two give the cost without start-up
  --runs N          of each job (3)
  --workload A[,B]  of ${Object.keys(WORKLOADS).join(', ')} (all)
  --no-flink        run this sink alone
  --flink-heap MB   (2048)
  --seconds N       how long a running replica is watched`;

function count(flag: string, text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`--${flag} needs a whole number, not "${text}".`);
  return value;
}

export function readOptions(args: string[]): { measures: string[]; options: Options } {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      records: { type: 'string', default: '1e6,1e7' },
      runs: { type: 'string', default: '3' },
      workload: { type: 'string', default: Object.keys(WORKLOADS).join() },
      'no-flink': { type: 'boolean' },
      'flink-heap': { type: 'string', default: '2048' },
      seconds: { type: 'string' },
    },
  });
  const workloads = values.workload.split(',');
  const unknown = workloads.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown !== undefined) throw new Error(`There is no workload "${unknown}".`);
  const sizes = new Set(values.records.split(',').map((text) => count('records', text)));
  const options: Options = {
    sizes: [...sizes].sort((a, b) => a - b),
    runs: count('runs', values.runs),
    workloads,
    engines: values['no-flink'] ? ['ours'] : ['flink', 'ours'],
    flinkHeapMb: count('flink-heap', values['flink-heap']),
    seconds: values.seconds === undefined ? undefined : count('seconds', values.seconds),
  };
  return { measures: positionals.length > 0 ? positionals : ['flink'], options };
}
