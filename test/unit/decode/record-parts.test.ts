import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertCases, decoderOf, decodeWith } from '../../support/decode.js';

const hex = (text: string) => Buffer.from(text, 'hex');

test('a raw record is one cell', async () => {
  const raw = (type: string, settings = {}) => decoderOf({ v: type }, { format: 'raw', ...settings });
  assertCases(await raw('STRING'), [
    [' é\n', '" é\\n"'],
    ['', '""'],
    [hex('c3'), /not valid UTF-8/],
  ]);
  assertCases(await raw('STRING', { charset: 'ISO-8859-1' }), [[hex('e9'), '"é"']]);
  assertCases(await raw('BYTES'), [[hex('efbbbfff'), '"77u//w=="']]);
  assertCases(await raw('BIGINT'), [
    [hex('8000000000000001'), '-9223372036854775807'],
    ['12', /has 2 bytes, not 8/],
  ]);
  assertCases(await raw('SMALLINT', { raw: { endianness: 'little-endian' } }), [[hex('feff'), '-2']]);
  assertCases(await raw('DOUBLE'), [[hex('3ff8000000000000'), '1.5']]);
  await assert.rejects(raw('DATE'), { place: 'schema.v' });
  await assert.rejects(raw('STRING', { charset: 'UTF-9' }), { place: 'source.charset' });
  await assert.rejects(decoderOf({ a: 'STRING', b: 'INT' }, { format: 'raw' }), { fix: /source.raw.column/ });
});

test("key columns come from the key, for each of a record's rows", async () => {
  const key = { format: 'json', fields: ['k_id'], prefix: 'k_' } as const;
  const decoder = await decoderOf({ k_id: 'INT', id: 'INT' }, { key: { ...key, fields: [...key.fields] } });
  assertCases(decoder, [
    [{ key: '{"id":1}', value: '[{"id":2,"k_id":9},{"id":3}]' }, '1|2\n1|3'],
    [{ key: '{"id":"x"}', value: '{"id":2}' }, /in the key: column k_id/],
    [{ key: '[{},{}]', value: '{"id":2}' }, /in the key: it holds 2 rows/],
    [{ key: null, value: '{"id":2}' }, 'null|2'],
  ]);
  assert.equal(decodeWith(decoder, [{ key: 'not JSON', value: null }]).tombstones, 1);
  const columns = { user: 'STRING', n: 'INT' };
  assertCases(await decoderOf(columns, { format: 'csv', key: { format: 'raw', fields: ['user'] } }), [
    [{ key: 'ann', value: '5' }, '"ann"|5'],
  ]);
  await assert.rejects(decoderOf(columns, { key: { format: 'raw', fields: ['usr'] } }), { fix: 'Did you mean user?' });
});

test("Kafka's metadata can be columns", async () => {
  const names = ['topic', 'partition', 'offset', 'timestamp', 'timestamp-type', 'leader-epoch', 'headers'] as const;
  const decoder = await decoderOf({
    id: 'INT',
    ...Object.fromEntries(names.map((metadata) => [metadata, { metadata }])),
  });
  assertCases(decoder, [
    [
      { value: '{"id":1,"offset":"ignored"}', offset: 2 ** 40, timestamp: 1500, headers: { a: 'x', b: null } },
      '1|"orders"|0|1099511627776|"1970-01-01 00:00:01.5Z"|"CreateTime"|null|{"a":"eA==","b":null}',
    ],
    ['{}', 'null|"orders"|0|1099511627777|null|"CreateTime"|null|{}'],
  ]);
  const typed = {
    at: { metadata: 'timestamp', type: 'TIMESTAMP(3)' },
    h: { metadata: 'headers', type: 'MAP<STRING, STRING>' },
  } as const;
  assertCases(await decoderOf(typed, {}, 'Asia/Tokyo'), [
    [{ value: '{}', headers: { a: hex('ff') } }, /column h .*not valid UTF-8/],
    [{ value: '{}', timestamp: 0, headers: { a: 'x' } }, '"1970-01-01 09:00:00"|{"a":"x"}'],
  ]);
  await assert.rejects(decoderOf({ t: { metadata: 'topic', type: 'INT' } }), { place: 'schema.t', fix: 'Use STRING.' });
});
