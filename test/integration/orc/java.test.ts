import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import type { Schema, SqlType } from '../../../src/base/sql-type.js';
import type { TimeValue, Value } from '../../../src/base/value.js';
import type { FileFormat } from '../../../src/formats/format.js';
import { needs } from '../../support/cluster.js';
import { HADOOP_CLIENT, runJava } from '../../support/java.js';
import { orcFormat, randomOrcFile } from '../../support/orc.js';
import { readRows, writeGroups } from '../../support/parquet.js';
import { Random } from '../../support/random.js';

const ORC_CORE = [
  ...HADOOP_CLIENT,
  'org.apache.orc:orc-core:2.1.3',
  { id: 'org.apache.hive:hive-storage-api:2.8.1', exclude: ['*:*'] },
  'org.apache.commons:commons-lang3:3.17.0',
  'com.google.protobuf:protobuf-java:3.25.5',
];
const FIRST_SEED = Number(process.env.SEED ?? 0);
const SEEDS = Number(process.env.SEEDS ?? 48);

/** A value as OrcCheck.java prints it. */
function printed(value: Value, type: SqlType): unknown {
  if (value === null) return null;
  const time = value as TimeValue;
  const parts = value as Value[];
  switch (type.kind) {
    case 'BOOLEAN':
      return value ? '1' : '0';
    case 'FLOAT':
    case 'DOUBLE':
      return String(Number.isNaN(value) ? 0x7ff8n << 48n : new BigInt64Array(Float64Array.of(Number(value)).buffer)[0]);
    case 'STRING':
    case 'BYTES':
      return Buffer.from(value as string).toString('hex');
    case 'TIME':
      return String(time.millis * 1e6 + time.nanos);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return `${time.millis}:${time.nanos}`;
    case 'ARRAY':
      return parts.map((element) => printed(element, type.element));
    case 'MAP':
      return (value as Value[][]).map(([key, item]) => [printed(key, type.key), printed(item, type.value)]);
    case 'ROW':
      return type.fields.map((field, i) => printed(parts[i], field.type));
    default:
      return String(value);
  }
}

interface Sample {
  schema: Schema;
  format: FileFormat;
  rows: Value[][];
  bytes: Buffer;
}

async function sample(types: SqlType[], rows: Value[][], sink: Parameters<typeof orcFormat>[1] = {}): Promise<Sample> {
  const schema = types.map((type, i) => ({ name: `c${i}`, type }));
  const format = await orcFormat(schema, sink);
  return { schema, format, rows, bytes: writeGroups(format, schema, rows) };
}

const STRING: SqlType = { kind: 'STRING' };
const SMALL_GROUPS = { orc: { rowIndexStride: 1000 } };
const times = <T>(count: number, make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));

function events(compression: string) {
  const random = new Random(1);
  const rows = times(15_000, (i) => [
    BigInt(i),
    `user_${random.below(1e5)}`,
    random.below(1e6) / 100,
    random.pick(['created', 'paid', 'shipped']),
    { millis: 1.7e12 + 9 * i, nanos: 0 },
  ]);
  return sample([{ kind: 'BIGINT' }, STRING, { kind: 'DOUBLE' }, STRING, { kind: 'TIMESTAMP', precision: 3 }], rows, {
    compression,
  });
}

const NAMED: Record<string, () => Promise<Sample>> = {
  empty: () => sample([STRING], []),
  // Each row group holds all of the range, so only a Bloom filter can skip one.
  bloom: () =>
    sample(
      [{ kind: 'INT' }],
      times(5000, (i) => [(i % 1000) * 5 + Math.floor(i / 1000)]),
      { orc: { rowIndexStride: 1000, bloomFilterColumns: ['c0'] } },
    ),
  noBloom: () =>
    sample(
      [{ kind: 'INT' }],
      times(5000, (i) => [(i % 1000) * 5 + Math.floor(i / 1000)]),
      SMALL_GROUPS,
    ),
  textOrder: () =>
    sample(
      [STRING, STRING, STRING],
      times(2000, (i) => [i % 2 ? '\uffee' : '😀', i % 2 ? 'a\uffee' : 'a😀', `${'é'.repeat(600)}${i}`]),
      SMALL_GROUPS,
    ),
  // A dictionary that stops paying after two row groups, and a first null that comes late.
  drift: () =>
    sample(
      [STRING],
      times(14_000, (i) => [i < 2000 ? 'same' : i === 12_345 ? null : `value ${i}`]),
      SMALL_GROUPS,
    ),
  statistics: () =>
    sample(
      [{ kind: 'INT' }, { kind: 'BOOLEAN' }, STRING, { kind: 'TIMESTAMP', precision: 9 }],
      times(2500, (i) => [i - 5, i < 7, i === 0 ? null : `v${i}`, { millis: 1000 * i - 1500_000, nanos: 7 }]),
      SMALL_GROUPS,
    ),
  snappy: () => events('snappy'),
  zlib: () => events('zlib'),
};

describe("Java's orc-core", needs('java'), () => {
  const folder = mkdtempSync(join(tmpdir(), 'orc-'));
  const files = new Map<string, Sample>();
  const reports = new Map();

  before(async () => {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) files.set(`seed-${seed}`, await randomOrcFile(seed));
    for (const [name, make] of Object.entries(NAMED)) files.set(name, await make());
    for (const [name, { bytes }] of files) writeFileSync(join(folder, name), bytes);
    const paths = [...files.keys()].map((name) => join(folder, name)).join('\n');
    const lines = (await runJava('OrcCheck', ORC_CORE, [], paths)).split('\n');
    for (const [i, name] of [...files.keys()].entries()) reports.set(name, JSON.parse(lines[i]));
  });
  after(() => rmSync(folder, { recursive: true }));

  test('reads every value back', () => {
    for (const [name, { schema, rows }] of files) {
      const report = reports.get(name);
      assert.equal(report.rows.length, rows.length, name);
      assert.equal(report.proleptic, true);
      for (const [i, row] of rows.entries()) {
        const expected = JSON.stringify(printed(row, { kind: 'ROW', fields: schema }));
        assert.equal(JSON.stringify(report.rows[i]), expected, `${name} row ${i} of ${report.type}`);
      }
    }
  });

  test('loses no row to a seek or a search argument, and skips row groups', () => {
    const faults = [...reports].flatMap(([name, { type, faults }]) =>
      faults.map((fault) => `${name} ${type}: ${fault}`),
    );
    assert.deepEqual(faults, []);
    assert.ok(reports.get('snappy').skipped > 0);
    assert.ok(reports.get('bloom').skipped > reports.get('noBloom').skipped);
  });

  test("reads a file's statistics", () => {
    const statistics = reports.get('statistics').statistics.map((hex) => Buffer.from(hex, 'hex').toString());
    assert.deepEqual(statistics, [
      'count: 2500 hasNull: false',
      'count: 2500 hasNull: false min: -5 max: 2494 sum: 3111250',
      'count: 2500 hasNull: false true: 7',
      'count: 2499 hasNull: true min: v1 max: v999 sum: 11388',
      'count: 2500 hasNull: false min: 1969-12-31 23:35:00.000000007 max: 1970-01-01 00:16:39.000000007',
    ]);
  });

  test('writes files that are no smaller by a tenth', () => {
    for (const name of ['snappy', 'zlib']) {
      const ratio = readFileSync(join(folder, name)).length / readFileSync(join(folder, `${name}.java`)).length;
      assert.ok(ratio < 1.1, `${name}: ${ratio}`);
    }
  });

  test('writes files that our reader reads back', async () => {
    for (const [name, { format, rows }] of files) {
      assert.deepEqual(await readRows(format, readFileSync(join(folder, `${name}.java`))), rows, name);
    }
  });
});
