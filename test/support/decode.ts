import assert from 'node:assert/strict';
import { toJsonText } from '../../src/base/render.js';
import { formatType, type Schema } from '../../src/base/sql-type.js';
import { type Connector, type ConnectorInput, connectorSchema } from '../../src/config/schema/connector.js';
import { createDecoder, resolveSchema } from '../../src/decode/create.js';
import type { Decoder } from '../../src/decode/decoder.js';
import { rowsOf } from './random-rows.js';
import { makeRecords } from './records.js';

export type Columns = ConnectorInput['schema'];
export type SourceSettings = Partial<ConnectorInput['source']>;
export type Items = Parameters<typeof makeRecords>[0];

export function connectorOf(schema: Columns, source: SourceSettings = {}, timeZone = 'UTC'): Connector {
  const where = { brokers: 'localhost:9092', topics: 'orders' };
  return connectorSchema.parse({
    name: 'orders',
    source: { ...where, ...source },
    schema,
    timeZone,
    sink: { path: '/t' },
  });
}

export function columnsOf(schema: Schema): Record<string, string> {
  return Object.fromEntries(schema.map(({ name, type }) => [name, formatType(type)]));
}

export async function decoderOf(schema: Columns, source?: SourceSettings, timeZone?: string): Promise<Decoder> {
  const connector = connectorOf(schema, source, timeZone);
  return createDecoder(connector, await resolveSchema(connector));
}

/** Decodes the items as one batch, and checks that every record is accounted for and no column holds half a row. */
export function decodeWith(decoder: Decoder, items: Items) {
  const { rows, recordOf, changeKinds, rejects, tombstones, filtered } = decoder.decode(makeRecords(items));
  for (const column of rows.columns) assert.equal(column.length, rows.length);
  const records = [...recordOf.subarray(0, rows.length)];
  assert.equal(new Set(records).size + rejects.length + tombstones + filtered, items.length);
  const values = rowsOf(rows);
  return {
    values,
    /** Each row's cells as JSON, joined by `|`. */
    lines: values.map((row) => row.map((cell, i) => toJsonText(cell, decoder.schema[i].type)).join('|')),
    records,
    changeKinds: changeKinds && [...changeKinds.subarray(0, rows.length)],
    rejects,
    tombstones,
    filtered,
  };
}

/** A record, and either the rows that it gives, joined by newlines, or its reject's reason. */
export type Case = readonly [Items[number], string | RegExp];

/** The cases go through in one batch, so a reject that leaves something behind spoils its neighbours. */
export function assertCases(decoder: Decoder, cases: readonly Case[]): void {
  const { lines, records, rejects } = decodeWith(
    decoder,
    cases.map(([item]) => item),
  );
  for (const [record, [item, expected]] of cases.entries()) {
    const reason = rejects.find((reject) => reject.record === record)?.reason;
    const found = reason ?? lines.filter((_, row) => records[row] === record).join('\n');
    const message = `${String(item).slice(0, 200)} gave ${found.slice(0, 300)}, not ${expected}`;
    assert.ok(typeof expected === 'string' ? found === expected : reason && expected.test(reason), message);
  }
}

/** Cases for one column `v`, each given as its JSON value. */
export async function assertValues(
  type: string,
  cases: readonly (readonly [string, string | RegExp])[],
  source?: SourceSettings,
  timeZone?: string,
): Promise<void> {
  const decoder = await decoderOf({ v: type }, source, timeZone);
  assertCases(
    decoder,
    cases.map(([value, expected]) => [`{"v":${value}}`, expected]),
  );
}
