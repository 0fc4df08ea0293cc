import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Redis } from 'ioredis';
import { allKeys, alternatives, shapeAt } from '../../../src/config/shape.js';
import type { Storage } from '../../../src/storage/storage.js';
import { createAuthority } from '../../../tools/cluster/certificates.js';
import { startRedis } from '../../../tools/cluster/redis.js';
import { runCli, scratchFolder, startCli, writeJob } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { serveHttp } from '../../support/http-server.js';
import { kafka } from '../../support/kafka.js';
import { openSink } from '../../support/open-storage.js';
import { deadServer, orders, ordersJob, siteOf, statusAt } from '../../support/orders-job.js';

const MARKER = 'Zq7marker';
/** No two are the same, so each must be masked for its own sake. */
let secrets = 0;
const secret = () => `${secrets++}x${MARKER}x${secrets}`;

const SECRET_KEYS = allKeys().filter((key) => {
  const shape = shapeAt(key.split('.'));
  return [shape, ...alternatives(shape)].some((each) => each?.secret);
});

const valueAt = (job: object, key: string) =>
  key.split('.').reduce<unknown>((parent, part) => (parent as Record<string, unknown>)?.[part], job);

function assertClean(places: Record<string, string>): void {
  for (const [place, text] of Object.entries(places)) {
    assert.notEqual(text, '', `${place} is empty`);
    const leak = text.split('\n').find((line) => line.includes(MARKER));
    assert.equal(leak, undefined, `${place} shows a secret: ${leak}`);
  }
}

async function allText(storage: Storage, folder: string): Promise<string> {
  const texts = ((await storage.list(folder)) ?? []).map(async ({ name, isFolder }) =>
    isFolder ? allText(storage, `${folder}/${name}`) : String(await storage.read(`${folder}/${name}`)),
  );
  return (await Promise.all(texts)).join('\n');
}

async function allOfRedis(url: string): Promise<string> {
  const redis = new Redis(url);
  try {
    await redis.config('SET', 'rdbcompression', 'no');
    const keys = await redis.keys('*');
    return (await Promise.all(keys.map(async (key) => `${key} ${await redis.dumpBuffer(key)}`))).join('\n');
  } finally {
    redis.disconnect();
  }
}

/** Jobs that between them use every secret key, against servers that refuse them. */
async function refusedJobs(dead: string, echo: string) {
  const { cert, key, keystore } = await (await createAuthority(scratchFolder())).issue('client');
  const pem = () => ({ cert, key, keyPassword: secret() });
  const registry = (login: object) => ({
    registry: { url: echo, ...login, tls: { certFile: cert, keyFile: key, passphrase: secret() } },
  });
  const basic = () => ({ username: 'user', password: secret() });
  const job = (name: string, source: object, sink: object, redis: unknown) =>
    ordersJob(
      name,
      { path: `${echo.replace('http', 'webhdfs')}/${name}`, ...sink },
      {
        source: { brokers: dead, topics: [name], format: 'json', ...source },
        // With no column of the value listed, the registry is asked for them.
        ...('avro' in source && { schema: { id: 'INT' } }),
        redis,
        http: '127.0.0.1:0',
      },
    );
  const avro = (login: () => object) => ({
    format: 'avro',
    avro: registry(login()),
    key: { format: 'avro', fields: ['id'], valueFields: 'except-key', avro: registry(login()) },
  });
  const stores = {
    truststore: { path: keystore, password: secret() },
    keystore: { path: keystore, password: secret() },
  };
  const hive = {
    partitionCommit: { policies: ['metastore'] },
    metastore: { uri: `thrift://${dead}`, table: 't', tls: pem() },
  };
  const jaas = `org.apache.kafka.common.security.plain.PlainLoginModule required username="u" password="${secret()}";`;
  return [
    job(
      'plain',
      { tls: pem(), sasl: { mechanism: 'PLAIN', ...basic() }, ...avro(basic) },
      { delegationToken: secret(), ...hive },
      { url: `redis://:${secret()}@${dead}`, tls: pem() },
    ),
    job(
      'token',
      { sasl: { mechanism: 'OAUTHBEARER', token: secret() }, tls: stores, ...avro(() => ({ token: secret() })) },
      { tls: pem() },
      { sentinel: { nodes: [dead], master: 'm', password: secret() }, password: secret() },
    ),
    job(
      'client',
      { sasl: { mechanism: 'OAUTHBEARER', tokenEndpoint: echo, clientId: 'c', clientSecret: secret() } },
      {},
      undefined,
    ),
    job(
      'java',
      { properties: { 'security.protocol': 'SASL_PLAINTEXT', 'sasl.jaas.config': jaas } },
      {},
      `redis://u:${secret()}@${dead}`,
    ),
  ];
}

describe('secrets', needs('kafka', 'hdfs', 'redis-server', 'openssl'), () => {
  it('reach no log, error, ledger, Redis key, report, metric or page', async (t) => {
    const password = secret();
    const redis = await startRedis({ folder: scratchFolder(), config: [`requirepass ${password}`] });
    t.after(() => redis.server.stop());
    const redisUrl = `redis://:${password}@127.0.0.1:${redis.port}`;
    // As a careless server would, it repeats what it was sent.
    const echo = await serveHttp(t, ({ url, headers: { authorization = '' } }, response) => {
      const message = `refused ${url} ${authorization} ${Buffer.from(authorization.slice(6), 'base64')}`;
      const body = { message, error: message, RemoteException: { exception: 'AccessControlException', message } };
      response.writeHead(403, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    });
    const name = await kafka.createTopic(uniqueName());
    const working = ordersJob(name, {}, { redis: redisUrl, http: '127.0.0.1:0' });
    const policy = writeJob(
      `export function commit() { throw new Error('cannot log in to ${redisUrl}'); }`,
      'policy.mjs',
    );
    Object.assign(working.sink.partitionCommit, { policies: [policy] });
    const refused = await refusedJobs(await deadServer(t), echo);
    const unused = SECRET_KEYS.filter((key) => ![working, ...refused].some((job) => valueAt(job, key) !== undefined));
    assert.deepEqual(unused, [], 'Give each new secret key a place in this test');
    const [job, ...refusedFiles] = [working, ...refused].map((each) => writeJob(each));
    await kafka.produce(name, [...orders(1, 5), ...orders(3, 5), ...orders(3, 1, { id: password })]);

    const replica = startCli(['run', job, ...refusedFiles, '--log-level', 'debug']);
    t.after(() => replica.stop('SIGKILL'));
    const site = await siteOf(replica);
    await replica.until('all has gone wrong', async () => {
      const own = (await statusAt(site)).find(({ connector }) => connector === name);
      const stopped = replica.stderr.split('This connector has stopped').length - 1;
      return own?.unsealed[0]?.state === 'failing' && own.recentRejects.length > 0 && stopped === refused.length;
    });
    const places: Record<string, string> = {};
    for (const path of ['/', '/status.json', '/metrics', '/readyz'])
      places[path] = await (await fetch(site + path)).text();
    places.log = (await replica.stop()).stderr;
    const table = await openSink({ path: working.sink.path });
    places.ledger = await allText(table, '.ledger').finally(() => table.close());
    places.Redis = await allOfRedis(redisUrl);
    const broken = writeJob(`name: broken\nredis: "redis://:${secret()}@no host\nsource: [`);
    const commands = [
      ['validate', job, ...refusedFiles],
      ['validate', broken],
      ['status', job],
      ['status', refusedFiles[0]],
      ['verify', job],
      ...refusedFiles.map((file) => ['convert', file]),
    ];
    for (const args of commands) {
      const { stdout, stderr } = await runCli([...args, '--log-level', 'debug']);
      places[args.join(' ')] = stdout + stderr;
    }

    assertClean(places);
    assert.match(places[commands[0].join(' ')], /FAILED +columns/);
    // The secret did travel to each of these, and was taken out.
    for (const place of ['/', 'log', 'ledger', 'Redis', `status ${job}`])
      assert.match(places[place], /redis:\/\/:\*\*\*@/, place);
  });
});
