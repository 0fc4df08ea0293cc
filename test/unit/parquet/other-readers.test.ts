import assert from 'node:assert/strict';
import { test } from 'node:test';
import parquetjs from 'parquetjs-lite';
import type { Schema, SqlType } from '../../../src/base/sql-type.js';
import type { Value } from '../../../src/base/value.js';
import { query, queryValues, sqlText } from '../../support/duckdb.js';
import {
  CODECS,
  exact,
  mapScalars,
  parquetFormat,
  randomFile,
  type Sink,
  saved,
  writeGroups,
} from '../../support/parquet.js';

async function fileOf(name: string, schema: Schema, groups: Value[][][], sink: Sink = {}, zone = 'UTC') {
  return saved(name, writeGroups(await parquetFormat(schema, sink, zone), schema, ...groups));
}

/** One of DuckDB's values, in the form of `exact`. */
function fromDuck(value, type: SqlType): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case 'ARRAY':
      return value.items.map((item) => fromDuck(item, type.element));
    case 'MAP':
      return value.entries.map((entry) => [fromDuck(entry.key, type.key), fromDuck(entry.value, type.value)]);
    case 'ROW':
      return type.fields.map((field) => fromDuck(value.entries[field.name], field.type));
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return value.nanos ?? value.micros * 1000n;
    default:
      return exact(value.bytes ?? value.days ?? value.value ?? value, type);
  }
}

test('DuckDB reads random files exactly', async () => {
  // It has neither LZO nor Hadoop's LZ4, and cuts INT96 to microseconds.
  for (let seed = 200; seed < 250; seed++) {
    const { schema, rows, bytes } = await randomFile(seed, CODECS.slice(0, 5), 6);
    const found = await queryValues(`FROM ${sqlText(saved(`seed-${seed}`, bytes))}`);
    assert.deepEqual(
      found.map((row) => schema.map((field, i) => fromDuck(row[i], field.type))),
      rows.map((row) => mapScalars(row, schema, exact)),
      `seed ${seed}`,
    );
  }
});

test('a filtered read in DuckDB finds NaN, zeros, long text and text beyond the BMP', async () => {
  const schema: Schema = [
    { name: 'x', type: { kind: 'DOUBLE' } },
    { name: 'text', type: { kind: 'STRING' } },
  ];
  const long = `a${'é'.repeat(100)}`;
  const last = '\u{10ffff}'.repeat(40);
  const groups = [
    [
      [1, 'a'],
      [Number.NaN, '😀'],
      [2, '\uffee'],
    ],
    [
      [0, `${long}b`],
      [0, `${long}c`],
    ],
    [
      [-0, last],
      [-1, 'z'],
    ],
  ];
  const path = sqlText(await fileOf('filtered', schema, groups));
  const count = async (filter: string) => (await query(`SELECT count(*)::INT n FROM ${path} WHERE ${filter}`))[0].n;
  assert.equal(await count(`x = 'NaN'::DOUBLE`), 1);
  assert.equal(await count('x > 5'), 1);
  assert.equal(await count('x = 0'), 3);
  for (const [, text] of groups.flat()) assert.equal(await count(`text = ${sqlText(text as string)}`), 1);
  assert.deepEqual(await query(`SELECT min(text) a, max(text) z FROM ${path}`), [{ a: 'a', z: last }]);
  assert.deepEqual(await queryValues(`SELECT stats_min_value, stats_max_value FROM parquet_metadata(${path})`), [
    [null, null],
    ['a', '😀'],
    ['-0.0', '0.0'],
    [`a${'é'.repeat(31)}`, `a${'é'.repeat(30)}ê`],
    ['-1.0', '0.0'],
    [null, null],
  ]);
});

test('only a TIMESTAMP is shifted, and only when asked', async () => {
  const schema: Schema = [
    { name: 'wall', type: { kind: 'TIMESTAMP', precision: 9 } },
    { name: 'instant', type: { kind: 'TIMESTAMP_LTZ', precision: 9 } },
  ];
  // Berlin's clocks showed this time twice.
  const time = { millis: Date.UTC(2024, 9, 27, 2, 30), nanos: 0 };
  for (const timestamps of ['int96', 'millis', 'nanos']) {
    for (const shiftTimestamps of [false, true]) {
      const sink = { parquet: { timestamps, shiftTimestamps } };
      const path = await fileOf(`${timestamps}-${shiftTimestamps}`, schema, [[[time, time]]], sink, 'Europe/Berlin');
      const [found] = await queryValues(`FROM ${sqlText(path)}`);
      const millis = found.map((value) => Number(value.millis ?? (value.micros ?? value.nanos / 1000n) / 1000n));
      assert.deepEqual(millis, [time.millis - (shiftTimestamps ? 3_600_000 : 0), time.millis]);
    }
  }
});

test('digits finer than the unit are dropped, towards the past', async () => {
  const schema: Schema = [{ name: 't', type: { kind: 'TIMESTAMP', precision: 9 } }];
  const path = await fileOf('cut', schema, [[[{ millis: -1, nanos: 999_999 }]]], { parquet: { timestamps: 'micros' } });
  assert.deepEqual(await query(`SELECT t FROM ${sqlText(path)}`), [{ t: '1969-12-31 23:59:59.999999' }]);
});

async function readWithParquetjs(path: string) {
  const reader = await parquetjs.ParquetReader.openFile(path);
  const rows: unknown[] = [];
  const cursor = reader.getCursor();
  for (let row = await cursor.next(); row; row = await cursor.next()) rows.push(row);
  await reader.close();
  return rows;
}

test('parquetjs-lite reads flat files that have no dictionary', async () => {
  const kinds = ['BOOLEAN', 'INT', 'BIGINT', 'DOUBLE', 'STRING'];
  const schema = kinds.map((kind) => ({ name: kind, type: { kind } as SqlType }));
  const rows = Array.from({ length: 300 }, (_, i) => [i % 3 === 0, -i - 1, BigInt(i), i / 8, `😀${i % 7}`]);
  const expected = rows.map((row) => Object.fromEntries(kinds.map((kind, k) => [kind, row[k]])));
  for (const compression of ['none', 'snappy', 'gzip']) {
    const sink = { compression, parquet: { dictionary: false, pageSize: 500 } };
    const found = await readWithParquetjs(await fileOf(compression, schema, [rows, [kinds.map(() => null)]], sink));
    assert.deepEqual(found, [...expected, {}]);
  }
});

test('with the default settings parquetjs-lite reads text, and has the limits that the docs state', async () => {
  const read = async (type: SqlType, values: Value[]) =>
    readWithParquetjs(await fileOf('default', [{ name: 'v', type }], [values.map((value) => [value])]));
  const texts = Array.from({ length: 100 }, (_, i) => ['paid', 'shipped', '中文'][i % 3]);
  assert.deepEqual(
    await read({ kind: 'STRING' }, texts),
    texts.map((v) => ({ v })),
  );
  assert.deepEqual(await read({ kind: 'INT' }, [7, 7, 7]), [{ v: '7' }, { v: '7' }, { v: '7' }]);
  const [{ v: nanosOfDay }] = await read({ kind: 'TIMESTAMP', precision: 3 }, [{ millis: 86_400_001, nanos: 0 }]);
  assert.equal(Number(nanosOfDay), 1e6);
  await assert.rejects(read({ kind: 'DECIMAL', precision: 5, scale: 2 }, [1n]), /DECIMAL/);
  const time: Schema = [{ name: 't', type: { kind: 'TIMESTAMP', precision: 3 } }];
  const millis = await fileOf('millis', time, [[[{ millis: 1, nanos: 0 }]]], { parquet: { timestamps: 'millis' } });
  await assert.rejects(readWithParquetjs(millis), /Cannot convert a BigInt/);
});
