import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETE, INSERT, UPDATE_AFTER, UPDATE_BEFORE } from '../../../src/base/decoded.js';
import { hasCode } from '../../../src/base/errors.js';
import { detectFormat } from '../../../src/formats/detect.js';
import { inputOf, readRows } from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { formatOf, largeFile, PLANS, randomFile, type Sink, schemaOf, writeRows } from '../../support/row-formats.js';

const KINDS = Object.keys(PLANS) as (keyof typeof PLANS)[];
const SEEDS = Number(process.env.SEEDS ?? 24);

for (const kind of KINDS) {
  test(`${kind}: random files and merges read back exactly`, async () => {
    let total = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const { name, format, rows, bytes } = await randomFile(kind, seed, 60);
      assert.deepEqual(await readRows(format, bytes), rows, name);
      total += rows.length;
    }
    assert.ok(total > SEEDS * 20, `only ${total} rows were fit`);
  });
}

test('rows cross the edges of blocks and reads, within a character too', async () => {
  const sinks: Sink[] = [
    { format: 'avro' },
    { format: 'csv', compression: 'zstd' },
    { format: 'hive-text', hiveText: { charset: 'GBK' } },
    { format: 'sequence-file', compression: 'lz4' },
  ];
  for (const sink of sinks) {
    const { name, format, rows, bytes } = await largeFile(sink);
    assert.deepEqual(await readRows(format, bytes), rows, name);
  }
});

test('text shows times that no decoder takes: past 9999, before the year 0, and finer than the type', async () => {
  const schema = schemaOf({ day: 'DATE', at: 'TIMESTAMP(0)' });
  const rows = [4_000_000, -800_000].map((day) => [day, { millis: day * 86_400_000 + 1, nanos: 5 }]);
  for (const name of ['json', 'csv', 'hive-text'] as const) {
    const format = await formatOf({ format: name }, schema);
    assert.deepEqual(await readRows(format, await writeRows(format, schema, rows)), rows, name);
  }
});

test('an update is written as a delete and an insert, as Flink does', async () => {
  const schema = schemaOf({ id: 'INT', $change: 'TINYINT' });
  const rows = [INSERT, UPDATE_BEFORE, UPDATE_AFTER, DELETE].map((kind, id) => [id, kind]);
  const starts = {
    'debezium-json': '{"before":null,"after":{"id":0},"op":"c"}\n{"before":{"id":1},"after":null,"op":"d"}\n',
    'canal-json': '{"data":[{"id":0}],"type":"INSERT"}\n{"data":[{"id":1}],"type":"DELETE"}\n',
  };
  for (const [name, start] of Object.entries(starts)) {
    const format = await formatOf({ format: name } as Sink, schema);
    const bytes = await writeRows(format, schema, rows);
    assert.equal(bytes.toString().slice(0, start.length), start);
    assert.deepEqual(
      await readRows(format, bytes),
      [INSERT, DELETE, INSERT, DELETE].map((kind, id) => [id, kind]),
    );
  }
});

test('Avro files and SequenceFiles are read with no settings', async () => {
  for (let seed = 0; seed < 16; seed++) {
    for (const kind of ['avro', 'sequenceFile'] as const) {
      const { name, rows, bytes } = await randomFile(kind, seed, 15);
      const found = await detectFormat(inputOf(bytes));
      assert.ok(found, name);
      assert.deepEqual(await readRows(found.format, bytes), rows, name);
    }
  }
  assert.equal(await detectFormat(inputOf(Buffer.from('a,b\n'))), undefined);
});

test('a damaged file gives an error that names it, and a cut one never gives a wrong row', async () => {
  const random = new Random(5);
  for (const kind of KINDS) {
    for (let seed = 0; seed < 8; seed++) {
      const { name, format, rows, bytes } = await randomFile(kind, seed, 12);
      const read = (damaged: Buffer) =>
        readRows(format, damaged).catch((error) => {
          assert.ok(hasCode(error, 'FILE_CORRUPT', 'SCHEMA_INCOMPATIBLE', 'LIMIT_EXCEEDED'), `${name}: ${error.stack}`);
          assert.equal(error.place, '/table/part-0');
          return [];
        });
      for (let round = 0; round < 4 && bytes.length > 0; round++) {
        const flipped = Buffer.from(bytes);
        flipped[random.below(bytes.length)] ^= 1 << random.below(8);
        await read(flipped);
        const start = await read(bytes.subarray(0, random.below(bytes.length)));
        assert.deepEqual(start, rows.slice(0, start.length), name);
      }
    }
  }
});
