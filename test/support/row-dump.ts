import assert from 'node:assert/strict';
import { z } from 'zod';
import { decimalToText, timeToText } from '../../src/base/render.js';
import type { Schema, SqlType } from '../../src/base/sql-type.js';
import type { TimeValue, Value } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import type { Artifact } from '../../tools/cluster/maven.js';
import { HADOOP_CLIENT, runJava } from './java.js';
import { exact } from './parquet.js';
import type { Sink } from './row-formats.js';

const alone = (id: string): Artifact => ({ id, exclude: ['*:*'] });

const JARS: Artifact[] = [
  ...HADOOP_CLIENT,
  'org.apache.avro:avro:1.12.0',
  'com.github.luben:zstd-jni:1.5.6-6',
  'org.lz4:lz4-java:1.8.0',
  'io.airlift:aircompressor:0.27',
  ...['serde', 'common', 'storage-api'].map((name) => alone(`org.apache.hive:hive-${name}:4.0.1`)),
  ...['common', '0.23'].map((name) => alone(`org.apache.hive.shims:hive-shims-${name}:4.0.1`)),
  alone('com.google.guava:guava:22.0'),
];

export interface StoredRows {
  path: string;
  sink: Sink;
  schema: Schema;
}

const holdsHiveRows = (sink: Sink) => sink.format === 'hive-text' || sink.sequenceFile?.layout === 'hive-text';

function hiveType(type: SqlType): string {
  if (type.kind === 'ARRAY') return `array<${hiveType(type.element)}>`;
  if (type.kind === 'MAP') return `map<${hiveType(type.key)},${hiveType(type.value)}>`;
  if (type.kind === 'ROW') return `struct<${type.fields.map((field) => `${field.name}:${hiveType(field.type)}`)}>`;
  if (type.kind === 'DECIMAL') return `decimal(${type.precision},${type.scale})`;
  const renamed: Record<string, string> = { BYTES: 'binary', TIME: 'string', TIMESTAMP_LTZ: 'timestamp' };
  return renamed[type.kind] ?? type.kind.toLowerCase();
}

/** The table properties that docs/output-formats.md gives. */
function serdeOf({ sink, schema }: StoredRows) {
  const { hiveText } = z.object(outputFormatKeys).parse(sink);
  return {
    columns: schema.map(({ name }) => name).join(),
    'columns.types': schema.map(({ type }) => hiveType(type)).join(':'),
    'field.delim': hiveText.delimiter,
    'collection.delim': hiveText.collectionDelimiter,
    'mapkey.delim': hiveText.mapKeyDelimiter,
    'serialization.null.format': hiveText.nullLiteral,
    'serialization.encoding': hiveText.charset,
    ...(hiveText.escape && { 'escape.delim': hiveText.escape, 'serialization.escape.crlf': true }),
  };
}

/** Each file's rows as Java reads them, or the stack trace that it gave. */
export async function dumpWithJava(files: StoredRows[]): Promise<(unknown[] | string)[]> {
  const readers: Record<string, string> = { avro: 'avro', 'sequence-file': 'sequence' };
  const requests = files.map((file) => ({
    path: file.path,
    reader: readers[file.sink.format ?? ''] ?? 'lines',
    serde: holdsHiveRows(file.sink) ? serdeOf(file) : undefined,
  }));
  const output = await runJava('RowDump', JARS, [], requests.map((request) => JSON.stringify(request)).join('\n'));
  return output
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Java's maps have an order of their own. */
function comparable(value: unknown, type: SqlType, scalar: (value: never, type: SqlType) => unknown): unknown {
  if (value === null) return null;
  const items = value as unknown[][];
  if (type.kind === 'ARRAY') return items.map((item) => comparable(item, type.element, scalar));
  if (type.kind === 'ROW') return items.map((item, i) => comparable(item, type.fields[i].type, scalar));
  if (type.kind !== 'MAP') return scalar(value as never, type);
  return new Map(items.map(([key, item]) => [comparable(key, type.key, scalar), comparable(item, type.value, scalar)]));
}

const withoutLastZeros = (text: string) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);

function dumped(text: string, { kind }: SqlType) {
  if (kind === 'FLOAT' || kind === 'DOUBLE') return Number(text);
  return kind === 'DECIMAL' ? withoutLastZeros(text) : text;
}

export function assertDumped(dump: unknown[] | string, { path, sink, schema }: StoredRows, rows: Value[][]) {
  if (typeof dump === 'string') assert.fail(`${path}: ${dump}`);
  const written = (value: never, type: SqlType) => {
    if (type.kind === 'FLOAT' || type.kind === 'DOUBLE') return value;
    if (type.kind === 'DECIMAL') return withoutLastZeros(decimalToText(value, type.scale));
    // Hive has no TIME, and takes it as a string.
    return String(exact(type.kind === 'TIME' && holdsHiveRows(sink) ? timeToText(value as TimeValue) : value, type));
  };
  const type: SqlType = { kind: 'ROW', fields: schema };
  assert.equal(dump.length, rows.length, path);
  for (const [i, row] of rows.entries()) {
    assert.deepEqual({ path, row: comparable(dump[i], type, dumped) }, { path, row: comparable(row, type, written) });
  }
}
