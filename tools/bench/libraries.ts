// What a file costs to write, from rows in memory to bytes that go nowhere. Arguments choose the cases by their names.
import { Writable } from 'node:stream';
import parquetjs from 'parquetjs-lite';
import { z } from 'zod';
import type { TimeValue } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import { createFormat } from '../../src/formats/create.js';
import { orderRows, type Sample, wideRows } from './writer-rows.js';

const ROWS = Number(process.env.ROWS ?? 200_000);
const RUNS = Number(process.env.RUNS ?? 7);

interface Written {
  readonly bytes: number;
  /** The most memory that the writer held. */
  readonly held?: number;
}

/** Sets up outside the measured time, and gives the work to measure. */
type Case = (sample: Sample) => Promise<() => Promise<Written>>;

function ours(format: string, compression: string): Case {
  return async ({ schema, batches }) => {
    const fileFormat = await createFormat(z.object(outputFormatKeys).parse({ format, compression }), schema, 'UTC');
    return async () => {
      let [bytes, held] = [0, 0];
      const writer = fileFormat.createWriter({ write: (chunk) => (bytes += chunk.length), drain: async () => {} });
      for (const batch of batches) {
        fileFormat.findUnfit?.(batch);
        await writer.write(batch, 0, batch.length);
        held = Math.max(held, writer.heldBytes);
      }
      await writer.finish();
      return { bytes, held };
    };
  };
}

const LIBRARY_TYPES = { BIGINT: 'INT64', STRING: 'UTF8', INT: 'INT32', TIMESTAMP: 'TIMESTAMP_MILLIS' };

const library: Case = async ({ schema, batches }) => {
  const types = schema.map(({ name, type: { kind } }) => [
    name,
    { type: LIBRARY_TYPES[kind] ?? kind, optional: true, compression: 'SNAPPY' },
  ]);
  const plain = (value: unknown): unknown =>
    typeof value === 'object'
      ? new Date((value as TimeValue).millis)
      : typeof value === 'bigint'
        ? Number(value)
        : value;
  const objects = batches.flatMap((batch) =>
    Array.from({ length: batch.length }, (_, row) =>
      Object.fromEntries(batch.getRow(row).map((value, i) => [schema[i].name, plain(value)])),
    ),
  );
  return async () => {
    let bytes = 0;
    const nowhere = new Writable({
      write(chunk, _, done) {
        bytes += chunk.length;
        done();
      },
    });
    const output = Object.assign(nowhere, { close: (done: () => void) => nowhere.end(done) });
    const writer = await parquetjs.ParquetWriter.openStream(
      new parquetjs.ParquetSchema(Object.fromEntries(types)),
      output,
    );
    for (const row of objects) await writer.appendRow(row);
    await writer.close();
    return { bytes };
  };
};

const orders = (): Sample => orderRows(ROWS);
const wide = (): Sample => wideRows(ROWS / 5);

const CASES: [name: string, rows: () => Sample, run: Case][] = [
  ['orders parquet snappy', orders, ours('parquet', 'snappy')],
  ['orders parquet zstd', orders, ours('parquet', 'zstd')],
  ['orders orc snappy', orders, ours('orc', 'snappy')],
  ['orders orc zlib', orders, ours('orc', 'zlib')],
  ['orders orc zstd', orders, ours('orc', 'zstd')],
  ['wide parquet snappy', wide, ours('parquet', 'snappy')],
  ['wide orc snappy', wide, ours('orc', 'snappy')],
  ['orders parquetjs-lite snappy', () => orderRows(ROWS / 5), library],
];

/** The median of several runs, so that the first, which compiles the code, does not count. */
async function measure(sample: Sample, prepare: Case): Promise<object> {
  const run = await prepare(sample);
  const micros: number[] = [];
  let written: Written = { bytes: 0 };
  for (let i = 0; i < RUNS; i++) {
    const before = process.cpuUsage();
    written = await run();
    const { user, system } = process.cpuUsage(before);
    micros.push(user + system);
  }
  return {
    rows: sample.count,
    'CPU-s per million rows': Number((micros.sort((a, b) => a - b)[RUNS >> 1] / sample.count).toFixed(2)),
    'bytes a row': Number((written.bytes / sample.count).toFixed(1)),
    ...(written.held && { 'most held / file size': Number((written.held / written.bytes).toFixed(2)) }),
  };
}

const results: Record<string, object> = {};
const samples = new Map<() => Sample, Sample>();
const wanted = process.argv.slice(2);
for (const [name, rows, run] of CASES) {
  if (wanted.length > 0 && !wanted.some((words) => name.includes(words))) continue;
  if (!samples.has(rows)) samples.set(rows, rows());
  results[name] = await measure(samples.get(rows) as Sample, run);
}
console.table(results);
