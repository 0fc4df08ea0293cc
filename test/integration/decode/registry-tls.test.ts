import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { createAuthority, KEYSTORE_PASSWORD } from '../../../tools/cluster/certificates.js';
import { scratchFolder } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';
import { columnsOf, decoderOf } from '../../support/decode.js';
import { avroRecord, TestRegistry } from '../../support/registry.js';

test("a registry's certificate is checked, and a client's is sent as PEM or PKCS12", needs('openssl'), async (t) => {
  const authority = await createAuthority(scratchFolder());
  const [server, client] = [await authority.issue('server'), await authority.issue('client')];
  const [ca, cert, key] = [authority.ca, server.cert, server.key].map((path) => readFileSync(path));
  const registry = await TestRegistry.start({ ca, cert, key, requestCert: true });
  t.after(() => registry.close());
  registry.register('orders-value', avroRecord({ id: 'int' }));
  const read = async (tls: object) => {
    const { schema } = await decoderOf(undefined, { format: 'avro', avro: { registry: { url: registry.url, tls } } });
    return columnsOf(schema);
  };
  const trust = { caFile: authority.ca };
  const pem = { certFile: client.cert, keyFile: client.key };
  assert.deepEqual(await read({ ...trust, ...pem }), { id: 'INT' });
  assert.deepEqual(await read({ ...trust, pfxFile: client.keystore, passphrase: KEYSTORE_PASSWORD }), { id: 'INT' });
  await assert.rejects(read(pem), { code: 'REGISTRY_UNAVAILABLE', message: /certificate/ });
  await assert.rejects(read(trust), { code: 'REGISTRY_UNAVAILABLE' });
  const wrongPassphrase = { ...trust, pfxFile: client.keystore, passphrase: 'wrong' };
  await assert.rejects(read(wrongPassphrase), { code: 'CONFIG_INVALID', place: 'source.avro.registry.tls' });
});
