import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertCases, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { mutate } from '../../support/random-json.js';

const COLUMNS = { id: 'INT', name: 'STRING', paid: 'BOOLEAN' };
const csvDecoder = (csv = {}, columns: Record<string, string> = COLUMNS, more = {}) =>
  decoderOf(columns, { format: 'csv', csv, ...more });

test('quotes, line ends, a BOM and empty fields', async () => {
  assertCases(await csvDecoder(), [
    ['\ufeff1,Ann,TRUE\r\n', '1|"Ann"|true'],
    ['"1","a,""b""\nc" ,false', '1|"a,\\"b\\"\\nc"|false'],
    [' 1 , a 5" disk , true', '1|" a 5\\" disk "|true'],
    [',,', 'null|""|null'],
    [' ,a, ', 'null|"a"|null'],
    ['1,a,true\r\r\n2,b,false', '1|"a"|true\n2|"b"|false'],
    ['\r\n  \n', ''],
    ['1,a,true\n2,b', /"2,b" has 2 fields, not 3/],
    ['1,a,true,', /has 4 fields, not 3/],
    ['1;a;true', /csv.delimiter/],
    ['id,name,paid', /column id \(INT\): "id" is not a number/],
    ['1,"a,true', /no closing quote/],
    ['1,"a"b,true', /goes on after its closing quote/],
    [Buffer.from('1,caf\xe9,true', 'latin1'), /not valid UTF-8.*source.charset/],
  ]);
});

test("Flink's options", async () => {
  assertCases(await csvDecoder({ delimiter: '§', quote: null, escape: '\\', allowComments: true }), [
    ['# note\r1§"a°\\§\\n§true', '1|"\\"a°§\\n"|true'],
    ['# only a note', ''],
  ]);
  assertCases(await csvDecoder({ nullLiteral: 'NULL' }), [
    ['NULL,NULL,NULL', 'null|null|null'],
    ['1,"NULL",', '1|"NULL"|null'],
  ]);
  assertCases(await csvDecoder({ nullLiteral: '\\N', escape: '\\' }), [
    ['\\N,\\N,\\N', 'null|null|null'],
    ['1,\\\\N,', '1|"\\\\N"|null'],
    ['1,N,', '1|"N"|null'],
  ]);
  assertCases(await csvDecoder({}, COLUMNS, { ignoreParseErrors: true }), [['x,a', 'null|"a"|null']]);
  assertCases(await csvDecoder({}, { a: 'ARRAY<INT>', r: 'ROW<x INT, y STRING>' }), [
    ['1;;3,4;b', '[1,null,3]|{"x":4,"y":"b"}'],
    [',', '[]|null'],
    ['1,4', /has 1 items, not 2/],
  ]);
});

test('with skipHeader, the names of the columns give no row', async () => {
  assertCases(await csvDecoder({ skipHeader: true }), [
    ['\ufeffid,name,paid\r\n1,a,true', '1|"a"|true'],
    ['"id","name","paid"', ''],
    ['id,name,paid,more', /has 4 fields/],
    ['name,id,paid', /is not a number/],
  ]);
});

test('settings that cannot work are refused at start', async () => {
  await assert.rejects(csvDecoder({ quote: ',' }), { place: 'source.csv.quote' });
  await assert.rejects(csvDecoder({ delimiter: '\n' }), { place: 'source.csv.delimiter' });
  await assert.rejects(csvDecoder({}, { m: 'MAP<STRING, INT>' }), { place: 'schema.m' });
});

test('random text comes back exactly, among damaged records', async () => {
  const random = new Random(1);
  const text = () => Array.from({ length: random.below(6) }, () => random.pick([...'ab ,"\n\r#;\\é😀'])).join('');
  const rows = Array.from({ length: 3000 }, (_, id) => [text(), id, text()] as const);
  const field = (cell: string | number) =>
    /[,"\r\n]/.test(`${cell}`) || random.chance(0.2) ? `"${`${cell}`.replaceAll('"', '""')}"` : cell;
  const lines = rows.map((row) => Buffer.from(row.map(field).join()));
  const decoder = await csvDecoder({}, { a: 'STRING', id: 'INT', b: 'STRING' });
  const { values, records } = decodeWith(
    decoder,
    lines.flatMap((line) => [mutate(random, line), line]),
  );
  assert.deepEqual(
    values.filter((_, row) => records[row] % 2 === 1),
    rows,
  );
});
