import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETE, INSERT, UPDATE_AFTER, UPDATE_BEFORE } from '../../../src/base/decoded.js';
import { assertCases, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { mutate } from '../../support/random-json.js';

const COLUMNS = { op: { metadata: 'operation' }, id: 'INT', tags: 'ARRAY<STRING>' } as const;
const json = JSON.stringify;
const [one, two] = [
  { id: 1, tags: ['a'] },
  { id: 2, tags: ['b'] },
];

test('Debezium events, bare or wrapped', async () => {
  const decoder = await decoderOf(COLUMNS, { format: 'debezium-json' });
  const update = { before: one, after: two, source: { op: 'x' }, op: 'u' };
  assertCases(decoder, [
    [json({ before: null, after: one, op: 'c' }), '"+I"|1|["a"]'],
    [json({ op: 'r', after: one }), '"+I"|1|["a"]'],
    [json({ ...update, after: { id: 'x' } }), /column id/],
    [json({ schema: { fields: [] }, payload: update }), '"-U"|1|["a"]\n"+U"|2|["b"]'],
    [json({ before: two, after: null, op: 'd' }), '"-D"|2|["b"]'],
    [json({ ...update, before: null }), /no "before" row.*REPLICA IDENTITY FULL/],
    [json({ op: 't' }), /"op" "t" gives no rows/],
    [json(one), /not a Debezium event/],
    [json({ schema: null, payload: null }), ''],
  ]);
  const { changeKinds } = decodeWith(decoder, [
    json({ op: 'c', after: one }),
    json(update),
    null,
    json({ op: 'd', before: one }),
  ]);
  assert.deepEqual(changeKinds, [INSERT, UPDATE_BEFORE, UPDATE_AFTER, DELETE]);
  const wrapped = await decoderOf(COLUMNS, { format: 'debezium-json', debezium: { schemaInclude: true } });
  assertCases(wrapped, [[json(update), /schemaInclude/]]);
});

test('Canal events, whose old rows hold only what changed', async () => {
  const decoder = await decoderOf(COLUMNS, { format: 'canal-json', canal: { table: 'orders_\\d+' } });
  const event = (type: string, more: object) => json({ ...more, database: 'shop', table: 'orders_1', type });
  assertCases(decoder, [
    [event('INSERT', { data: [{ id: '1' }, two], old: null }), '"+I"|1|null\n"+I"|2|["b"]'],
    [
      event('UPDATE', { data: [one, two], old: [{ id: 0 }, { tags: null }] }),
      '"-U"|0|["a"]\n"+U"|1|["a"]\n"-U"|2|null\n"+U"|2|["b"]',
    ],
    [event('UPDATE', { data: [one, two], old: [{}] }), /differ in length/],
    [event('DELETE', { data: [one] }), '"-D"|1|["a"]'],
    [event('ALTER', { data: null, isDdl: true }), ''],
    [json({ data: [{ id: 'x' }], table: 'old_orders_1', type: 'INSERT' }), ''],
    [event('INSERT', { data: null }), /no "data" array/],
    [json(one), /not a Canal event/],
  ]);
});

test('a damaged event costs only itself', async () => {
  const random = new Random(1);
  const events = {
    'debezium-json': { before: one, after: two, op: 'u' },
    'canal-json': { data: [two], old: [one], type: 'UPDATE' },
  };
  for (const format of ['debezium-json', 'canal-json'] as const) {
    const good = Buffer.from(json(events[format]));
    const items = Array.from({ length: 4000 }, (_, i) => (i % 2 === 0 ? mutate(random, good) : good));
    const { lines, records } = decodeWith(await decoderOf(COLUMNS, { format }), items);
    const kept = lines.filter((_, row) => records[row] % 2 === 1);
    assert.deepEqual(kept, Array(2000).fill(['"-U"|1|["a"]', '"+U"|2|["b"]']).flat());
  }
});
