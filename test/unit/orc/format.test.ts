import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hasCode } from '../../../src/base/errors.js';
import type { Schema, SqlType } from '../../../src/base/sql-type.js';
import { readOrcSchema } from '../../../src/formats/orc/format.js';
import { openOrcFile } from '../../../src/formats/orc/read/orc-file.js';
import { orcColumns } from '../../../src/formats/orc/types.js';
import { merged, orcFormat, randomOrcFile } from '../../support/orc.js';
import { Collected, inputOf, readRows, writeGroups } from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { toBatch } from '../../support/random-rows.js';

const schemaOf = (...types: SqlType[]): Schema => types.map((type, i) => ({ name: `c${i}`, type }));
const TEXT = schemaOf({ kind: 'BIGINT' }, { kind: 'STRING' });
const stripeRows = async (bytes: Buffer) => (await openOrcFile(inputOf(bytes))).stripes.map((stripe) => stripe.rows);

function textRows(from: number, count: number) {
  const random = new Random(from);
  return Array.from({ length: count }, (_, i) => [BigInt(from + i), random.next().toString(36)]);
}

test('random files read back', async () => {
  for (let seed = 1000; seed < 1036; seed++) {
    const { format, rows, bytes } = await randomOrcFile(seed);
    assert.deepEqual(await readRows(format, bytes), rows, `seed ${seed}`);
  }
});

test('a file can be read by its own schema, whatever its codec', async () => {
  const time = { millis: 5, nanos: 6 };
  const schema = schemaOf(
    { kind: 'TIME', precision: 9 },
    { kind: 'TIMESTAMP_LTZ', precision: 9 },
    { kind: 'MAP', key: { kind: 'STRING' }, value: { kind: 'DECIMAL', precision: 20, scale: 2 } },
  );
  const rows = [[time, time, [['a', 5n]]]];
  const bytes = writeGroups(
    await orcFormat(schema, { compression: 'lz4', orc: { instants: 'instant' } }),
    schema,
    rows,
  );
  assert.deepEqual(await readOrcSchema(inputOf(bytes)), schema);
  assert.deepEqual(await readRows(await orcFormat(schema, { orc: { instants: 'instant' } }), bytes), rows);
  await assert.rejects(readRows(await orcFormat(TEXT), bytes), { code: 'SCHEMA_INCOMPATIBLE' });
});

test("an instant is stored as the job's wall time", async () => {
  const schema = schemaOf({ kind: 'TIMESTAMP_LTZ', precision: 3 });
  const format = await orcFormat(schema, {}, 'Asia/Tokyo');
  const bytes = writeGroups(format, schema, [[{ millis: 0, nanos: 0 }]]);
  assert.deepEqual(await readRows(format, bytes), [[{ millis: 0, nanos: 0 }]]);
  const stored = await orcFormat(await readOrcSchema(inputOf(bytes)));
  assert.deepEqual(await readRows(stored, bytes), [[{ millis: 9 * 3_600_000, nanos: 0 }]]);
});

test('only fractions of the last second of 1969 are unfit, at any depth', async () => {
  const timestamp: SqlType = { kind: 'TIMESTAMP', precision: 9 };
  const schema = schemaOf(timestamp, {
    kind: 'MAP',
    key: { kind: 'INT' },
    value: { kind: 'ARRAY', element: timestamp },
  });
  const at = (millis: number) => ({ millis, nanos: 999_999 });
  const rows = [
    [at(-1001), []],
    [at(-999), null],
    [at(-1000), [[1, [at(0), null]]]],
    [null, []],
    [at(0), [[1, [at(5), at(-1)]]]],
  ];
  const unfit = (await orcFormat(schema)).findUnfit?.(toBatch(schema, rows)) ?? [];
  assert.deepEqual(
    unfit.map(({ row }) => row),
    [1, 4],
  );
  assert.match(unfit[1].reason, /c1 holds 1969-12-31 23:59:59.999999999/);
});

test('stripes end at their size, and pendingBytes foretells the size of the file', async () => {
  const format = await orcFormat(TEXT, { orc: { stripeSize: '200KB', compressionBlockSize: '16KB' } });
  const output = new Collected();
  const writer = format.createWriter(output);
  writer.write(toBatch(TEXT, textRows(0, 60_000)), 0, 60_000);
  const foretold = output.bytes.length + writer.pendingBytes;
  assert.ok(writer.heldBytes > writer.pendingBytes);
  writer.flush();
  assert.ok(writer.heldBytes < 2000);
  writer.finish();
  assert.ok(Math.abs(foretold / output.bytes.length - 1) < 0.05, `${foretold} for ${output.bytes.length}`);
  const { stripes } = await openOrcFile(inputOf(output.bytes));
  assert.ok(stripes.length >= 3);
  for (const { dataLength } of stripes.slice(0, -1)) assert.ok(dataLength > 170_000 && dataLength < 230_000);
});

test('a merge joins tiny stripes, and copies large ones with their statistics', async () => {
  const format = await orcFormat(TEXT);
  const parts = [textRows(0, 10), [], textRows(10, 20), textRows(30, 50_000), textRows(50_030, 5)];
  const files = parts.map((rows) => writeGroups(format, TEXT, rows));
  const bytes = await merged(format, files, 2 ** 20);
  assert.deepEqual(await stripeRows(bytes), [30, 50_000, 5]);
  assert.ok(bytes.includes(files[3].subarray(3, 300_000)));
  assert.deepEqual(await readRows(format, bytes), parts.flat());
  const statistics = await (await openOrcFile(inputOf(bytes))).stripeStatistics(orcColumns(TEXT, true));
  assert.deepEqual(statistics[1][1].range, [30n, 50_029n]);
  assert.deepEqual(await stripeRows(await merged(format, files, 2 ** 26)), [50_035]);
});

test('a merge encodes again what has another codec, within its memory', async () => {
  const rows = textRows(0, 60_000);
  const format = await orcFormat(TEXT, { compression: 'snappy', orc: { compressionBlockSize: '16KB' } });
  const bytes = await merged(format, [writeGroups(await orcFormat(TEXT), TEXT, rows)], 2 ** 20);
  assert.ok((await stripeRows(bytes)).length > 1);
  assert.deepEqual(await readRows(format, bytes), rows);
});

test('a damaged file gives an error that names it, and never hangs', async () => {
  const random = new Random(5);
  let refused = 0;
  for (let seed = 0; seed < 12; seed++) {
    const schema = schemaOf(
      { kind: 'ARRAY', element: { kind: 'STRING' } },
      { kind: 'DECIMAL', precision: 30, scale: 2 },
    );
    const format = await orcFormat(schema, { compression: seed % 2 ? 'none' : 'zlib' });
    const rows = Array.from({ length: 40 }, (_, i) => [[`v${i % 3}`], BigInt(random.below(1e9))]);
    const bytes = writeGroups(format, schema, rows);
    await assert.rejects(readRows(format, bytes.subarray(0, random.below(bytes.length))), { code: 'FILE_CORRUPT' });
    for (let i = 0; i < 50; i++) {
      const damaged = Buffer.from(bytes);
      damaged[random.below(bytes.length)] = random.below(256);
      await readRows(format, damaged).catch((error) => {
        assert.ok(hasCode(error, 'FILE_CORRUPT', 'SCHEMA_INCOMPATIBLE', 'REFUSED'), error.stack);
        assert.equal(error.place, '/table/part-0');
        refused++;
      });
    }
  }
  assert.ok(refused > 100);
});

test('settings that cannot work are refused by their key', async () => {
  const schema = schemaOf({ kind: 'BOOLEAN' }, { kind: 'INT' });
  const cases: [object, string, RegExp][] = [
    [{ compression: 'bzip2' }, 'sink.compression', /no bzip2/],
    [{ orc: { directColumns: ['dt'] } }, 'sink.orc.directColumns', /no column dt/],
    [{ orc: { bloomFilterColumns: ['c0'] } }, 'sink.orc.bloomFilterColumns', /c0 is BOOLEAN/],
    [{ orc: { bloomFilterColumns: ['c1'], rowIndexStride: 0 } }, 'sink.orc.bloomFilterColumns', /row index/],
  ];
  for (const [sink, place, message] of cases) {
    await assert.rejects(orcFormat(schema, sink), { code: 'CONFIG_INVALID', place, message });
  }
});
