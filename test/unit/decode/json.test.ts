import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MAX_NESTING, MAX_RECORD_BYTES } from '../../../src/base/limits.js';
import { assertCases, assertValues, decoderOf, decodeWith } from '../../support/decode.js';

const RANGE = /out of range; widen the type/;

test('integers are exact to their last value, and one more is a reject', async () => {
  for (const [type, bits] of Object.entries({ TINYINT: 7n, SMALLINT: 15n, INT: 31n, BIGINT: 63n })) {
    const limit = 1n << bits;
    await assertValues(type, [
      [`${limit - 1n}`, `${limit - 1n}`],
      [`${limit}`, RANGE],
      [`${-limit}`, `${-limit}`],
      [`${-limit - 1n}`, RANGE],
      [`${2n ** 64n + 1n}`, RANGE],
      [`${2n ** 128n + 1n}`, RANGE],
      ['1e999999999999', RANGE],
      ['0e999999999999', '0'],
      ['-0', '0'],
      ['1.20e1', '12'],
      ['" +007 "', '7'],
      ['1.5', /not a whole number/],
      ['1e-400', /not a whole number/],
      ['""', /not a number/],
      ['"1,000"', /not a number/],
      ['true', /not a number/],
    ]);
  }
  await assertValues('BIGINT', [['9007199254740993', '9007199254740993']]);
});

test('a DECIMAL is never rounded unless the job says so', async () => {
  await assertValues('DECIMAL(5,2)', [
    ['999.99', '999.99'],
    ['-999.990000', '-999.99'],
    ['1000', RANGE],
    ['-1000', RANGE],
    ['0.001', /column v \(DECIMAL\(5,2\)\): "0.001" has too many decimal places.*source.roundDecimals/],
  ]);
  const rounded = [
    ['0.005', '0.01'],
    ['-0.005', '-0.01'],
    ['-0.0049', '0.00'],
    ['999.995', RANGE],
  ] as const;
  await assertValues('DECIMAL(5,2)', rounded, { roundDecimals: true });
  await assertValues('DECIMAL(38,0)', [
    ['9'.repeat(38), '9'.repeat(38)],
    [`-1${'0'.repeat(38)}`, RANGE],
  ]);
});

test('FLOAT is rounded once, and overflow is a reject', async () => {
  await assertValues('FLOAT', [
    ['1.000000059604644775390625', '1'],
    ['1.0000000596046447753906250001', '1.0000001'],
    ['3.5e38', RANGE],
    ['"NaN"', '"NaN"'],
    ['"-Infinity"', '"-Infinity"'],
  ]);
  await assertValues('DOUBLE', [
    ['1e309', RANGE],
    ['-0', '-0.0'],
  ]);
});

test("Python's bare NaN and Infinity are rejects that say how to send them", async () => {
  const hint = /not JSON.*in quotes/;
  await assertValues('DOUBLE', [
    ['NaN', hint],
    ['-Infinity', hint],
  ]);
});

test('booleans, bytes and text take what producers send', async () => {
  await assertValues('BOOLEAN', [
    ['"TRUE"', 'true'],
    ['0', 'false'],
    ['"1"', 'true'],
    ['"yes"', /not true, false/],
  ]);
  await assertValues('BYTES', [
    ['"/+8="', '"/+8="'],
    ['"_-8"', '"/+8="'],
    ['"a"', /base64/],
    ['"a b!"', /base64/],
    ['1234', /not a string/],
  ]);
  await assertValues('STRING', [
    ['1.50', '"1.50"'],
    ['false', '"false"'],
    ['{ "a" : [1.0, "b c"] }', JSON.stringify('{"a":[1.0,"b c"]}')],
    ['"\\ud83d"', /half of a UTF-16 surrogate pair/],
    ['"a\tb"', /control character/],
  ]);
});

test("conversion: flink gives Flink's lossy answers", async () => {
  const flink = { conversion: 'flink' } as const;
  await assertValues(
    'INT',
    [
      ['-1.9', '-1'],
      ['"1.9"', /whole number/],
      ['3000000000', RANGE],
    ],
    flink,
  );
  await assertValues('DECIMAL(5,2)', [['0.125', '0.13']], flink);
  await assertValues('BOOLEAN', [['"yes"', 'false']], flink);
  await assertValues(
    'STRING',
    [
      ['"a\tb\\ud83d"', '"a\\tb?"'],
      ['[1e2]', '"[100.0]"'],
    ],
    flink,
  );
});

test('a record is an object or an array of objects, with or without a BOM', async () => {
  assertCases(await decoderOf({ a: 'INT', b: 'ARRAY<STRING>', m: 'MAP<INT, INT>' }), [
    ['\ufeff{"a":1}\r\n', '1|null|null'],
    ['{"b":["x","y"],"m":{"1":1},"a":"z"}', /column a \(INT\): "z" is not a number/],
    ['[{"a":1},{"a":2,"b":[]}]', '1|null|null\n2|[]|null'],
    ['[{"a":1,"b":["x"]},{"a":1e10}]', RANGE],
    ['{"b":["x"],"a":1,"b":["y"],"m":{"1":1,"2":2,"01":3}}', '1|["y"]|{"1":3,"2":2}'],
    ['[]', ''],
    [null, ''],
    ['', /the record is empty/],
    ['null', /expected an object/],
    ['{"a":1}{"a":2}', /expected the end of the record at byte 7/],
    ['{"a":1,}', /expected a key/],
    ['{"a":01}', /expected a value/],
    ['{"a":{}}', /is an object; use ROW, MAP or STRING/],
    [Buffer.from('{"x":"caf\xe9"}', 'latin1'), /not valid UTF-8.*source.charset/],
    [Buffer.from('\ufeff{"a":1}', 'utf16le'), /UTF-16.*source.charset/],
    [Buffer.from([0, 0, 0, 0, 1, 2]), /Confluent wire format/],
  ]);
});

test('a record that is cut short does not read on into the next', async () => {
  const decoder = await decoderOf({ s: 'STRING', t: 'TIMESTAMP(3)', n: 'INT', b: 'BOOLEAN' });
  const whole = Buffer.from('{"s":"abcdefg\\u00e9é","t":"2024-05-20 01:02:03.456+02:00","n":12,"b":false,"x":null}');
  for (let cut = 1; cut < whole.length; cut++) {
    const { rejects } = decodeWith(decoder, [whole, whole.subarray(0, cut), whole.subarray(cut)]);
    assert.deepEqual(
      rejects.map(({ record }) => record),
      [1, 2],
    );
  }
});

test('column names are only names', async () => {
  const names = [
    'constructor',
    'toString',
    '"];process.exit(1)//',
    '${a}',
    'a\\b',
    'a\nb',
    '名前',
    'A',
    'a',
    'a.b',
    'x'.repeat(300),
  ];
  const decoder = await decoderOf(Object.fromEntries(names.map((name) => [name, 'INT'])));
  const text = JSON.stringify(Object.fromEntries(names.map((name, i) => [name, i])));
  const row = names.map((_, i) => i);
  assert.deepEqual(decodeWith(decoder, [text, text, '{"__proto__":1}']).values, [row, row, names.map(() => null)]);
});

test('columns are still found after thousands of different keys', async () => {
  const items = Array.from({ length: 3000 }, (_, i) => `{"k${i}":0,"a"${' '.repeat(i % 700)}:${i}}`);
  assert.deepEqual(
    decodeWith(await decoderOf({ a: 'INT' }), items).values,
    items.map((_, i) => [i]),
  );
});

test('records past a limit are rejects', async () => {
  const nested = (depth: number) => `{"x":${'['.repeat(depth)}${']'.repeat(depth)}}`;
  const wide = `ROW<${Array.from({ length: 1000 }, (_, i) => `f${i} BOOLEAN`).join(', ')}>`;
  assertCases(await decoderOf({ a: `ARRAY<${wide}>` }), [
    [nested(MAX_NESTING - 1), 'null'],
    [nested(MAX_NESTING), /nested more than 100 deep/],
    [nested(200_000), /nested more than 100 deep/],
    [`{"a":[${'{},'.repeat(300_000)}{}]}`, /more than 10,000,000 cells/],
    ['{"a":[]}', '[]'],
  ]);
  assertCases(await decoderOf({ r: wide }), [[`[${'{},'.repeat(300_000)}{}]`, /more than 10,000,000 cells/]]);
  const { rejects } = decodeWith(await decoderOf({ a: 'INT' }), [Buffer.alloc(MAX_RECORD_BYTES + 1)]);
  assert.match(rejects[0].reason, /over the limit of 64 MiB/);
});

test('ignoreParseErrors, failOnMissingField, messageField and charset', async () => {
  assertCases(await decoderOf({ a: 'INT', b: 'ARRAY<INT>' }, { ignoreParseErrors: true }), [
    ['{"a":"x","b":[1,{"c":[]},3]}', 'null|[1,null,3]'],
    ['{"a":1,"b":[1,}', /not JSON/],
  ]);
  assertCases(await decoderOf({ a: 'INT' }, { json: { failOnMissingField: true } }), [
    ['{"a":null}', 'null'],
    ['{}', /column a: the field is missing/],
  ]);
  assertCases(await decoderOf({ a: 'INT', message: 'STRING' }, { json: { messageField: 'message' } }), [
    ['plain', 'null|"plain"'],
    ['{"a":1}', '1|"{\\"a\\":1}"'],
    ['{"message":"m"}', 'null|"m"'],
  ]);
  assertCases(await decoderOf({ s: 'STRING' }, { charset: 'GBK' }), [
    [Buffer.from('{"s":"\xd6\xd0"}', 'latin1'), '"中"'],
    [Buffer.from('{"s":"\xff"}', 'latin1'), /not valid GBK/],
  ]);
});
