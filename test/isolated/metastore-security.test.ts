import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { createWorkspace } from '../../tools/cluster/cluster.js';
import { startKdc } from '../../tools/cluster/kdc.js';
import { startMetastore } from '../../tools/cluster/metastore.js';
import { runCommand } from '../../tools/cluster/server.js';
import { needs } from '../support/cluster.js';
import { makeCertificates } from '../support/kafka-security.js';
import { hiveTable, schemas } from '../support/metastore.js';

const ID = schemas({ id: 'BIGINT' });
const STORE_PASSWORD = 'store-password';

async function startSecured(folder: string) {
  const [kdc] = await Promise.all([startKdc({ folder: join(folder, 'kdc') }), makeCertificates(folder)]);
  const service = await kdc.addPrincipal('hive/localhost');
  const login = await kdc.addPrincipal('sink');
  await kdc.addPrincipal('other/localhost');
  const pack = `pkcs12 -export -in broker.pem -inkey broker.key -out server.p12 -passout pass:${STORE_PASSWORD}`;
  await runCommand({ program: 'openssl', args: pack.split(' ') }, folder);
  const { uri } = await startMetastore({
    folder: join(folder, 'metastore'),
    jvmArgs: kdc.jvmArgs,
    coreSite: { 'hadoop.security.authentication': 'kerberos' },
    site: {
      'metastore.sasl.enabled': true,
      'metastore.authentication': 'KERBEROS',
      'metastore.kerberos.principal': service.principal,
      'metastore.kerberos.keytab.file': service.keytab,
      'metastore.use.SSL': true,
      'metastore.keystore.path': join(folder, 'server.p12'),
      'metastore.keystore.password': STORE_PASSWORD,
    },
  });
  const settings = {
    uri: `thrift://localhost:${new URL(uri).port}`,
    principal: service.principal.replace('localhost', '_HOST'),
    kerberos: { ...login, config: kdc.config },
    tls: { ca: join(folder, 'ca.pem') },
  };
  return { kdc, login, settings };
}

describe('a metastore with Kerberos and TLS', needs('java', 'kerberos', 'openssl'), () => {
  const workspace = createWorkspace();
  let secured: Awaited<ReturnType<typeof startSecured>>;
  before(async () => {
    secured = await startSecured(workspace.folder);
  });
  after(() => workspace.stop());

  const check = async (changes: object, sink: object = {}) =>
    (await hiveTable({ ...secured.settings, ...changes }).open(sink)).checkTable(ID);

  test('a keytab logs in, and a table and a partition are made', async () => {
    const table = hiveTable(secured.settings);
    const metastore = await table.open();
    await metastore.ensureTable(ID);
    await metastore.publishPartition({ bucket: 'dt=a', rows: 7, bytes: 1, files: 1 });
    assert.equal((await table.partition('a'))?.parameters.numRows, '7');
  });

  test("the sink's own ticket cache serves too", async () => {
    const kerberos = { ticketCache: await secured.kdc.kinit(secured.login), config: secured.kdc.config };
    assert.equal((await check({ kerberos: undefined }, { kerberos })).exists, false);
  });

  test('each wrong setting gives its cause', async () => {
    await assert.rejects(check({ principal: 'other/_HOST' }), { code: 'AUTH_FAILED', message: /refused the login/ });
    await assert.rejects(check({ principal: 'nobody/_HOST' }), { code: 'AUTH_FAILED', message: /not found/ });
    const advice = { code: 'METASTORE_UNAVAILABLE', fix: /set `principal`, `tls`/ };
    await assert.rejects(check({ principal: undefined }), advice);
    await assert.rejects(check({ tls: undefined }), advice);
    await assert.rejects(check({ tls: {} }), { message: /certificate/ });
  });
});
