import assert from 'node:assert/strict';
import { test } from 'node:test';
import avsc from 'avsc';
import type { Value } from '../../../src/base/value.js';
import { assertCases, type Columns, columnsOf, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { mutate } from '../../support/random-json.js';
import { avroRecord } from '../../support/registry.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1);

const exactLong = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a - b),
});

const typeHook = (part: unknown) =>
  part === 'long' || (part as { type: unknown }).type === 'long' ? exactLong : undefined;
const typeOf = (schema: unknown) => avsc.Type.forSchema(schema as avsc.Schema, { wrapUnions: true, typeHook });
const avroDecoder = (schema: unknown, columns?: Columns, more = {}) =>
  decoderOf(columns, { format: 'avro', avro: { schema: JSON.stringify(schema) }, ...more });

/** An Avro type, and a source of its values: as avsc takes them, and as a column should hold them. */
interface Kind {
  schema: unknown;
  branch: string;
  next(): [datum: unknown, cell: Value];
}

function randomKind(random: Random, name: string, depth: number): Kind {
  const plain = (schema: string, next: () => Value): Kind => ({
    schema,
    branch: schema,
    next: () => Array(2).fill(next()) as [Value, Value],
  });
  const bits = (count: number) =>
    BigInt.asIntN(random.between(1, count), (BigInt(random.below(2 ** 32)) << 32n) | BigInt(random.below(2 ** 32)));
  const bytes = (length: number) => Buffer.from(Array.from({ length }, () => random.below(256)));
  const several = <T>(next: (i: number) => T) => Array.from({ length: random.pick([0, 1, 3]) }, (_, i) => next(i));
  const scalars: Kind[] = [
    plain('boolean', () => random.chance(0.5)),
    plain('int', () => Number(bits(32))),
    plain('long', () => bits(64)),
    plain('float', () => Math.fround(random.next() * 1e6)),
    plain('double', () => random.pick([random.next(), Number.NaN, -0, -Infinity])),
    plain('string', () => random.pick(['', 'a', 'é中😀', 'x'.repeat(random.below(200))])),
    plain('bytes', () => bytes(random.below(9))),
    { ...plain(name, () => bytes(3)), schema: { type: 'fixed', name, size: 3 } },
    { ...plain(name, () => random.pick(['A', 'BB'])), schema: { type: 'enum', name, symbols: ['A', 'BB'] } },
  ];
  const choice = depth === 0 ? 9 : random.below(10);
  if (choice > 4) return random.pick(scalars);
  if (choice === 4) return randomRecord(random, name, depth - 1);
  const inner = randomKind(random, `${name}_`, depth - 1);
  if (choice === 0) {
    const next = (items = several(inner.next)): [unknown, Value] => [
      items.map(([datum]) => datum),
      items.map(([, cell]) => cell),
    ];
    return { schema: { type: 'array', items: inner.schema }, branch: 'array', next: () => next() };
  }
  if (choice === 1) {
    const next = (items = several(inner.next)): [unknown, Value] => [
      Object.fromEntries(items.map(([datum], i) => [`k${i}`, datum])),
      items.map(([, cell], i) => [`k${i}`, cell]),
    ];
    return { schema: { type: 'map', values: inner.schema }, branch: 'map', next: () => next() };
  }
  if (Array.isArray(inner.schema)) return inner;
  const next = ([datum, cell] = inner.next()): [unknown, Value] =>
    random.chance(0.3) ? [null, null] : [{ [inner.branch]: datum }, cell];
  return { schema: random.shuffled(['null', inner.schema]), branch: '', next: () => next() };
}

function randomRecord(random: Random, name: string, depth: number): Kind {
  const fields = Array.from({ length: random.between(1, 6) }, (_, i) => randomKind(random, `${name}f${i}`, depth));
  return {
    schema: avroRecord(Object.fromEntries(fields.map(({ schema }, i) => [`f${i}`, schema])), name),
    branch: name,
    next() {
      const values = fields.map(({ next }) => next());
      return [Object.fromEntries(values.map(([datum], i) => [`f${i}`, datum])), values.map(([, cell]) => cell)];
    },
  };
}

test('what avsc writes for a random schema is read exactly, whole, in part, and among damaged records', async () => {
  for (let seed = 0; seed < 50 * ROUNDS; seed++) {
    const random = new Random(seed);
    const { schema, next } = randomRecord(random, 'R', 3);
    const type = typeOf(schema);
    const samples = Array.from({ length: 20 }, next);
    const records = samples.map(([datum]) => type.toBuffer(datum));
    const rows = samples.map(([, row]) => row as Value[]);
    const decoder = await avroDecoder(schema, undefined, { ignoreParseErrors: seed % 3 === 0 });
    const mixed = decodeWith(
      decoder,
      records.flatMap((record) => [mutate(random, record), record]),
    );
    assert.deepEqual(
      mixed.values.filter((_, row) => mixed.records[row] % 2 === 1),
      rows,
      `seed ${seed}`,
    );
    const last = await avroDecoder(schema, { absent: 'INT', ...columnsOf(decoder.schema.slice(-1)) });
    assert.deepEqual(
      decodeWith(last, records).values,
      rows.map((row) => [null, row.at(-1)]),
      `seed ${seed}`,
    );
  }
});

async function assertField(field: unknown, column: string | undefined, cases: [unknown, string | RegExp][], more = {}) {
  const schema = avroRecord({ v: field });
  const decoder = await avroDecoder(schema, column === undefined ? undefined : { v: column }, more);
  assertCases(
    decoder,
    cases.map(([v, expected]) => [typeOf(schema).toBuffer({ v }), expected]),
  );
}

test('logical types', async () => {
  const logical = (type: string, logicalType: string, more = {}) => ({ type, logicalType, ...more });
  const hex = (text: string) => Buffer.from(text, 'hex');
  await assertField(logical('bytes', 'decimal', { precision: 38, scale: 2 }), undefined, [
    [hex('ff'), '-0.01'],
    [hex('20000000000001'), '90071992547409.93'],
    [hex('b4c4b357a5793b85f675ddc000000001'), `-${'9'.repeat(36)}.99`],
    [hex('7f'.repeat(16)), /out of range/],
  ]);
  await assertField(logical('bytes', 'decimal', { precision: 9, scale: 3 }), 'DECIMAL(9,2)', [
    [hex('0a'), '0.01'],
    [hex('0b'), /decimal places/],
  ]);
  await assertField(logical('int', 'date'), undefined, [
    [-1, '"1969-12-31"'],
    [2 ** 31 - 1, /outside the years/],
  ]);
  await assertField(logical('long', 'time-micros'), undefined, [
    [3_600_000_001n, '"01:00:00.000001"'],
    [-1n, /outside a day/],
  ]);
  await assertField(logical('long', 'timestamp-micros'), undefined, [[-1n, '"1969-12-31 23:59:59.999999Z"']]);
  await assertField(logical('long', 'local-timestamp-nanos'), undefined, [
    [1716174245123456789n, '"2024-05-20 03:04:05.123456789"'],
  ]);
  await assertField(logical('long', 'timestamp-nanos'), undefined, [
    [-(2n ** 63n), '"1677-09-21 00:12:43.145224192Z"'],
  ]);
  await assertField(logical('fixed', 'uuid', { name: 'U', size: 16 }), undefined, [
    [hex('ab'.repeat(16)), '"abababab-abab-abab-abab-abababababab"'],
  ]);
  await assertField(logical('string', 'uuid'), undefined, [['as-sent', '"as-sent"']]);
});

test('a column of another type converts exactly, or the record is a reject', async () => {
  await assertField('long', 'SMALLINT', [
    [-32768n, '-32768'],
    [32768n, /out of range/],
    [2n ** 32n, /out of range/],
  ]);
  await assertField('long', 'DECIMAL(5,2)', [
    [12n, '12.00'],
    [1000n, /out of range/],
  ]);
  await assertField('long', 'TIMESTAMP(3)', [[0n, /epochUnit/]]);
  await assertField('long', 'TIMESTAMP(3)', [[60n, '"1970-01-01 00:01:00"']], { timestamps: { epochUnit: 'seconds' } });
  await assertField('bytes', 'STRING', [[Buffer.of(0xff), /not valid UTF-8/]]);
  await assertField(['null', 'int', 'string'], undefined, [
    [{ int: 1 }, '{"int":1,"string":null}'],
    [null, 'null'],
  ]);
  await assertField(['int', 'string'], 'STRING', [
    [{ int: 1 }, '"1"'],
    [{ string: 'a' }, '"a"'],
  ]);
  await assert.rejects(assertField({ type: 'array', items: 'int' }, 'INT', []), {
    code: 'CONFIG_INVALID',
    place: 'schema.v',
  });
});

test('malformed and oversized data is refused at once', async () => {
  const nulls = await avroDecoder(avroRecord({ v: { type: 'array', items: 'null' } }));
  const long = (value: bigint) => exactLong.toBuffer(value);
  assertCases(nulls, [
    [Buffer.concat([long(-1n), long(0n), long(0n)]), '[null]'],
    [long(2n ** 62n), /a block has \d+ items/],
    [Buffer.alloc(11, 0xff), /over 64 bits/],
    [Buffer.of(0, 0, 0, 0, 1, 0), /bytes are left over.*Confluent wire format/],
    ['', /ends early/],
  ]);
  const chain = avroRecord({ id: 'int', next: ['null', 'Order'] });
  assertCases(await avroDecoder(chain, { id: 'INT' }), [[Buffer.alloc(100_000, 2), /nested more than 100 deep/]]);
  await assert.rejects(avroDecoder(chain), { code: 'SCHEMA_INCOMPATIBLE', message: /next nests without end/ });
  await assert.rejects(avroDecoder({ type: 'recrd' }), { code: 'CONFIG_INVALID', place: 'source.avro.schema' });
});

test('with no Avro schema, records have the layout that Flink gives the columns', async () => {
  const type = typeOf(avroRecord({ id: ['null', 'long'], at: ['null', 'long'] }));
  const decoder = await decoderOf({ id: 'BIGINT', at: 'TIMESTAMP(3)' }, { format: 'avro' });
  assertCases(decoder, [[type.toBuffer({ id: null, at: { long: 1000n } }), 'null|"1970-01-01 00:00:01"']]);
});
