import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import type { Schema, SqlType } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import type { FileFormat, InputFile, Output } from '../../src/formats/format.js';
import { createParquetFormat } from '../../src/formats/parquet/format.js';
import { Random } from './random.js';
import { randomRows, randomSchema, rowsOf, toBatch } from './random-rows.js';

/** The keys of `sink`, as a user writes them. */
export type Sink = { compression?: string; parquet?: Record<string, unknown> };

export function parquetFormat(schema: Schema, sink: Sink = {}, timeZone = 'UTC') {
  return createParquetFormat(z.object(outputFormatKeys).parse(sink), schema, timeZone);
}

export class Collected implements Output {
  readonly chunks: Uint8Array[] = [];
  write(chunk: Uint8Array) {
    this.chunks.push(chunk);
  }
  async drain() {}
  get bytes() {
    return Buffer.concat(this.chunks);
  }
}

export function inputOf(bytes: Buffer, path = '/table/part-0'): InputFile {
  return { path, length: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/** A file with one row group for each list of rows. */
export function writeGroups(format: FileFormat, schema: Schema, ...groups: Value[][][]) {
  const output = new Collected();
  const writer = format.createWriter(output);
  for (const rows of groups) {
    writer.write(toBatch(schema, rows), 0, rows.length);
    writer.flush();
  }
  writer.finish();
  return output.bytes;
}

export async function readRows(format: FileFormat, file: Buffer | InputFile) {
  const rows: Value[][] = [];
  for await (const batch of format.read?.(Buffer.isBuffer(file) ? inputOf(file) : file) ?? [])
    rows.push(...rowsOf(batch));
  return rows;
}

export const CODECS: Sink[] = [
  ...['none', 'snappy', 'gzip', 'zstd'].map((compression) => ({ compression })),
  { compression: 'lz4', parquet: { lz4Framing: 'raw' } },
  { compression: 'lz4' },
  { compression: 'lzo' },
];

/** A file of random schema, options and rows, written in ranges of random length. */
export async function randomFile(seed: number, codecs = CODECS, maxTimePrecision = 9) {
  const random = new Random(seed);
  const codec = codecs[seed % codecs.length];
  const timestamps = random.pick(['int96', 'int96', 'millis', 'micros', 'nanos'] as const);
  const parquet = {
    ...codec.parquet,
    timestamps,
    dictionary: random.chance(0.8),
    pageSize: random.pick([100, 1000, 5000, '128KB']),
    dictionaryPageSize: random.pick([200, '1MB']),
    rowGroupSize: random.pick([20_000, '128MB']),
  };
  const timePrecision = Math.min(maxTimePrecision, { int96: 9, millis: 3, micros: 6, nanos: 9 }[timestamps]);
  const schema = randomSchema(random, { timePrecision, depth: random.pick([0, 1, 3]) });
  const count = random.pick([0, 1, 9, 200, 200, 1200, 1200]);
  const rows = randomRows(random, schema, count, timestamps === 'nanos' ? { years: [1678, 2261] } : {});
  const format = await parquetFormat(schema, { ...codec, parquet });

  const output = new Collected();
  const writer = format.createWriter(output);
  const batch = toBatch(schema, rows);
  for (let from = 0, to = 0; from < count; from = to) {
    to = Math.min(count, from + random.pick([1, 7, 100, 1000]));
    writer.write(batch, from, to);
    if (random.chance(0.1)) writer.flush();
  }
  writer.finish();
  return { seed, schema, rows, format, bytes: output.bytes };
}

let folder: string | undefined;

/** The path of a file with these bytes. It lasts until the process ends. */
export function saved(name: string, bytes: Buffer) {
  if (folder === undefined) process.on('exit', () => rmSync(folder as string, { recursive: true }));
  folder ??= mkdtempSync(join(tmpdir(), 'parquet-'));
  const path = join(folder, `${name}.parquet`);
  writeFileSync(path, bytes);
  return path;
}

type Scalar = Exclude<Value, null | readonly Value[]>;

/** A row with each scalar changed by `change`. */
export function mapScalars(row: unknown, schema: Schema, change: (value: never, type: SqlType) => unknown): unknown[] {
  const visit = (value: unknown, type: SqlType): unknown => {
    if (value === null) return null;
    const items = value as unknown[][];
    if (type.kind === 'ARRAY') return items.map((item) => visit(item, type.element));
    if (type.kind === 'MAP') return items.map(([key, item]) => [visit(key, type.key), visit(item, type.value)]);
    return type.kind === 'ROW' ? mapScalars(value, type.fields, change) : change(value as never, type);
  };
  return schema.map((field, i) => visit((row as unknown[])[i], field.type));
}

/** A scalar in a form that other readers' values can take too: integers and times as bigint, byte strings as hex. */
export function exact(value: Scalar, type: SqlType) {
  if (typeof value === 'string' || value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (typeof value === 'object') return BigInt(value.millis) * 1_000_000n + BigInt(value.nanos);
  return type.kind === 'FLOAT' || type.kind === 'DOUBLE' ? value : BigInt(value);
}
