import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  dateToText,
  decimalToText,
  doubleToText,
  floatToText,
  timestampToText,
  timeToText,
  toJsonText,
} from '../../../src/base/render.js';
import type { SqlType } from '../../../src/base/sql-type.js';
import { Random } from '../../support/random.js';
import { randomRows, randomSchema, rowsOf, toBatch, toJsonLines } from '../../support/random-rows.js';

test('decimals keep their scale and sign', () => {
  assert.deepEqual(
    [decimalToText(-5n, 3), decimalToText(1200n, 2), decimalToText(0n, 1), decimalToText(-7n, 0)],
    ['-0.005', '12.00', '0.0', '-7'],
  );
});

test('dates and times are exact on both sides of 1970', () => {
  assert.deepEqual([-719_162, -719_529, 2_932_897].map(dateToText), ['0001-01-01', '-0001-12-31', '+10000-01-01']);
  assert.equal(timestampToText({ millis: -1, nanos: 999_999 }), '1969-12-31 23:59:59.999999999');
  assert.equal(timestampToText({ millis: 1500, nanos: 0 }, 3, 'T'), '1970-01-01T00:00:01.500');
  assert.equal(timeToText({ millis: 3_600_000, nanos: 0 }), '01:00:00');
  assert.equal(timeToText({ millis: 0, nanos: 10 }, 3), '00:00:00.00000001');
});

test('doubles and floats print as in Java', () => {
  assert.equal(
    [1, -0, 0.001, 0.00099, 9999999, 1e7, 1.25e21, Number.MIN_VALUE, Number.NaN, -Infinity].map(doubleToText).join(' '),
    '1.0 -0.0 0.001 9.9E-4 9999999.0 1.0E7 1.25E21 4.9E-324 NaN -Infinity',
  );
  assert.equal(
    [0.1, 1.4e-45, 3.4028235e38, 16777216, 1 / 3].map(Math.fround).map(floatToText).join(' '),
    '0.1 1.4E-45 3.4028235E38 1.6777216E7 0.33333334',
  );
});

test('nested values are JSON objects and arrays', () => {
  const type: SqlType = {
    kind: 'ROW',
    fields: [
      { name: 'a"', type: { kind: 'MAP', key: { kind: 'BIGINT' }, value: { kind: 'BYTES' } } },
      { name: 'b', type: { kind: 'ARRAY', element: { kind: 'DOUBLE' } } },
      { name: 'c', type: { kind: 'TIMESTAMP_LTZ', precision: 3 } },
    ],
  };
  assert.equal(
    toJsonText([[[2n ** 62n, Uint8Array.of(255)]], [Number.NaN, -0, null], { millis: 0, nanos: 0 }], type),
    '{"a\\"":{"4611686018427387904":"/w=="},"b":["NaN",-0.0,null],"c":"1970-01-01 00:00:00Z"}',
  );
});

test('random rows survive the column buffers and render as valid JSON', () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const schema = randomSchema(random);
    const rows = randomRows(random, schema, 50);
    assert.deepEqual(rowsOf(toBatch(schema, rows)), rows, `seed ${seed}`);
    for (const line of toJsonLines(schema, rows)) assert.equal(Object.keys(JSON.parse(line)).length, schema.length);
  }
});
