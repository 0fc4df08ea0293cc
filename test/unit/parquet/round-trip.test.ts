import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hasCode } from '../../../src/base/errors.js';
import { MiB } from '../../../src/base/limits.js';
import type { Schema, SqlType } from '../../../src/base/sql-type.js';
import type { Value } from '../../../src/base/value.js';
import { openFile } from '../../../src/formats/parquet/footer.js';
import { readParquetSchema } from '../../../src/formats/parquet/format.js';
import { Collected, inputOf, parquetFormat, randomFile, readRows, writeGroups } from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { randomRows, toBatch } from '../../support/random-rows.js';

const STRING: SqlType = { kind: 'STRING' };
const EVENTS: Schema = [
  { name: 'id', type: { kind: 'INT' } },
  { name: 'text', type: STRING },
];

function events(from: number, count: number, pieces = 2): Value[][] {
  const random = new Random(from);
  const text = () => Array.from({ length: pieces }, () => random.below(2 ** 30).toString(36)).join('');
  return Array.from({ length: count }, (_, i) => [from + i, text()]);
}

const groupRows = async (bytes: Buffer) => (await openFile(inputOf(bytes))).groups.map((group) => group.rows);

test('random files read back exactly, alone and merged', async () => {
  for (let seed = 0; seed < 70; seed++) {
    const { format, rows, bytes } = await randomFile(seed);
    assert.deepEqual(await readRows(format, bytes), rows, `seed ${seed}`);
    if (seed % 3 !== 0) continue;
    const merged = new Collected();
    await format.merge?.([inputOf(bytes), inputOf(bytes)], merged, seed % 2 === 0 ? 20_000 : 16 * MiB);
    assert.deepEqual(await readRows(format, merged.bytes), [...rows, ...rows], `merged, seed ${seed}`);
  }
});

test('a lone file is read without its settings', async () => {
  const schema: Schema = [{ name: 'at "é"', type: { kind: 'TIMESTAMP', precision: 6 } }];
  const rows = [[{ millis: Date.UTC(2024, 4, 20, 9), nanos: 5000 }]];
  const sink = { compression: 'gzip', parquet: { timestamps: 'micros', shiftTimestamps: true } };
  const bytes = writeGroups(await parquetFormat(schema, sink, 'Asia/Tokyo'), schema, rows);
  const found = await readParquetSchema(inputOf(bytes));
  assert.deepEqual(found, schema);
  assert.deepEqual(await readRows(await parquetFormat(found), bytes), rows);
  await assert.rejects(readRows(await parquetFormat(EVENTS), bytes), { code: 'SCHEMA_INCOMPATIBLE' });
});

test('types nested 100 deep, keys that are rows, and a value larger than a page', async () => {
  let type: SqlType = STRING;
  let value: Value = 'x'.repeat(5 * MiB);
  for (let depth = 0; depth < 100; depth++)
    [type, value] = [{ kind: 'ARRAY', element: type }, [null, [], value].slice(depth ? 0 : 2)];
  const schema: Schema = [
    { name: 'deep', type },
    { name: 'byRow', type: { kind: 'MAP', key: { kind: 'ROW', fields: EVENTS }, value: STRING } },
  ];
  const rows = [
    [
      value,
      [
        [[1, null], 'a'],
        [[null, 'b'], null],
      ],
    ],
    [null, []],
  ];
  const format = await parquetFormat(schema, { compression: 'lz4' });
  assert.deepEqual(await readRows(format, writeGroups(format, schema, rows)), rows);
});

test('a changed byte or a cut gives FILE_CORRUPT or the same rows, never others', async () => {
  const schema: Schema = [...EVENTS, { name: 'tags', type: { kind: 'ARRAY', element: { kind: 'BOOLEAN' } } }];
  const random = new Random(1);
  const rows = randomRows(random, schema, 12);
  const format = await parquetFormat(schema);
  const bytes = writeGroups(format, schema, rows.slice(0, 6), rows.slice(6));
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes);
    changed[at] ^= 1 << random.below(8);
    await readRows(format, changed).then(
      (found) => assert.deepEqual(found, rows, `byte ${at}`),
      (error) =>
        assert.ok(hasCode(error, 'FILE_CORRUPT', 'SCHEMA_INCOMPATIBLE') && error.place, `byte ${at}: ${error.stack}`),
    );
    if (at % 7 === 0) await assert.rejects(readRows(format, bytes.subarray(0, at)), { code: 'FILE_CORRUPT' });
  }
});

test('a merge joins small row groups and copies large ones, unless they are damaged', async () => {
  const format = await parquetFormat(EVENTS);
  const parts = [events(0, 10), events(10, 10), events(20, 20_000), events(20_020, 5), events(20_025, 5)];
  const files = parts.map((rows) => writeGroups(format, EVENTS, rows));
  const merge = async (into = format) => {
    const output = new Collected();
    await into.merge?.(
      files.map((bytes) => inputOf(bytes)),
      output,
      MiB,
    );
    return output.bytes;
  };
  const merged = await merge();
  assert.deepEqual(await groupRows(merged), [20, 20_000, 10]);
  assert.ok(merged.includes(files[2].subarray(4, 300_000)));
  assert.deepEqual(await readRows(format, merged), parts.flat());

  const { groups } = await openFile(inputOf(await merge(await parquetFormat(EVENTS, { compression: 'gzip' }))));
  assert.deepEqual(new Set(groups.flatMap((group) => group.chunks.map((chunk) => chunk.codec))), new Set([2]));

  files[2][100_000] ^= 1;
  await assert.rejects(merge(), { code: 'FILE_CORRUPT', message: /column text fails its checksum/ });
});

test('a merge reads and writes in pieces that its memory bounds', async () => {
  const format = await parquetFormat(EVENTS);
  const parts = Array.from({ length: 60 }, (_, i) => events(i * 1000, i === 30 ? 20_000 : 500, 12));
  let largestRead = 0;
  const files = parts.map((rows) => {
    const file = inputOf(writeGroups(format, EVENTS, rows));
    const read = (offset: number, length: number) => {
      largestRead = Math.max(largestRead, length);
      return file.read(offset, length);
    };
    return { ...file, read };
  });
  const output = new Collected();
  let drained = 0;
  let largestBacklog = 0;
  output.drain = async () => {
    largestBacklog = Math.max(largestBacklog, Buffer.concat(output.chunks.slice(drained)).length);
    drained = output.chunks.length;
  };
  await format.merge?.(files, output, MiB);
  assert.ok(output.bytes.length > 3 * MiB);
  assert.ok(largestRead <= MiB / 4 && largestBacklog <= MiB / 2, `read ${largestRead}, wrote ${largestBacklog}`);
  assert.deepEqual(await readRows(format, output.bytes), parts.flat());
});

test('row groups end at their size and go to the output at once', async () => {
  const format = await parquetFormat(EVENTS, { parquet: { rowGroupSize: '200KB', pageSize: '16KB' } });
  const output = new Collected();
  const writer = format.createWriter(output);
  writer.write(toBatch(EVENTS, events(0, 50_000)), 0, 50_000);
  const sent = output.bytes.length;
  const expected = sent + writer.pendingBytes;
  writer.finish();
  assert.ok(sent > 800_000 && Math.abs(output.bytes.length - expected) < 10_000);
  const { groups } = await openFile(inputOf(output.bytes));
  for (let i = 1; i < groups.length; i++) assert.ok(Math.abs(groups[i].start - groups[i - 1].start - 220_000) < 30_000);
});

test('held memory is the compressed pages and little more, and a flush gives it back', async () => {
  const output = new Collected();
  const writer = (await parquetFormat(EVENTS)).createWriter(output);
  const batch = toBatch(EVENTS, events(0, 20_000));
  for (let i = 0; i < 10; i++) writer.write(batch, 0, batch.length);
  const held = writer.heldBytes;
  writer.flush();
  const stored = output.bytes.length;
  assert.ok(held >= stored && held < stored + 300_000, `held ${held} for ${stored}`);
  assert.ok(writer.heldBytes < 1000);
});

test('a column has a dictionary only while it repeats', async () => {
  const encodings = async (texts: Value[], parquet = {}) => {
    const format = await parquetFormat(EVENTS, { parquet });
    const bytes = writeGroups(
      format,
      EVENTS,
      texts.map((text) => [0, text]),
    );
    return (await openFile(inputOf(bytes))).groups[0].chunks[1].encodings.toSorted();
  };
  const [plain, dictionary, levels] = [0, 2, 3];
  const unique = events(0, 5000).map((row) => row[1]);
  const repeating = unique.map((_, i) => unique[i % 50]);
  assert.deepEqual(await encodings(repeating), [dictionary, levels]);
  assert.deepEqual(await encodings(unique), [plain, levels]);
  assert.deepEqual(await encodings(repeating, { dictionary: false }), [plain, levels]);
  const small = { pageSize: '8KB', dictionaryPageSize: '8KB' };
  assert.deepEqual(await encodings([...repeating, ...unique], small), [plain, dictionary, levels]);
});

test('null map keys, and times that nanos cannot hold, are unfit', async () => {
  const time: SqlType = { kind: 'TIMESTAMP', precision: 9 };
  const schema: Schema = [
    { name: 'seen', type: { kind: 'ARRAY', element: { kind: 'MAP', key: STRING, value: time } } },
  ];
  const at = (year: number) => ({ millis: Date.UTC(year, 0), nanos: 0 });
  const entries = [
    ['a', at(2262)],
    [null, at(2000)],
    ['a', at(2263)],
    ['a', null],
    ['a', at(1677)],
  ];
  const batch = toBatch(
    schema,
    entries.map((entry) => [[null, [entry]]]),
  );
  const unfit = (await parquetFormat(schema, { parquet: { timestamps: 'nanos' } })).findUnfit?.(batch) ?? [];
  assert.deepEqual(
    unfit.map(({ row }) => row),
    [1, 2, 4],
  );
  assert.match(unfit[0].reason, /`seen` has a map with a null key/);
  assert.match(unfit[1].reason, /sink\.parquet\.timestamps/);
  assert.deepEqual((await parquetFormat(schema)).findUnfit?.(batch), [unfit[0]]);
});

test('what Parquet cannot do is refused at start', async () => {
  await assert.rejects(parquetFormat(EVENTS, { compression: 'bzip2' }), {
    code: 'CONFIG_INVALID',
    place: 'sink.compression',
  });
  await assert.rejects(parquetFormat([]), { code: 'CONFIG_INVALID' });
  await assert.rejects(parquetFormat([{ name: 'r', type: { kind: 'ROW', fields: [] } }]), {
    code: 'CONFIG_INVALID',
    message: /`r`/,
  });
});
