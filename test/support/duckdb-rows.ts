import assert from 'node:assert/strict';
import type { DuckDBValue } from '@duckdb/node-api';
import { z } from 'zod';
import { timeToText } from '../../src/base/render.js';
import type { SqlType } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import { queryValues, sqlText } from './duckdb.js';
import { exact, mapScalars } from './parquet.js';
import type { StoredRows } from './row-dump.js';

function duckType(type: SqlType): string {
  if (type.kind === 'ARRAY') return `${duckType(type.element)}[]`;
  if (type.kind === 'MAP') return `MAP(${duckType(type.key)}, ${duckType(type.value)})`;
  if (type.kind === 'ROW') return `STRUCT(${type.fields.map((field) => `${field.name} ${duckType(field.type)}`)})`;
  if (type.kind === 'DECIMAL') return `DECIMAL(${type.precision},${type.scale})`;
  if (type.kind.startsWith('TIMESTAMP'))
    return 'precision' in type && type.precision > 6 ? 'TIMESTAMP_NS' : 'TIMESTAMP';
  // Its TIME ends at microseconds, and its BLOB does not take base64.
  return ['STRING', 'BYTES', 'TIME'].includes(type.kind) ? 'VARCHAR' : type.kind;
}

function sourceOf({ path, sink, schema }: StoredRows): string {
  const columns = `columns = {${schema.map(({ name, type }) => `${sqlText(name)}: ${sqlText(duckType(type))}`)}}`;
  const start = `${sqlText(path)}, hive_partitioning = false`;
  if (sink.format === 'json') return `read_json(${start}, format = 'newline_delimited', ${columns})`;
  if (sink.format !== 'csv') return `read_parquet(${start})`;
  const { delimiter, quote, nullLiteral } = z.object(outputFormatKeys).parse(sink).csv;
  const marks = `delim = ${sqlText(delimiter)}, quote = ${sqlText(quote ?? '')}, escape = ${sqlText(quote ?? '')}`;
  const nulls = `nullstr = ${sqlText(nullLiteral)}, allow_quoted_nulls = false`;
  return `read_csv(${start}, auto_detect = false, header = false, new_line = '\\n', ${marks}, ${nulls}, ${columns})`;
}

// biome-ignore lint/suspicious/noExplicitAny: each of DuckDB's classes has fields of its own.
function fromDuck(value: any, type: SqlType): unknown {
  if (value === null) return null;
  if (type.kind === 'ARRAY') return value.items.map((item: DuckDBValue) => fromDuck(item, type.element));
  if (type.kind === 'ROW') return type.fields.map((field) => fromDuck(value.entries[field.name], field.type));
  if (type.kind === 'MAP') {
    const entries: { key: DuckDBValue; value: DuckDBValue }[] = value.entries;
    return entries.map((entry) => [fromDuck(entry.key, type.key), fromDuck(entry.value, type.value)]);
  }
  if (type.kind === 'BYTES') return exact(value.bytes ?? Buffer.from(value, 'base64'), type);
  if (typeof value !== 'object') return exact(value, type);
  return 'micros' in value ? value.micros * 1000n : BigInt(value.nanos ?? value.days ?? value.value);
}

/** CSV, JSON or Parquet. `path` may be a glob. */
export async function assertDuckDbReads(file: StoredRows, rows: Value[][]) {
  const { path, schema } = file;
  const found = await queryValues(`SELECT * FROM ${sourceOf(file)}`);
  assert.equal(found.length, rows.length, path);
  const written = (value: never, type: SqlType) => exact(type.kind === 'TIME' ? timeToText(value) : value, type);
  for (const [i, row] of rows.entries()) {
    const read = schema.map(({ type }, column) => fromDuck(found[i][column], type));
    assert.deepEqual({ path, row: read }, { path, row: mapScalars(row, schema, written) });
  }
}
