// What this sink alone costs for a backlog, as its output format or the backlog's shape changes.
import assert from 'node:assert/strict';
import { sumOf } from '../../src/base/lists.js';
import { Random } from '../../test/support/random.js';
import { FIRST_ORDER_AT, orderAt } from '../sample/orders.js';
import { printTable, type Row, save, spread } from './figures.js';
import type { Options } from './options.js';
import type { Cost, JobChanges, Stand } from './stand.js';
import { jsonOrders } from './workloads.js';

interface Backlog {
  readonly measure: string;
  readonly label: string;
  readonly topic: string;
  readonly records: number;
  readonly changes?: JobChanges;
}

async function drain(stand: Stand, { topic, changes, ...described }: Backlog, runCount: number): Promise<Row> {
  const { measure, label, records } = described;
  const runs: (Cost & { bytes: number; files: number })[] = [];
  while (runs.length < runCount) {
    await stand.withTable(async (table) => {
      const cost = await stand.costOfSink([stand.ordersJob(topic, table, changes), '--until-end']);
      assert.equal(await table.committedRows(), records);
      const files = await table.dataFiles();
      const written = { bytes: sumOf(files, ({ length }) => length), files: files.length };
      runs.push(save(measure, { label, records, ...cost, ...written }));
    });
  }
  const column = (metric: (run: (typeof runs)[number]) => number): string => spread(runs.map(metric));
  return {
    '': label,
    records,
    'CPU-s per million': column((run) => (run.cpuSeconds * 1e6) / records),
    'wall s': column((run) => run.wallSeconds),
    'peak RSS, MB': column((run) => run.peakMb),
    'bytes a row': column((run) => run.bytes / records),
    files: column((run) => run.files),
  };
}

type Sink = NonNullable<JobChanges['sink']>;

const format = (format: Sink['format'], compression: Sink['compression'], more?: Sink): JobChanges => ({
  sink: { format, compression, ...more },
});

const FORMATS: JobChanges[] = [
  format('parquet', 'snappy'),
  format('parquet', 'zstd'),
  format('orc', 'snappy'),
  format('orc', 'zlib'),
  format('avro', 'snappy'),
  format('csv', 'none'),
  format('json', 'none'),
  format('json', 'gzip'),
  format('hive-text', 'none'),
  format('sequence-file', 'snappy', { sequenceFile: { layout: 'hive-text' } }),
  format('debezium-json', 'none'),
  format('canal-json', 'none'),
  {
    ...format('raw', 'none', { partitionBy: undefined, partitionCommit: undefined }),
    ...{ source: { format: 'raw' }, schema: { line: 'STRING' }, watermark: undefined },
  },
];

export async function formats(stand: Stand, { sizes, runs }: Options): Promise<void> {
  const records = Math.max(...sizes);
  const rows: Row[] = [];
  await stand.withTopic(jsonOrders(records), {}, async (topic) => {
    for (const changes of FORMATS) {
      const label = `${changes.sink?.format}, ${changes.sink?.compression}`;
      rows.push(await drain(stand, { measure: 'formats', label, topic, records, changes }, runs));
    }
  });
  printTable('JSON orders to each format', rows);
}

const SHAPES = {
  '4 Kafka partitions': {},
  '1 Kafka partition': { partitions: 1 },
  '100 Kafka partitions': { partitions: 100, batchBytes: 16_384 },
  '1,000 Kafka partitions': { partitions: 1000, batchBytes: 16_384 },
  'batches of 1 record': { batchRecords: 1 },
  'batches of 10 in lz4': { batchRecords: 10, codec: 'lz4' },
} as const;

export async function shapes(stand: Stand, { sizes: [records], runs }: Options): Promise<void> {
  const rows: Row[] = [];
  for (const [label, shape] of Object.entries(SHAPES)) {
    await stand.withTopic(jsonOrders(records), shape, async (topic) => {
      rows.push(await drain(stand, { measure: 'shapes', label, topic, records }, runs));
    });
  }
  printTable('The same orders in topics of other shapes', rows);
}

const SHUFFLED_HOURS = 2000;

function* shuffledOrders(count: number): Generator<string> {
  const random = new Random(1);
  for (let id = 0; id < count; id++) {
    yield JSON.stringify(orderAt(id, FIRST_ORDER_AT + random.below(SHUFFLED_HOURS * 3_600_000)));
  }
}

export async function shuffled(stand: Stand, { sizes, runs }: Options): Promise<void> {
  const rows: Row[] = [];
  const changes = { memory: '128MB', sink: { partitionCommit: undefined } };
  for (const records of sizes) {
    await stand.withTopic(shuffledOrders(records), {}, async (topic) => {
      rows.push(await drain(stand, { measure: 'shuffled', label: 'memory: 128MB', topic, records, changes }, runs));
    });
  }
  printTable(`A backlog shuffled over ${SHUFFLED_HOURS} hourly partitions`, rows);
}
