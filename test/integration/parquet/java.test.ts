import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import type { Schema, SqlType } from '../../../src/base/sql-type.js';
import type { Value } from '../../../src/base/value.js';
import { needs } from '../../support/cluster.js';
import { HADOOP_CLIENT, runJava } from '../../support/java.js';
import {
  CODECS,
  Collected,
  exact,
  inputOf,
  mapScalars,
  parquetFormat,
  randomFile,
  saved,
  writeGroups,
} from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { randomRows } from '../../support/random-rows.js';

const JARS = [...HADOOP_CLIENT, 'org.apache.parquet:parquet-hadoop:1.15.2', 'org.lz4:lz4-java:1.8.0'];

interface Dump {
  schema: string;
  rows: unknown[];
  groups: { rows: number; chunks: { path: string; codec: string; nulls: number; bounds: string[] | null }[] }[];
  searches: { column: number; read: number; found: number }[];
}

interface Case {
  name: string;
  schema: Schema;
  rows: Value[][];
  bytes: Buffer;
}

const INT: SqlType = { kind: 'INT' };
const TYPES: SqlType[] = [
  ...(['BOOLEAN', 'TINYINT', 'SMALLINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'STRING', 'BYTES', 'DATE'] as const).map(
    (kind) => ({ kind }),
  ),
  { kind: 'DECIMAL', precision: 9, scale: 2 },
  { kind: 'DECIMAL', precision: 38, scale: 0 },
  { kind: 'TIME', precision: 0 },
  { kind: 'TIMESTAMP', precision: 3 },
  { kind: 'TIMESTAMP_LTZ', precision: 3 },
  { kind: 'ARRAY', element: INT },
  { kind: 'MAP', key: INT, value: { kind: 'ROW', fields: [{ name: 'f', type: INT }] } },
];

async function makeCases() {
  const cases: Case[] = [];
  for (let seed = 100; seed < 170; seed++) {
    const { format, schema, rows, bytes } = await randomFile(seed);
    cases.push({ name: `seed-${seed}`, schema, rows, bytes });
    if (seed % 5 !== 0) continue;
    const merged = new Collected();
    await format.merge?.([inputOf(bytes), inputOf(bytes)], merged, 20_000);
    cases.push({ name: `merged-${seed}`, schema, rows: [...rows, ...rows], bytes: merged.bytes });
  }
  const schema = TYPES.map((type, i) => ({ name: `c${i}`, type }));
  for (const timestamps of ['int96', 'micros']) {
    const rows = randomRows(new Random(1), schema, 300);
    const bytes = writeGroups(await parquetFormat(schema, { parquet: { timestamps } }), schema, rows);
    cases.push({ name: timestamps, schema, rows, bytes });
  }
  const texts: Schema = [{ name: 'c0', type: { kind: 'STRING' } }];
  for (const [i, codec] of CODECS.entries()) {
    const rows = Array.from({ length: 3000 }, (_, row) => [`${row} `.repeat(60)]);
    const format = await parquetFormat(texts, { ...codec, parquet: { ...codec.parquet, pageSize: '1MB' } });
    cases.push({ name: `large-page-${i}`, schema: texts, rows, bytes: writeGroups(format, texts, rows) });
  }
  return cases;
}

function parse(text: string, { kind }: SqlType) {
  if (kind === 'STRING' || kind === 'BYTES') return text;
  if (kind === 'BOOLEAN') return BigInt(text === 'true');
  return kind === 'FLOAT' || kind === 'DOUBLE' ? Number(text) : BigInt(text);
}

describe('parquet-hadoop', needs('java'), () => {
  let files: (Case & { dump: Dump; expected: unknown[][] })[];
  const dumpOf = (name: string) => files.find((file) => file.name === name)?.dump as Dump;

  before(async () => {
    const cases = await makeCases();
    const lines = (
      await runJava(
        'ParquetDump',
        JARS,
        cases.map(({ name, bytes }) => saved(name, bytes)),
      )
    ).split('\n');
    files = cases.map((each, i) => ({
      ...each,
      dump: JSON.parse(lines[i]),
      expected: each.rows.map((row) => mapScalars(row, each.schema, exact)),
    }));
  });

  test('reads every value, with every codec', () => {
    for (const { name, schema, dump, expected } of files) {
      assert.deepEqual(
        dump.rows.map((row) => mapScalars(row, schema, parse)),
        expected,
        name,
      );
    }
    const codecs = CODECS.map((_, i) => dumpOf(`large-page-${i}`).groups[0].chunks[0].codec);
    assert.deepEqual(codecs, ['UNCOMPRESSED', 'SNAPPY', 'GZIP', 'ZSTD', 'LZ4_RAW', 'LZ4', 'LZO']);
  });

  test('sees the schema that Hive expects', () => {
    const expected = (timestamps: string) =>
      `message schema { optional boolean c0; optional int32 c1 (INTEGER(8,true)); optional int32 c2 (INTEGER(16,true));
      optional int32 c3; optional int64 c4; optional float c5; optional double c6; optional binary c7 (STRING);
      optional binary c8; optional int32 c9 (DATE); optional fixed_len_byte_array(4) c10 (DECIMAL(9,2));
      optional fixed_len_byte_array(16) c11 (DECIMAL(38,0)); optional int32 c12 (TIME(MILLIS,false)); ${timestamps}
      optional group c15 (LIST) { repeated group list { optional int32 element; } }
      optional group c16 (MAP) { repeated group key_value { required int32 key; optional group value { optional int32 f; } } } }`.replace(
        /\s+/g,
        ' ',
      );
    assert.equal(dumpOf('int96').schema, expected('optional int96 c13; optional int96 c14;'));
    assert.equal(
      dumpOf('micros').schema,
      expected('optional int64 c13 (TIMESTAMP(MICROS,false)); optional int64 c14 (TIMESTAMP(MICROS,true));'),
    );
  });

  test('finds true null counts, and bounds that are tight unless a value is long', () => {
    let checked = 0;
    for (const { name, schema, dump, expected } of files) {
      let from = 0;
      for (const group of dump.groups) {
        const rows = expected.slice(from, from + group.rows);
        from += group.rows;
        for (const { path, nulls, bounds } of group.chunks.filter((chunk) => !chunk.path.includes('.'))) {
          const column = Number(path.slice(1));
          const values = rows.map((row) => row[column] as number).filter((value) => value !== null);
          assert.equal(nulls, rows.length - values.length, `${name} ${path}`);
          const unordered = values.length === 0 || values.some(Number.isNaN) || dump.schema.includes(`int96 ${path};`);
          assert.equal(bounds === null, unordered, `${name} ${path}`);
          if (bounds === null) continue;
          const [min, max] = bounds.map((bound) => parse(bound, schema[column].type) as number);
          const sorted = values.toSorted((a, b) => Number(a > b) - Number(a < b));
          const [least, greatest] = [sorted[0], sorted[sorted.length - 1]];
          assert.ok(String(least).length > 128 ? min < least : min === least, `${name} ${path} ${min} ${least}`);
          assert.ok(
            String(greatest).length > 128 ? max > greatest : max === greatest,
            `${name} ${path} ${max} ${greatest}`,
          );
          checked++;
        }
      }
    }
    assert.ok(checked > 200);
  });

  test('skips row groups by a filter, and never one that holds a match', () => {
    for (const { name, dump, expected } of files) {
      for (const { column, found } of dump.searches) {
        const wanted = expected[expected.length >> 1][column];
        assert.equal(found, expected.filter((row) => Object.is(row[column], wanted)).length, `${name} c${column}`);
      }
    }
    assert.ok(files.flatMap(({ dump, rows }) => dump.searches.filter(({ read }) => read < rows.length)).length > 10);
  });
});
