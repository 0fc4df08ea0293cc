import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inferFormat } from '../../../src/onboard/infer-format.js';
import { inferSchema } from '../../../src/onboard/infer-schema.js';
import { columnsOf, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { JsonSpeller } from '../../support/random-json.js';
import { randomRows, randomSchema } from '../../support/random-rows.js';

const readingOf = (texts: readonly (string | Buffer)[]) => inferFormat(texts.map((text) => Buffer.from(text)));
const schemaOf = (texts: readonly string[]) => inferSchema(readingOf(texts).rows);

test('a type is the roomiest usual one that loses nothing', () => {
  const cases: [string, ...string[]][] = [
    ['BIGINT', '1', 'null', '-9223372036854775808'],
    ['DECIMAL(38,0)', '1', '9223372036854775808'],
    ['DOUBLE', '1', '0.30000000000000004'],
    ['DOUBLE', '1e300'],
    ['DECIMAL(38,2)', '12345678901234567.89'],
    ['STRING', '9'.repeat(39)],
    ['BOOLEAN', 'true'],
    ['STRING', '"007"', '"12"'],
    ['STRING', '1', '"a"', '{}'],
    ['STRING', 'null'],
    ['STRING', '"01/02/2024"'],
    ['DATE', '"2024-05-20"'],
    ['TIMESTAMP(6)', '"2024-05-20"', '"2024-05-20T01:02:03.1234+02:00"'],
    ['TIMESTAMP(3)', '"20/May/2024:03:04:05 +0100"'],
    ['TIMESTAMP(3)', '""', ...Array(99).fill('"2024-05-20 01:02:03"')],
    ['ARRAY<ROW<`a` BIGINT, `b` STRING>>', '[]', '[{"a":1},{"b":"x"}]'],
    ['MAP<STRING, DOUBLE>', '{"1":1,"2":0.5}'],
    ['MAP<STRING, BIGINT>', ...Array.from({ length: 300 }, (_, i) => `{"user${i}":1}`)],
  ];
  for (const [type, ...values] of cases) {
    assert.deepEqual(columnsOf(schemaOf(values.map((value) => `{"v":${value}}`)).columns), { v: type }, values[0]);
  }
});

test('a number is a time only if its name and its size agree', () => {
  const record = {
    ts: 1716174245,
    createdAt: 1716174245123,
    event_time: 1716174245.123456,
    id: 1716174245,
    time_ms: 17,
    format: 1716174245,
  };
  const { columns, times } = schemaOf([JSON.stringify(record)]);
  assert.deepEqual(times, {
    ts: { epochUnit: 'seconds' },
    createdAt: { epochUnit: 'millis' },
    event_time: { epochUnit: 'seconds' },
  });
  assert.equal(columnsOf(columns).event_time, 'TIMESTAMP(6)');
});

test('fields that cannot be columns are listed', () => {
  const { columns, leftOut } = schemaOf(['{"id":1,"ID":2,"7":0,"":0,"__proto__":0,"${HOME}":0,"a\\u001b":0,"a b":0}']);
  assert.deepEqual(Object.keys(columnsOf(columns)), ['id', 'a b']);
  assert.equal(leftOut.length, 6);
});

test('the format is the one that most records have', () => {
  const cases: [string, ...(string | Buffer)[]][] = [
    ['json', '\ufeff{"a":1}', '[{"a":1}]', 'broken'],
    ['json', '{"op":"c","type":"x","data":1}'],
    ['debezium-json', '{"schema":{},"payload":{"op":"d","before":{"a":1},"after":null}}'],
    ['canal-json', '{"data":[{"a":"1"}],"type":"INSERT","isDdl":false}'],
    ['avro', Buffer.of(0, 0, 0, 0, 1, 2)],
    ['csv', '1,"a,b",x y', '2,c,z'],
    ['csv', '1;1,5;a', '2;2,5;b'],
    ['raw', '2024-05-20 03:04:05,120 INFO started'],
    ['raw', "{'a': 1, 'b': 2, 'c': 3}"],
    ['raw', Buffer.of(0xff, 0x2c, 0x2c)],
  ];
  for (const [format, ...values] of cases) assert.equal(readingOf(values).format, format, String(values[0]));
  const columns = { c1: 'BIGINT', c2: 'STRING', c3: 'DATE', c4: 'BOOLEAN' };
  assert.deepEqual(columnsOf(schemaOf(['1\t01234\t2024-05-20\tTRUE', '\t12345\t\tfalse']).columns), columns);
});

test("a CSV header gives the columns' names", () => {
  const lines = ['id;full name', '1;Ann'];
  assert.deepEqual(readingOf(lines.map((line) => `${line};x`)).csv, { delimiter: ';', skipHeader: true });
  assert.deepEqual(columnsOf(schemaOf(['id,name', '1,Ann']).columns), { id: 'BIGINT', name: 'STRING' });
  assert.deepEqual(columnsOf(schemaOf(['Bo,Oslo', 'Ann,Rome']).columns), { c1: 'STRING', c2: 'STRING' });
});

test('an inferred schema reads the whole of its sample', async () => {
  for (let seed = 0; seed < 25; seed++) {
    const random = new Random(seed);
    const fields = randomSchema(random);
    const speller = new JsonSpeller(random);
    const texts = randomRows(random, fields, 20).map((row) => speller.spell(row, { kind: 'ROW', fields }));
    const sound = texts.map((text) => text.replaceAll('"\\ud800 ', '"'));
    const { columns, times } = schemaOf(sound);
    const decoder = await decoderOf(columnsOf(columns), { timestamps: { columns: times } });
    assert.deepEqual(decodeWith(decoder, sound).rejects, [], `seed ${seed}`);
  }
});
