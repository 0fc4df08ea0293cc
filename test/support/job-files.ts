import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeError, hasCode } from '../../src/base/errors.js';
import { type Job, type LoadOptions, loadJob } from '../../src/job/load.js';

/** Where `saveJob` writes. It is deleted when the test process ends. */
export const JOB_FOLDER = mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-jobs-'));
process.on('exit', () => rmSync(JOB_FOLDER, { recursive: true, force: true }));

export function saveJob(name: string, content: string | Uint8Array): string {
  writeFileSync(join(JOB_FOLDER, name), content);
  return join(JOB_FOLDER, name);
}

/** Loads text as a file of that name, in UTC and with nothing else in the environment but what is given. */
export function loadText(name: string, content: string | Uint8Array, options: LoadOptions = {}): Promise<Job> {
  return loadJob(saveJob(name, content), { ...options, env: { TZ: 'UTC', ...options.env } });
}

/** The message that the user would see, less the folder. */
export async function refusalOf(name: string, content: string | Uint8Array, options?: LoadOptions): Promise<string> {
  const error = await loadText(name, content, options).then(
    () => assert.fail(`${name} was accepted`),
    (thrown) => thrown,
  );
  if (!hasCode(error, 'CONFIG_INVALID')) throw error;
  return describeError(error).replaceAll(`${JOB_FOLDER}/`, '');
}

/** Checks dotted keys of a connector. A RegExp must match; any other value must be equal. */
export function assertSettings(connector: object, expected: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(expected)) {
    const actual = key
      .split('.')
      .reduce<unknown>((parent, part) => (parent as Record<string, unknown>)?.[part], connector);
    if (value instanceof RegExp) assert.match(String(actual), value, `${key} is ${actual}`);
    else assert.deepEqual({ [key]: actual }, { [key]: value });
  }
}

/** An undefined value takes a default key away. */
export type Keys = Record<string, string | undefined>;

export interface SqlJob {
  set?: Keys;
  kafka?: Keys;
  files?: Keys;
  /** Beside `id BIGINT, name STRING, ts TIMESTAMP(3)`. */
  moreColumns?: string;
  /** The sink's column list and its PARTITIONED BY. */
  sinkColumns?: string;
  insert?: string;
}

function pairs(keys: Keys): string[] {
  return Object.entries(keys).flatMap(([key, value]) =>
    value === undefined ? [] : `'${key}' = '${value.replaceAll("'", "''")}'`,
  );
}

/** A small Flink job from the table `events` to the table `landed`. With no SET, its INSERT is on line 3. */
export function sqlJob({ set = {}, kafka, files, moreColumns, sinkColumns, insert }: SqlJob = {}): string {
  const source = {
    connector: 'kafka',
    topic: 'events',
    'properties.bootstrap.servers': 'localhost:9092',
    format: 'json',
    'scan.startup.mode': 'earliest-offset',
    ...kafka,
  };
  const sink = { connector: 'filesystem', path: 'hdfs://localhost:8020/landed', format: 'parquet', ...files };
  const columns = [
    'id BIGINT, name STRING, ts TIMESTAMP(3)',
    moreColumns,
    "WATERMARK FOR ts AS ts - INTERVAL '5' SECOND",
  ];
  return [
    ...pairs(set).map((pair) => `SET ${pair};`),
    `CREATE TABLE events (${columns.filter(Boolean).join(', ')}) WITH (${pairs(source).join(', ')});`,
    `CREATE TABLE landed ${sinkColumns ?? '(id BIGINT, name STRING, dt STRING) PARTITIONED BY (dt)'} WITH (${pairs(sink).join(', ')});`,
    insert ?? "INSERT INTO landed SELECT id, name, DATE_FORMAT(ts, 'yyyy-MM-dd') FROM events;",
  ].join('\n');
}

export interface ChunJunJob {
  reader?: object;
  writer?: object;
  setting?: object;
  names?: [reader: string, writer: string];
}

/** A small ChunJun JSON job with the columns `id` and `name`. */
export function chunJunJob({
  reader,
  writer,
  setting,
  names = ['kafkareader', 'hdfswriter'],
}: ChunJunJob = {}): string {
  const column = [
    { name: 'id', type: 'bigint' },
    { name: 'name', type: 'string' },
  ];
  const consumerSettings = { 'bootstrap.servers': 'localhost:9092' };
  const content = {
    reader: {
      name: names[0],
      parameter: { topic: 'events', mode: 'earliest-offset', codec: 'json', consumerSettings, column, ...reader },
    },
    writer: {
      name: names[1],
      parameter: { defaultFS: 'hdfs://localhost:8020', path: '/landed', fileType: 'parquet', column, ...writer },
    },
  };
  return JSON.stringify({ job: { content: [content], setting } }, null, 2);
}
