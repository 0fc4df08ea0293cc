import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { inspect } from 'node:util';
import kafkajs from 'kafkajs';
import { describeError, isRetryable, SinkError } from '../../src/base/errors.js';
import type { Source } from '../../src/source/source.js';
import { createWorkspace } from '../../tools/cluster/cluster.js';
import { runCli, writeJob } from '../support/cli.js';
import { needs, uniqueName } from '../support/cluster.js';
import { TestKafka } from '../support/kafka.js';
import * as secure from '../support/kafka-security.js';
import { openTestSource, type SourceInput } from '../support/open-source.js';
import { readRanges } from '../support/source-contract.js';

const { MARKER, PASSWORD, STORE_PASSWORD, KEY_PASSWORD } = secure;
const topic = 'orders';
/** Many TLS records long. */
const VALUES = ['a', 'b'.repeat(300_000), 'c'];
const WRONG = `wrong-${MARKER}`;

describe('a secured broker', needs('java', 'openssl', 'kerberos'), () => {
  const workspace = createWorkspace();
  const file = (name: string): string => join(workspace.folder, name);
  const ca = file('ca.pem');
  let servers: secure.SecureKafka;
  let login: { principal: string; keytab: string };

  /** The OAuth token endpoint. */
  const endpoint = { url: '', grants: 0, isDown: false };
  const tokenServer = createServer((request, response) => {
    const isKnown = request.headers.authorization === `Basic ${btoa(`sink:${PASSWORD}`)}`;
    response.statusCode = endpoint.isDown ? 503 : isKnown ? 200 : 401;
    if (response.statusCode !== 200) return void response.end(JSON.stringify({ error: WRONG }));
    endpoint.grants++;
    response.end(JSON.stringify({ access_token: secure.unsignedToken(600), expires_in: 1 }));
  });

  before(async () => {
    await once(tokenServer.listen(0, '127.0.0.1'), 'listening');
    endpoint.url = `http://127.0.0.1:${(tokenServer.address() as AddressInfo).port}/token`;
    await secure.makeCertificates(workspace.folder);
    [servers] = await Promise.all([secure.startSecureKafka(workspace.folder), secure.makeJavaStores(workspace.folder)]);
    login = await servers.kdc.addPrincipal('sink');
    const kafka = new TestKafka(servers.kafka.brokers);
    await kafka.createTopic(topic);
    await kafka.createTopic('private');
    await kafka.produce(topic, VALUES);
    const { AclResourceTypes, AclOperationTypes, AclPermissionTypes, ResourcePatternTypes } = kafkajs;
    const acl = [AclResourceTypes.TOPIC, AclResourceTypes.GROUP].map((resourceType) => ({
      resourceType,
      resourceName: 'private',
      resourcePatternType: ResourcePatternTypes.LITERAL,
      principal: 'User:other',
      host: '*',
      operation: AclOperationTypes.ALL,
      permissionType: AclPermissionTypes.ALLOW,
    }));
    await kafka.admin((admin) => admin.createAcls({ acl }));
  });

  after(async () => {
    tokenServer.close().closeAllConnections();
    await workspace.stop();
  });

  /** Runs `work`, and checks that no line of the log, at any level, has a secret. */
  async function on<T>(listener: secure.Listener, keys: SourceInput, work: (source: Source) => Promise<T>): Promise<T> {
    const lines: string[] = [];
    const write = (...parts: unknown[]): void => void lines.push(inspect(parts, { depth: 9 }));
    const input = { brokers: `localhost:${servers.ports[listener]}`, topics: topic, ...keys };
    const source = await openTestSource(input, uniqueName(), { debug: write, info: write, warn: write, error: write });
    try {
      return await work(source);
    } finally {
      await source.close();
      assert.doesNotMatch(lines.join('\n'), new RegExp(`${MARKER}|eyJ`));
    }
  }

  async function readAll(source: Source): Promise<void> {
    const [read] = await readRanges(source, [{ topic, partition: 0, offset: 0, stopAt: VALUES.length }]);
    assert.deepEqual(read, [...VALUES.entries()]);
  }

  async function joinAndRead(source: Source): Promise<void> {
    const faults: unknown[] = [];
    const member = source.join({ beforeRebalance: async () => {}, onFatal: (fault) => faults.push(fault) });
    do await readAll(source);
    while (member.assignment === undefined && faults.length === 0);
    if (faults.length > 0) throw faults[0];
  }

  function reads(name: string, listener: secure.Listener, keys: () => SourceInput | Promise<SourceInput>): void {
    it(`is read with ${name}`, { timeout: 60_000 }, async () => on(listener, await keys(), joinAndRead));
  }

  function refuses(name: string, listener: secure.Listener, keys: () => SourceInput, expected: RegExp): void {
    it(`gives one clear message for ${name}`, { timeout: 60_000 }, async () => {
      const work = (source: Source): Promise<void> => source.topics().then(() => joinAndRead(source));
      await assert.rejects(on(listener, keys(), work), (error) => {
        assert.ok(error instanceof SinkError && error.place && error.fix, inspect(error));
        assert.match(`${error.code} ${describeError(error)}`, expected);
        assert.doesNotMatch(inspect(error, { depth: 9 }), new RegExp(`${MARKER}|eyJ`));
        return true;
      });
    });
  }

  const store = (name: string, password = STORE_PASSWORD): { path: string; password: string } => ({
    path: file(name),
    password,
  });
  const sasl = (options: SourceInput['sasl']): SourceInput => ({ tls: { ca }, sasl: options });
  const java = (mechanism: string, jaas: string, more = {}): SourceInput => ({
    properties: {
      'security.protocol': 'SASL_SSL',
      'ssl.truststore.location': file('trust.jks'),
      'sasl.mechanism': mechanism,
      'sasl.jaas.config': jaas,
      ...more,
    },
  });
  const granted = (clientSecret = PASSWORD): SourceInput['sasl'] => ({
    mechanism: 'OAUTHBEARER',
    tokenEndpoint: endpoint.url,
    clientId: 'sink',
    clientSecret,
  });
  const plain = { mechanism: 'PLAIN', username: 'sink', password: PASSWORD } as const;

  reads('TLS and a private CA', 'tls', () => ({ tls: { ca } }));
  refuses('an unknown CA, by default', 'tls', () => ({ tls: true }), /^AUTH_FAILED.*not trusted.*source\.tls\.ca/s);
  const byAddress = (): string => `127.0.0.1:${servers.ports.tls}`;
  refuses('another host name', 'tls', () => ({ brokers: byAddress(), tls: { ca } }), /^AUTH_FAILED.*another host/);
  reads('no check of the host name', 'tls', () => ({ brokers: byAddress(), tls: { ca, checkHostname: false } }));
  refuses('no TLS on a TLS port', 'tls', () => ({}), /set source\.tls/i);
  refuses('TLS on a plain port', 'brief', () => ({ tls: { ca } }), /Check that it uses TLS/);

  reads('a PEM certificate and a locked key', 'mutual', () => ({
    tls: { ca, cert: file('client.pem'), key: file('locked.key'), keyPassword: KEY_PASSWORD },
  }));
  for (const name of ['client.p12', 'legacy.p12', 'openssl.p12']) {
    reads(name, 'mutual', () => ({ tls: { truststore: store('trust.p12'), keystore: store(name) } }));
  }
  reads("JKS stores in Java's properties", 'mutual', () => ({
    properties: {
      'security.protocol': 'SSL',
      'ssl.truststore.location': file('trust.jks'),
      'ssl.truststore.password': STORE_PASSWORD,
      'ssl.keystore.location': file('client.jks'),
      'ssl.keystore.password': STORE_PASSWORD,
      'ssl.key.password': KEY_PASSWORD,
    },
  }));
  const oneLine = (name: string): string => readFileSync(file(name), 'utf8').replaceAll('\n', ' ');
  reads("PEM text in Java's properties", 'mutual', () => ({
    properties: {
      'security.protocol': 'SSL',
      'ssl.truststore.certificates': oneLine('ca.pem'),
      'ssl.keystore.certificate.chain': oneLine('client.pem'),
      'ssl.keystore.key': oneLine('client.key'),
    },
  }));
  refuses('no client certificate', 'mutual', () => ({ tls: { ca } }), /client certificate/);
  const stranger = { ca, cert: file('stranger.pem'), key: file('stranger.key') };
  refuses("a stranger's certificate", 'mutual', () => ({ tls: stranger }), /client certificate/);
  for (const [name, keystore, expected] of [
    ['a wrong JKS password', store('client.jks', WRONG), /client\.jks cannot be used: the password is wrong/],
    ['a missing key password', store('client.jks'), /the key's password is wrong/],
    ['a wrong PKCS12 password', store('client.p12', WRONG), /client\.p12 cannot be used: the password is wrong/],
    ['a truststore as the keystore', store('trust.p12'), /holds no private key/],
    ['a missing store', store('absent.jks'), /absent\.jks cannot be read \(ENOENT\)/],
  ] as const) {
    refuses(name, 'mutual', () => ({ tls: { ca, keystore } }), expected);
  }

  for (const mechanism of ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'] as const) {
    const module = mechanism === 'PLAIN' ? secure.PLAIN_MODULE : secure.SCRAM_MODULE;
    reads(mechanism, 'sasl', () => sasl({ ...plain, mechanism }));
    reads(`${mechanism} in JAAS`, 'sasl', () =>
      java(mechanism, `${module} required username="sink" password="${PASSWORD}";`),
    );
    const wrong = sasl({ ...plain, mechanism, password: WRONG });
    refuses(`a wrong ${mechanism} password`, 'sasl', () => wrong, /^AUTH_FAILED.*refused the login/);
  }
  refuses('no login', 'sasl', () => ({ tls: { ca } }), /set source\.sasl/);
  refuses('a login that is not wanted', 'tls', () => sasl(plain), /^AUTH_FAILED.*does not use SASL/);
  const scram = { ...plain, mechanism: 'SCRAM-SHA-512' } as const;
  refuses('a mechanism that is off', 'brief', () => ({ sasl: scram }), /^AUTH_FAILED.*does not offer/);
  refuses(
    'a denied topic',
    'sasl',
    () => ({ ...sasl(plain), topics: 'private' }),
    /^AUTH_FAILED topic private.*denies/,
  );
  refuses(
    'a denied group',
    'sasl',
    () => ({ ...sasl(plain), groupId: 'private' }),
    /^AUTH_FAILED group private.*denies/,
  );

  it('is read by a job, which stops at a wrong password without showing it', async () => {
    const run = (password: string) => {
      const login = java('SCRAM-SHA-512', `${secure.SCRAM_MODULE} required username="sink" password="${password}";`);
      const source = { brokers: `localhost:${servers.ports.sasl}`, topics: topic, format: 'raw', ...login };
      const sink = { path: file('table'), format: 'parquet' };
      return runCli(['run', writeJob({ name: 'job', source, schema: { text: 'STRING' }, sink }), '--until-end']);
    };
    const [refused, landed] = [await run(WRONG), await run(PASSWORD)];
    assert.deepEqual([refused.code, landed.code], [1, 0], refused.stderr + landed.stderr);
    assert.equal(refused.stderr.match(/refused the login/g)?.length, 1);
    assert.match(landed.stdout, /landed 3 rows/);
    assert.doesNotMatch(JSON.stringify([refused, landed]), new RegExp(MARKER));
  });

  reads('a token file', 'sasl', () => {
    writeFileSync(file('token'), `${secure.unsignedToken(600)}\n`);
    return sasl({ mechanism: 'OAUTHBEARER', tokenFile: file('token') });
  });
  reads('a token endpoint in JAAS', 'sasl', () =>
    java('OAUTHBEARER', `${secure.OAUTH_MODULE} required clientId="sink" clientSecret="${PASSWORD}";`, {
      'sasl.oauthbearer.token.endpoint.url': endpoint.url,
    }),
  );
  const expired = sasl({ mechanism: 'OAUTHBEARER', token: secure.unsignedToken(-600) });
  refuses('an expired token', 'sasl', () => expired, /^AUTH_FAILED.*refused the OAuth token/);
  refuses('a wrong client secret', 'sasl', () => sasl(granted(WRONG)), /^AUTH_FAILED.*answered 401/);

  it('is logged in to again, even after the token endpoint was down', { timeout: 60_000 }, () =>
    on('brief', { sasl: granted() }, async (source) => {
      const idle = (): Promise<unknown> => source.fetch([{ topic, partition: 0, offset: VALUES.length }], 100);
      await readAll(source);
      for (const { grants } = endpoint; endpoint.grants === grants; ) await idle();
      endpoint.isDown = true;
      let fault: unknown;
      while (!fault) await idle().catch((error) => (fault = error));
      assert.match(describeError(fault), /answered 503/);
      endpoint.isDown = false;
      while (isRetryable(fault))
        fault = await idle()
          .then(() => readAll(source))
          .catch((error) => error);
      assert.ifError(fault);
    }),
  );

  const gssapi = (options: object): SourceInput =>
    sasl({ mechanism: 'GSSAPI', config: servers.kdc.config, ...options });
  reads('a keytab', 'sasl', () => gssapi(login));
  reads('a ticket cache', 'sasl', async () => gssapi({ ticketCache: await servers.kdc.kinit(login) }));
  refuses('a principal with no key', 'sasl', () => gssapi({ ...login, principal: 'x' }), /^AUTH_FAILED.*Kerberos/);
  refuses('a wrong service', 'sasl', () => gssapi({ ...login, serviceName: 'x' }), /^AUTH_FAILED x\/localhost/);
  reads('a keytab in JAAS', 'sasl', () => {
    process.env.KRB5_CONFIG = servers.kdc.config;
    const options = `useKeyTab=true keyTab="${login.keytab}" principal="${login.principal}"`;
    return java('GSSAPI', `${secure.KERBEROS_MODULE} required ${options};`, { 'sasl.kerberos.service.name': 'kafka' });
  });
});
