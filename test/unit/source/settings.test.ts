import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { describeError, hasCode } from '../../../src/base/errors.js';
import { type OffsetLookup, startPositions, stopPositions } from '../../../src/source/positions.js';
import { parseJaas } from '../../../src/source/security/jaas.js';
import { openTestSource, type SourceInput } from '../../support/open-source.js';

describe('sasl.jaas.config', () => {
  it('is read as Java reads it', () => {
    const text = `a.b.PlainLoginModule /* why */ required\n  username = 'a b' password="q\\"\\\\;=\\101" debug=true; // end`;
    const options = new Map(Object.entries({ username: 'a b', password: 'q"\\;=A', debug: 'true' }));
    assert.deepEqual(parseJaas(text), { module: 'PlainLoginModule', options });
  });
});

describe('source settings that cannot work', () => {
  const jaas = (text: string): SourceInput => ({
    properties: { 'security.protocol': 'SASL_PLAINTEXT', 'sasl.jaas.config': text },
  });
  const cases: [SourceInput, RegExp][] = [
    [{ topicPattern: 'a.*' }, /^source.topicPattern: .*both/],
    [{ file: 'orders.json' }, /^source.file: .*both/],
    [{ fetchSize: '1GB' }, /^source.fetchSize: .*256MB/s],
    [{ startFrom: { offsets: { 'order/0': 1 } } }, /"order" is not one of/],
    [{ properties: { 'group.id': 'a' } }, /Set source.groupId/],
    [{ properties: { 'sasl.mechansim': 'PLAIN' } }, /sasl.mechansim is not supported/],
    [{ properties: { 'security.protocol': 'TLS' } }, /not a security protocol/],
    [{ tls: { cert: 'a.pem' } }, /both `cert` and `key`/],
    [{ tls: { ca: '-----BEGIN SECRET' } }, /This file cannot be read/],
    [{ tls: { ca: 'package.json' } }, /not a JKS, PKCS12 or PEM file/],
    [{ sasl: { mechanism: 'PLAIN', password: 'SECRET' } }, /needs a username and a password/],
    [{ sasl: { mechanism: 'OAUTHBEARER' } }, /one of token, tokenFile and tokenEndpoint/],
    [jaas('x.PlainLoginModule required username="a" password="SECRET;'), /a quote is not closed/],
    [jaas('x.PlainLoginModule required username="a" SECRET;'), /option 2 is not/],
    [jaas('SECRET'), /must start with a login module/],
    [jaas('x.IAMLoginModule required;'), /login module is not supported/],
    [jaas('x.ScramLoginModule required username="a" password="SECRET";'), /SCRAM-SHA-256 or SCRAM-SHA-512/],
  ];
  for (const [keys, expected] of cases) {
    it(`are refused before any connection: ${expected.source}`, () =>
      assert.rejects(openTestSource({ brokers: 'localhost:9092', topics: 'orders', ...keys }), (error) => {
        assert.ok(hasCode(error, 'CONFIG_INVALID'));
        assert.match(describeError(error), expected);
        assert.doesNotMatch(describeError(error), /SECRET/);
        return true;
      }));
  }
});

describe('start and stop points', () => {
  const topics = [{ name: 'orders', id: 'a', partitionCount: 2 }];
  const lookup: OffsetLookup = {
    bounds: async () => [0, 1].map((partition) => ({ topic: 'orders', partition, earliest: 10, end: 90 })),
    atTime: async () => new Map([['orders/0', 30]]),
    ofGroup: async () => new Map([['orders/1', 50]]),
  };
  const start = async (startFrom, startFallback: 'earliest' | 'latest' | 'fail' = 'earliest') =>
    (await startPositions(lookup, topics, { startFrom, startFallback })).map(({ offset }) => offset);
  const stop = async (stopAt) => (await stopPositions(lookup, topics, { stopAt })).map(({ offset }) => offset);

  it('fill in the partitions that the point does not cover', async () => {
    assert.deepEqual(await start({ time: 1 }), [30, 90]);
    assert.deepEqual(await start({ offsets: { 'orders/0': 20 } }), [20, 50]);
    assert.deepEqual(
      [await start('group'), await start('group', 'latest')],
      [
        [10, 50],
        [90, 50],
      ],
    );
    assert.deepEqual(
      [await stop('group'), await stop({ offsets: { 1: 20 } })],
      [
        [10, 50],
        [90, 20],
      ],
    );
  });

  it('refuse a partition that is not there, or that has no offset', async () => {
    await assert.rejects(start({ offsets: { 2: 0 } }), { message: /no partition 2/, fix: /0 to 1/ });
    await assert.rejects(start('group', 'fail'), { message: /no offset for orders\/0/ });
  });

  it('refuse a given start that Kafka does not have, before it is recorded', async () => {
    const expected = { code: 'CONFIG_INVALID', place: 'source.startFrom', message: /orders\/0 .*offsets 10 to 90/ };
    await assert.rejects(start({ offsets: { 0: 9 } }), expected);
    await assert.rejects(start({ offsets: { 0: 91 } }), expected);
  });
});
