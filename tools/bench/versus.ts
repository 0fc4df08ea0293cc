// Flink and this sink on one SQL file, one topic and one HDFS, in turns.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { sumOf } from '../../src/base/lists.js';
import { scratchFolder, writeJob } from '../../test/support/cli.js';
import type { Table } from '../../test/support/table.js';
import { flinkCommand, flinkFailure } from '../flink/flink.js';
import { type Digest, digestOf, ORC_JVM_FLAG } from './digest.js';
import { figure, median, printTable, save, spread } from './figures.js';
import type { Options } from './options.js';
import type { Cost, Stand } from './stand.js';
import { WORKLOADS, type Workload } from './workloads.js';

export interface Run extends Cost {
  workload: string;
  records: number;
  engine: keyof typeof ENGINES;
  bytes: number;
  files: number;
}

type Engine = (stand: Stand, sql: string, table: Table, options: Options) => Promise<Cost>;

const flink: Engine = async (stand, sql, _table, { flinkHeapMb }) => {
  const folder = scratchFolder();
  const { program, args } = await flinkCommand([sql], folder, { stock: true, gc: 'parallel', heapMb: flinkHeapMb });
  return stand.costOf(() => {
    const child = spawn(program, [ORC_JVM_FLAG, ...args], { cwd: folder, stdio: 'ignore' });
    const kill = (): boolean => child.kill('SIGKILL');
    process.once('exit', kill);
    const ended = once(child, 'exit').then(async ([code]) => {
      process.off('exit', kill);
      const failure = await flinkFailure(folder, 0);
      if (code !== 0 || failure) throw new Error(`Flink failed: ${failure ?? `exit code ${code}`}`);
    });
    return { pid: child.pid as number, ended };
  });
};

const ours: Engine = (stand, sql, table) => {
  const { WEBHDFS_URL = '', REDIS_URL = '' } = stand.addresses;
  const servers = ['--webhdfs', new URL(WEBHDFS_URL).host, '--redis', REDIS_URL];
  return stand.costOfSink([writeJob(sql, 'job.sql'), '--name', table.connector, ...servers]);
};

const ENGINES = { flink, ours };

function sqlOf({ addresses }: Stand, workload: Workload, topic: string, table: Table): string {
  const TABLE = `${addresses.HDFS_URL}${new URL(table.path).pathname}`;
  const values = { TOPIC: topic, BROKERS: addresses.KAFKA_BROKERS, GROUP: table.connector, TABLE };
  return workload.sql.replace(/\$\{(\w+)\}/g, (_, name: keyof typeof values) => values[name] as string);
}

/** The first round's tables are read back and compared. */
async function race(stand: Stand, name: string, records: number, options: Options): Promise<Run[]> {
  const workload = WORKLOADS[name];
  const runs: Run[] = [];
  const digests: Digest[] = [];
  await stand.withTopic(workload.records(records), workload, async (topic) => {
    for (let round = 0; round < options.runs; round++) {
      for (const engine of options.engines) {
        await stand.withTable(async (table) => {
          const cost = await ENGINES[engine](stand, sqlOf(stand, workload, topic, table), table, options);
          const files = await table.dataFiles();
          if (round === 0) digests.push(await digestOf(table, workload.output));
          assert.deepEqual(digests.at(-1), { ...digests[0], rows: records }, `${engine}'s table holds other rows`);
          const written = { bytes: sumOf(files, ({ length }) => length), files: files.length };
          runs.push(save('flink', { workload: name, records, engine, ...cost, ...written }));
        });
      }
    }
  });
  return runs;
}

const METRICS: Record<string, (run: Run) => number | undefined> = {
  'CPU-seconds': (run) => run.cpuSeconds,
  'CPU-seconds per million': (run) => (run.cpuSeconds * 1e6) / run.records,
  'wall seconds': (run) => run.wallSeconds,
  'peak RSS, MB': (run) => run.peakMb,
  'bytes a row': (run) => run.bytes / run.records,
  "servers' CPU-seconds": (run) => run.serverSeconds,
};

function comparison(label: string, valuesOf: (engine: Run['engine']) => number[]): Record<string, string> {
  const [theirs, own] = [valuesOf('flink'), valuesOf('ours')];
  const show = (values: number[]): string => (values.length > 0 ? spread(values) : '');
  const ratio = median(theirs) / median(own);
  return { '': label, Flink: show(theirs), ours: show(own), 'Flink ÷ ours': ratio > 0 ? figure(ratio) : '' };
}

/** What each further million records cost, from the medians of two sizes. */
function marginal(small: Run[], large: Run[], metric: 'cpuSeconds' | 'wallSeconds'): number[] {
  if (large.length === 0) return [];
  const middle = (runs: Run[]): number => median(runs.map((run) => run[metric]));
  return [((middle(large) - middle(small)) * 1e6) / (large[0].records - small[0].records)];
}

export async function versusFlink(stand: Stand, options: Options): Promise<void> {
  const of = (runs: Run[], engine: Run['engine']): Run[] => runs.filter((run) => run.engine === engine);
  for (const name of options.workloads) {
    const { title, share = 1 } = WORKLOADS[name];
    const sizes: Run[][] = [];
    for (const records of options.sizes.map((size) => Math.ceil(size * share))) {
      const runs = await race(stand, name, records, options);
      const rows = Object.entries(METRICS).map(([label, metric]) =>
        comparison(label, (engine) => of(runs, engine).flatMap((run) => metric(run) ?? [])),
      );
      const [small] = sizes;
      for (const metric of small ? (['cpuSeconds', 'wallSeconds'] as const) : []) {
        const label = `${metric === 'cpuSeconds' ? 'CPU-seconds' : 'wall seconds'} per million, without start-up`;
        rows.push(comparison(label, (engine) => marginal(of(small, engine), of(runs, engine), metric)));
      }
      printTable(`${title}, ${figure(records)} records: median (lowest–highest) of ${options.runs}`, rows);
      sizes.push(runs);
    }
  }
}
