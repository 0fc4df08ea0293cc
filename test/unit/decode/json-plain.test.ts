// The WebAssembly scanner against the JavaScript reader: whatever it takes, that reader gives the same cells for.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RowBatch } from '../../../src/base/columns/index.js';
import type { Schema } from '../../../src/base/sql-type.js';
import { requireZone } from '../../../src/base/time/zone.js';
import { EXACT_RULES, type Rules } from '../../../src/decode/cells/rules.js';
import { targetsOf } from '../../../src/decode/cells/target.js';
import { resolveSchema } from '../../../src/decode/create.js';
import { SCAN_WASM } from '../../../src/decode/json/plain/scan-wasm.js';
import { PlainScanner } from '../../../src/decode/json/plain/scanner.js';
import { JsonPayload } from '../../../src/decode/payloads/json.js';
import { assemble } from '../../../tools/build-wasm.js';
import { columnsOf, connectorOf, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { JsonSpeller, mutate } from '../../support/random-json.js';
import { randomRows, randomSchema, rowsOf } from '../../support/random-rows.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1);
const SCANNED = { without: ['BYTES', 'TIME'], keyKinds: ['STRING'] } as const;

const schemaOf = (columns: Record<string, string>) => resolveSchema(connectorOf(columns));

/** Gives a function that says whether the scanner takes a record, having checked its row if so. */
function comparer(schema: Schema, rules: Rules = EXACT_RULES) {
  const [scanned, read] = [new RowBatch(schema), new RowBatch(schema)];
  const targets = targetsOf(schema, scanned.columns, rules);
  const reader = new JsonPayload(targetsOf(schema, read.columns, rules), rules);
  return (record: string | Buffer): boolean => {
    const text = Buffer.from(record);
    const bytes = Buffer.concat([Buffer.from('{"'), text, Buffer.from('1"}]}')]);
    scanned.truncate(0);
    read.truncate(0);
    const spans = { count: 1, bytes, starts: Int32Array.of(2), lengths: Int32Array.of(text.length) };
    scanned.length = PlainScanner.for(targets)?.readRun(spans, 0) ?? 0;
    if (scanned.length === 0) return false;
    assert.doesNotThrow(() => {
      read.length = reader.read(bytes, 2, 2 + text.length);
    }, text.toString());
    assert.deepEqual(rowsOf(scanned), rowsOf(read), text.toString());
    return true;
  };
}

test('the checked-in scanner is what its source assembles to', async () => {
  assert.equal(SCAN_WASM, await assemble('SCAN_WASM'));
});

test('random records of random schemas, whole and damaged', () => {
  let [whole, damaged] = [0, 0];
  for (let seed = 0; seed < 150 * ROUNDS; seed++) {
    const random = new Random(seed);
    const schema = randomSchema(random, { ...SCANNED, columns: random.between(1, 3) });
    const takes = comparer(schema, { ...EXACT_RULES, flink: seed % 2 === 0 });
    const speller = new JsonSpeller(random);
    for (const row of randomRows(random, schema, 20)) {
      const text = Buffer.from(speller.spell(row, { kind: 'ROW', fields: schema }));
      if (!takes(text)) continue;
      whole++;
      for (let i = 0; i < 20; i++) if (takes(mutate(random, text))) damaged++;
    }
  }
  assert.ok(whole > 500 && damaged > 1000, `it took ${whole} whole and ${damaged} damaged records`);
});

test('numbers at the edges of each type', async () => {
  const random = new Random(1);
  const edges = [7, 15, 24, 31, 53, 63, 64].map((bits) => 2n ** BigInt(bits)).concat(1000n, 10n ** 18n, 10n ** 19n);
  const types = ['TINYINT', 'SMALLINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'DECIMAL(5,2)', 'DECIMAL(18,17)'];
  for (const type of [...types, 'DECIMAL(38,18)', 'DECIMAL(20,0)']) {
    const takes = comparer(await schemaOf({ n: type }));
    let taken = 0;
    for (let i = 0; i < 1500 * ROUNDS; i++) {
      const near = String(random.pick(edges) + BigInt(random.between(-2, 2)));
      const digits = random.pick([near, near.slice(0, random.between(1, 19)), `0${random.below(1000)}`, '0']);
      const point = random.chance(0.5) ? digits.length : random.between(0, digits.length);
      const fraction = point < digits.length ? `.${digits.slice(point)}` : '';
      if (takes(`{"n":${random.pick(['', '-'])}${digits.slice(0, point)}${fraction}}`)) taken++;
    }
    assert.ok(taken > 100, `${type}: it took ${taken}`);
  }
  // The nearest double lies just between two floats, where a second rounding could err.
  assert.ok(!comparer(await schemaOf({ n: 'FLOAT' }))('{"n":16777217}'));
});

test('times in each form, under each setting', async () => {
  const random = new Random(2);
  const two = (most: number) => String(random.between(0, most)).padStart(2, '0');
  const year = () => random.pick(['0000', '1900', '1969', '2000', '2023', '2024', '9999']);
  const date = () => `${year()}-${two(13)}-${random.pick([two(32), '28', '29', '30', '31'])}`;
  const time = () => `${two(24)}:${two(60)}:${two(60)}${'.12345678951'.slice(0, random.between(0, 12))}`;
  const timestamp = () => `"${date()}${random.pick([' ', 'T'])}${time()}${random.pick(['', '', 'Z', '+08:00'])}"`;
  const epoch = () => random.pick(['0', '-1', '1.5', '253402300799999', '253402300800000', `${random.below(2 ** 41)}`]);
  const taken = new Map<string, number>();
  for (let round = 0; round < 300 * ROUNDS; round++) {
    const kind = random.pick(['DATE', 'TIMESTAMP', 'TIMESTAMP_LTZ']);
    const timestamps = {
      columns: {},
      standard: random.pick([undefined, 'any', 'sql', 'iso-8601'] as const),
      zone: random.pick([undefined, 'UTC', 'Asia/Shanghai']),
      epochUnit: random.pick([undefined, 'millis', 'seconds'] as const),
    };
    const wallZone = requireZone(random.pick(['UTC', 'Europe/Paris']), 'timeZone');
    const schema = await schemaOf({ t: kind === 'DATE' ? kind : `${kind}(${random.between(0, 9)})` });
    const takes = comparer(schema, { ...EXACT_RULES, flink: random.chance(0.3), wallZone, timestamps });
    for (let i = 0; i < 50; i++) {
      const value = random.pick([`"${date()}"`, timestamp(), timestamp(), epoch()]);
      const form = `${kind} ${value.startsWith('"') ? 'text' : 'number'}`;
      if (takes(`{"t":${value}}`)) taken.set(form, (taken.get(form) ?? 0) + 1);
    }
  }
  assert.equal([...taken.values()].filter((count) => count > 50).length, 5, JSON.stringify([...taken]));
});

test('every escape, and the edges of UTF-8', async () => {
  const takes = comparer(await schemaOf({ s: 'STRING' }));
  const takesText = (text: Buffer | string) =>
    takes(Buffer.concat([Buffer.from('{"s":"fourteen bytes'), Buffer.from(text), Buffer.from('"}')]));
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  assert.equal(bytes.filter((byte) => takesText(Buffer.of(0x5c, byte))).length, 8);
  assert.equal(bytes.filter((byte) => takesText(Buffer.concat([Buffer.from('\\u00e'), Buffer.of(byte)]))).length, 22);
  for (const unit of ['0000', '007f', '0080', '07FF', '0800', 'd7ff', 'e000', 'ffff'])
    assert.ok(takesText(`\\u${unit}`));
  for (const unit of ['d800', 'dfff']) assert.ok(!takesText(`\\u${unit}`));
  let taken = 0;
  for (const first of bytes.slice(0x80)) {
    for (const second of [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0]) {
      for (const rest of [[], [0x80], [0xc0], [0xbf, 0xbf], [0x80, 0x41]]) {
        if (takesText(Buffer.of(first, second, ...rest))) taken++;
      }
    }
  }
  assert.equal(taken, 30 * 6 + 2 * (14 * 6 + 2 + 4) + (3 * 6 + 4 + 2));
});

test('keys that are short, long, alike or repeated', async () => {
  const long = 'k'.repeat(40);
  const names = [
    'a',
    'b',
    'ab',
    'abc',
    'abcd',
    'é',
    'a"b',
    'k'.repeat(29),
    'k'.repeat(30),
    `${long}1x234`,
    `${long}2x234`,
  ];
  const takes = comparer(await schemaOf(Object.fromEntries(names.map((name) => [name, 'INT']))));
  const random = new Random(3);
  for (let i = 0; i < 300; i++) {
    const keys = [...names, '', 'abcde', long, `${long}3x234`].filter(() => random.chance(0.8));
    const ordered = i % 3 === 0 ? random.shuffled(keys) : keys;
    assert.ok(takes(JSON.stringify(Object.fromEntries(ordered.map((key) => [key, random.below(1000)])))));
  }
  assert.ok(!takes('{"a":1,"\\u0061":2}'));
  const takesMap = comparer(await schemaOf({ m: 'MAP<STRING, INT>' }));
  assert.deepEqual(['{"m":{"a":1,"b":2}}', '{"m":{"a":1,"b":2,"a":3}}', '{"m":{null:1}}'].map(takesMap), [
    true,
    false,
    false,
  ]);
});

test('what it has no room for is left to the reader', async () => {
  const takes = comparer(await schemaOf({ s: 'STRING', a: 'ARRAY<INT>' }));
  const text = (bytes: number) => `{"s":"${'x'.repeat(bytes - 8)}"}`;
  const list = (length: number) => JSON.stringify({ a: Array.from({ length }, (_, i) => i) });
  const nested = (depth: number) => `{"x":${'['.repeat(depth)}${']'.repeat(depth)}}`;
  assert.deepEqual([text(131_072), list(2048), nested(32)].map(takes), [true, true, true]);
  assert.deepEqual([text(131_073), list(2049), nested(33)].map(takes), [false, false, false]);
  for (const [count, fits] of [
    [280, true],
    [300, false],
  ] as const) {
    const names = Array.from({ length: count }, (_, i) => `c${i}`);
    const takesWide = comparer(await schemaOf(Object.fromEntries(names.map((name) => [name, 'STRING']))));
    assert.equal(takesWide(`{"c${count - 1}":"${'x'.repeat(131_000)}"}`), fits);
  }
});

test('runs among tombstones, rejects and other records give the same batch', async () => {
  for (let seed = 0; seed < 40 * ROUNDS; seed++) {
    const random = new Random(seed);
    const schema = randomSchema(random, { ...SCANNED, columns: 3 });
    const [takes, speller] = [comparer(schema), new JsonSpeller(random)];
    const texts = randomRows(random, schema, 60).map((row) => speller.spell(row, { kind: 'ROW', fields: schema }));
    const plain = ['{}', ...texts.filter(takes)];
    const odd = () => random.pick([null, '[{},{}]', '[]', random.pick(texts), mutate(random, Buffer.from(texts[0]))]);
    const oddShare = random.pick([0, 0.005, 0.3]);
    const items = Array.from({ length: 600 }, () => ({
      key: random.chance(oddShare) ? 'not a number' : '{"k":1}',
      value: random.chance(oddShare) ? odd() : random.pick(plain),
    }));
    const source = { key: { format: 'json', fields: ['k'], valueFields: 'except-key' } } as never;
    const columns = { k: 'INT', ...columnsOf(schema) };
    // With a BYTES column there is no scanner.
    const unscanned = decodeWith(await decoderOf({ ...columns, unscanned: 'BYTES' }, source), items);
    const decoder = await decoderOf(columns, source);
    for (const { values, records, rejects } of [decodeWith(decoder, items), decodeWith(decoder, items)]) {
      assert.deepEqual(
        values,
        unscanned.values.map((row) => row.slice(0, -1)),
        `seed ${seed}`,
      );
      assert.deepEqual([records, rejects], [unscanned.records, unscanned.rejects], `seed ${seed}`);
    }
  }
});
