import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOk, scratchFolder, writeJob } from '../../test/support/cli.js';

const SCHEMA = {
  id: 'BIGINT',
  userName: 'STRING',
  tiny: 'TINYINT',
  ratio: 'DOUBLE',
  price: 'DECIMAL(20,2)',
  paid: 'BOOLEAN',
  born: 'DATE',
  seen: 'TIMESTAMP(3)',
  tags: 'ARRAY<STRING>',
  counts: 'MAP<STRING, INT>',
  place: 'ROW<city STRING, zip INT>',
  kind: 'STRING',
};

const FLAT = ['id', 'userName', 'price', 'kind'];

/** As producers send them, and as Spark prints them once its times are formatted. */
export const RECORDS: Record<string, unknown>[] = [
  {
    id: 1,
    userName: 'a,b "c" \\ 中文😀',
    tiny: -128,
    ratio: 0.1,
    price: 1234567890123.45,
    paid: true,
    born: '1969-12-31',
    seen: '2024-05-20 03:04:05.678',
    tags: ['x', 'y'],
    counts: { a: 1 },
    place: { city: 'Köln', zip: 50667 },
    kind: '03:00/a b',
  },
  { id: 2, userName: 'b', price: -0.01, paid: false, seen: '1960-01-01 00:00:00.001', tags: [], kind: 'plain' },
  { id: 3, userName: 'c', price: 7 },
];

/** It comes in a second run, with a column that the first did not have. */
export const LATER = { id: 4, userName: 'd', price: 1, kind: 'plain', coupon: 'NEW' };

export const SINKS: Record<string, object> = {
  parquet: { format: 'parquet' },
  orc: { format: 'orc' },
  text: { format: 'hive-text', hiveText: { delimiter: ',', escape: '\\' } },
  sequence: { format: 'sequence-file', sequenceFile: { layout: 'hive-text' } },
  avro: { format: 'avro' },
  json: { format: 'json' },
  csv: { format: 'csv' },
};

export function columnsOf(table: string): string[] {
  return table === 'csv' ? FLAT : Object.keys(SCHEMA);
}

/** Runs one job for each format, and then again with one more column and one more record. */
export async function landTables(uri: string): Promise<void> {
  const folder = scratchFolder();
  const file = join(folder, 'records.json');
  for (const [records, more] of [[RECORDS, {}] as const, [[...RECORDS, LATER], { coupon: 'STRING' }] as const]) {
    writeFileSync(file, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    const jobs = Object.entries(SINKS).map(([table, sink]) => ({
      name: table,
      source: { file, format: 'json' },
      schema: { ...Object.fromEntries(columnsOf(table).map((name) => [name, SCHEMA[name]])), ...more },
      sink: {
        ...sink,
        path: join(folder, table),
        partitionBy: { kind: 'kind' },
        partitionCommit: { policies: ['metastore', 'success-file'] },
        metastore: { uri, table: `t_${table}` },
      },
    }));
    await runOk(['run', writeJob(jobs.map((job) => JSON.stringify(job)).join('\n---\n')), '--until-end', '--seal-all']);
  }
}
