import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import { describeError, isRetryable } from '../../../src/base/errors.js';
import type { Connector } from '../../../src/config/schema/connector.js';
import { createDecoder, resolveSchema } from '../../../src/decode/create.js';
import type { Decoder } from '../../../src/decode/decoder.js';
import { columnsOf, connectorOf, decoderOf, decodeWith, type Items } from '../../support/decode.js';
import { makeRecords } from '../../support/records.js';
import { avroRecord, framed, TestRegistry } from '../../support/registry.js';

const SUBJECT = 'orders-value';

async function startRegistry(t: TestContext) {
  const registry = await TestRegistry.start();
  t.after(() => registry.close());
  const settings = (more = {}) => ({ format: 'avro', avro: { registry: { url: registry.url, ...more } } }) as const;
  return { registry, settings };
}

async function prepared(decoder: Decoder, items: Items) {
  assert.equal(await decoder.prepare?.(makeRecords(items)), undefined);
  return decodeWith(decoder, items);
}

/** Reads as a task does, with a new decoder whenever the records need wider columns. */
async function follow(connector: Connector) {
  let decoder = await createDecoder(connector, await resolveSchema(connector));
  return async (items: Items) => {
    const wider = await decoder.prepare?.(makeRecords(items));
    if (wider) decoder = await createDecoder(connector, await resolveSchema(connector, wider));
    const { lines, rejects } = await prepared(decoder, items);
    assert.deepEqual(rejects, []);
    return { lines, widened: wider !== undefined, columns: columnsOf(decoder.schema) };
  };
}

test('each schema is fetched once, with the credentials', async (t) => {
  const { registry, settings } = await startRegistry(t);
  const v1 = registry.register(SUBJECT, avroRecord({ id: 'long' }));
  const basic = `Basic ${Buffer.from('ann:s3:cr@t').toString('base64')}`;
  const ways = [
    [basic, { username: 'ann', password: 's3:cr@t' }],
    [basic, { url: registry.url.replace('//', '//ann:s3%3Acr%40t@') }],
    ['Bearer abc', { token: 'abc\n' }],
  ] as const;
  for (const [header, credentials] of ways) {
    registry.authorization = header;
    registry.requests.length = 0;
    const decoder = await decoderOf({ id: 'BIGINT' }, settings(credentials));
    for (const id of [1, 2]) assert.deepEqual((await prepared(decoder, [v1.encode({ id })])).lines, [`${id}`]);
    assert.deepEqual(registry.requests, ['/schemas/ids/1']);
  }
  const refused = await decoderOf({ id: 'BIGINT' }, settings({ token: 'marker' }));
  const error = await prepared(refused, [v1.encode({ id: 1 })]).catch((thrown) => thrown);
  assert.equal(error.code, 'AUTH_FAILED');
  assert.doesNotMatch(describeError(error), /marker/);
});

test('an outage is retryable and makes no reject', async (t) => {
  const { registry, settings } = await startRegistry(t);
  const items = [registry.register(SUBJECT, avroRecord({ id: 'int' })).encode({ id: 7 })];
  const decoder = await decoderOf({ id: 'INT' }, settings());
  for (const fault of ['drop', 500, 503, 429, 404, 200] as const) {
    registry.fault = fault;
    await assert.rejects(prepared(decoder, items), isRetryable);
  }
  registry.fault = undefined;
  assert.deepEqual((await prepared(decoder, items)).lines, ['7']);
  registry.fault = 503;
  assert.deepEqual((await prepared(decoder, items)).lines, ['7']);
});

test('with several addresses, a schema is missing only if all say so', async (t) => {
  const { registry: lagging, settings } = await startRegistry(t);
  const { registry: current } = await startRegistry(t);
  const items = [current.register(SUBJECT, avroRecord({ id: 'int' })).encode({ id: 7 })];
  const decoder = await decoderOf({ id: 'INT' }, settings({ url: `${lagging.url}, ${current.url}/` }));
  current.fault = 503;
  await assert.rejects(prepared(decoder, items), isRetryable);
  current.fault = undefined;
  assert.deepEqual((await prepared(decoder, items)).lines, ['7']);
});

test('records that no schema can read are rejects', async (t) => {
  const { registry, settings } = await startRegistry(t);
  const other = registry.register('other', {}, { schemaType: 'PROTOBUF' });
  const items = ['{"id":1}', framed(99, Buffer.of(2)), framed(other.id, Buffer.of(2)), null];
  const { rejects } = await prepared(await decoderOf({ id: 'INT' }, settings()), items);
  assert.match(
    rejects.map(({ reason }) => reason).join('\n'),
    /not in the Confluent.*\n.*has no schema 99.*\n.*is PROTOBUF/,
  );
});

test('references are followed, and one that two schemas share is read once', async (t) => {
  const { registry, settings } = await startRegistry(t);
  const to = (...names: string[]) => ({
    references: names.map((name) => ({ name, subject: `a/${name}`, version: 1 })),
  });
  registry.register('a/Money', avroRecord({ cents: 'int' }, 'Money'));
  registry.register('a/Line', avroRecord({ price: 'Money' }, 'Line'), to('Money'));
  const { id } = registry.register(SUBJECT, avroRecord({ line: 'Line', total: 'Money' }), to('Line', 'Money'));
  const read = await follow(connectorOf(undefined, settings()));
  assert.deepEqual((await read([framed(id, Buffer.of(2, 4))])).lines, ['{"price":{"cents":1}}|{"cents":2}']);
});

test('with no schema, columns widen once, and alternating versions lose no field', async (t) => {
  const { registry, settings } = await startRegistry(t);
  const v1 = registry.register(SUBJECT, avroRecord({ id: 'int', old: 'string' }));
  const read = await follow(connectorOf({ at: { metadata: 'offset' } }, settings()));
  const first = v1.encode({ id: 1, old: 'a' });
  assert.deepEqual((await read([first])).columns, { id: 'INT', old: 'STRING', at: 'BIGINT' });
  const second = registry
    .register(SUBJECT, avroRecord({ coupon: 'string', id: 'long' }))
    .encode({ id: 2 ** 40, coupon: 'c' });
  const columns = { id: 'BIGINT', old: 'STRING', at: 'BIGINT', coupon: 'STRING' };
  const lines = ['1099511627776|null|0|"c"', '1|"a"|1|null'];
  assert.deepEqual(await read([second, first]), { lines, columns, widened: true });
  assert.deepEqual(await read([second, first]), { lines, columns, widened: false });
  const documented = registry.register(SUBJECT, avroRecord({ coupon: 'string', id: { type: 'long', doc: 'The key' } }));
  assert.equal((await read([documented.encode({ id: 3, coupon: '' })])).widened, false);
  const changed = registry.register(SUBJECT, avroRecord({ id: 'string' })).encode({ id: 'x' });
  await assert.rejects(read([changed]), { code: 'SCHEMA_INCOMPATIBLE', message: /column id .*BIGINT.*STRING/ });
});

test("older records are read into the latest version's columns, by Avro's promotions, aliases and defaults", async (t) => {
  const { registry, settings } = await startRegistry(t);
  const items = (type: string) => ({ type: 'array', items: avroRecord({ n: type }, 'Item') });
  const v1 = registry.register(
    SUBJECT,
    avroRecord({ price: 'int', tag: 'string', items: items('long'), was: 'int', none: 'null' }),
  );
  const renamed = { type: 'int', aliases: ['was'] };
  const added = { type: 'string', default: 'EUR' };
  registry.register(
    SUBJECT,
    avroRecord({ price: 'double', tag: 'bytes', items: items('float'), now: renamed, none: ['null', 'int'], added }),
  );
  const read = await follow(connectorOf(undefined, settings()));
  const { lines, widened } = await read([v1.encode({ price: 5, tag: 'a', items: [{ n: 2 }], was: 9, none: null })]);
  assert.deepEqual({ lines, widened }, { lines: ['5|"YQ=="|[{"n":2}]|9|null|"EUR"'], widened: false });
});

test('certificates are read only when the registry is asked', async (t) => {
  const { settings } = await startRegistry(t);
  const decoder = await decoderOf({ id: 'INT' }, settings({ tls: { caFile: 'no-such-file.pem' } }));
  await assert.rejects(prepared(decoder, [framed(1, Buffer.of(0))]), { place: 'source.avro.registry.tls.caFile' });
});

test('a missing subject is named', async (t) => {
  const { settings } = await startRegistry(t);
  await assert.rejects(decoderOf(undefined, settings()), {
    code: 'CONFIG_INVALID',
    message: /no subject orders-value/,
  });
});
