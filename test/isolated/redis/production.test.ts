import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, it, type TestContext } from 'node:test';
import { type Authority, createAuthority } from '../../../tools/cluster/certificates.js';
import { createWorkspace } from '../../../tools/cluster/cluster.js';
import { freePort, LOOPBACK } from '../../../tools/cluster/host.js';
import { type RedisOptions, startRedis } from '../../../tools/cluster/redis.js';
import { until } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { failure } from '../../support/open-storage.js';
import { check, openRedis, type RedisInput } from '../../support/redis.js';

const password = 'p@ss/w:rd#1';
const PROTECTED = [`requirepass "${password}"`, `masterauth "${password}"`];

describe('Redis as it runs in production', { ...needs('redis-server', 'openssl'), concurrency: true }, () => {
  const workspace = createWorkspace();
  const start = (options: RedisOptions) => startRedis({ folder: join(workspace.folder, uniqueName()), ...options });
  let authority: Authority;
  let tls: { ca: string; cert: string; key: string };

  before(async () => {
    authority = await createAuthority(workspace.folder);
    const { cert, key } = await authority.issue('redis');
    tls = { ca: authority.ca, cert, key };
  });
  after(() => workspace.stop());

  const open = async (t: TestContext, input: RedisInput) => {
    const opened = await openRedis(input);
    t.after(() => opened.close());
    await until('it connects', () => opened.redis.status === 'ready');
    return opened;
  };

  it('takes a password, an ACL user and a database from the URL or from keys', async (t) => {
    const users = ['user sink on >secret ~khs:* +@all -@dangerous +info', 'user other on >secret ~other:* +@all'];
    const { url } = await start({ config: [...PROTECTED, ...users] });
    await check(`${url.replace('//', `//:${encodeURIComponent(password)}@`)}/3`);
    const { works, redis } = await open(t, { url, username: 'sink', password: 'secret', database: 2 });
    await works();
    assert.match(await redis.info('keyspace'), /db2:/);

    await assert.rejects(check(url), failure('AUTH_FAILED', /NOAUTH.*password/s));
    await assert.rejects(check({ url, password: 'wrong' }), failure('AUTH_FAILED', /WRONGPASS/));
    await assert.rejects(check({ url, password, database: 99 }), failure('CONFIG_INVALID', /database number/));
    const other = { url, username: 'other', password: 'secret' };
    await assert.rejects(check(other), failure('AUTH_FAILED', /khs:\*/));
    const denied = await open(t, other);
    assert.equal(await denied.mirror.snapshot(), undefined);
    assert.match(denied.log.join(), /NOPERM/);
  });

  it('warns of a wrong password without showing it', async () => {
    const { url } = await start({ config: PROTECTED });
    const { log, close } = await openRedis(url.replace('//', '//:marker-secret@'));
    await close();
    assert.match(log.join(), /WRONGPASS/);
    assert.doesNotMatch(log.join(), /marker-secret/);
  });

  it("checks the server's certificate, and shows its own", async (t) => {
    const { url } = await start({ tls });
    await (await open(t, { url, tls })).works();
    await assert.rejects(check(url), failure('AUTH_FAILED', /redis\.tls\.ca/));
    await assert.rejects(check({ url, tls: { ca: tls.ca } }), /certificate required|ECONNRESET|EPIPE|closed/);
    await assert.rejects(check(url.replace('rediss', 'redis')), failure('REDIS_UNAVAILABLE', /needs TLS/));

    const misnamed = await start({ tls: { ca: tls.ca, ...(await authority.issue('other', 'DNS:other.test')) } });
    await assert.rejects(check({ url: misnamed.url, tls }), failure('AUTH_FAILED', /does not match/));
    await check({ url: misnamed.url, tls: { ...tls, checkHostname: false } });
  });

  it('follows a Sentinel failover, over TLS and with passwords', async (t) => {
    const master = await start({ tls, config: [...PROTECTED, 'repl-diskless-sync-delay 0'] });
    const replica = await start({ tls, config: [...PROTECTED, `replicaof ${LOOPBACK} ${master.port}`] });
    const direct = await open(t, { url: replica.url, password, tls });
    await until('it has a copy', async () => (await direct.redis.info()).includes('master_link_status:up'));
    await assert.rejects(check({ url: replica.url, password, tls }), failure('REDIS_UNAVAILABLE', /is a replica/));
    const config = [
      'requirepass watching',
      `sentinel monitor main ${LOOPBACK} ${master.port} 1`,
      `sentinel auth-pass main "${password}"`,
      'sentinel down-after-milliseconds main 1000',
      'sentinel failover-timeout main 3000',
    ];
    const watcher = await start({ tls, config, isSentinel: true });
    const sentinel = { nodes: [`${LOOPBACK}:${watcher.port}`], master: 'main', password: 'watching' };
    const misnamed = { sentinel: { ...sentinel, master: 'none' }, password, tls };
    await assert.rejects(check(misnamed), failure('REDIS_UNAVAILABLE', /sentinel\.master/));

    const { works, mirror } = await open(t, { sentinel, password, tls });
    await works();
    await mirror.putSnapshot('before', undefined);
    await until('it is copied', async () => (await direct.redis.keys('*:snapshot')).length > 0);
    const { redis: asked } = await open(t, { url: watcher.url, password: 'watching', tls });
    await until('the replica is known', async () => /slaves=1/.test(await asked.info()));
    await master.server.kill();
    await works();
    assert.equal(await mirror.snapshot(), 'before');
  });

  it("keeps a connector's keys on one node of a Cluster", async (t) => {
    const startNode = async (slots: number[]) => {
      const bus = await freePort();
      const node = await start({ tls, config: [...PROTECTED, 'cluster-enabled yes', `cluster-port ${bus}`] });
      const { redis } = await open(t, { url: node.url, password, tls });
      await redis.call('CLUSTER', 'ADDSLOTSRANGE', ...slots);
      return { ...node, bus, redis };
    };
    // The node that we name has a single slot, so the client must find the other.
    const nodes = await Promise.all([startNode([0, 0]), startNode([1, 16383])]);
    await nodes[0].redis.call('CLUSTER', 'MEET', LOOPBACK, nodes[1].port, nodes[1].bus);
    for (const { redis } of nodes) {
      await until('it is formed', async () => /cluster_state:ok/.test(String(await redis.call('CLUSTER', 'INFO'))));
    }
    const cluster = [`localhost:${nodes[0].port}`];
    const { works, mirror } = await open(t, { cluster, password, tls });
    await works();
    await mirror.putSnapshot('text', 'page');
    const keys = await nodes[1].redis.keys('*');
    const slots = await Promise.all(keys.map((key) => nodes[1].redis.call('CLUSTER', 'KEYSLOT', key)));
    assert.ok(keys.length > 3);
    assert.equal(new Set(slots).size, 1);

    await check({ cluster, password, tls });
    await assert.rejects(check({ cluster, password: 'wrong', tls }), failure('AUTH_FAILED', /WRONGPASS/));
    await assert.rejects(check({ url: nodes[0].url, password, tls }), failure('CONFIG_INVALID', /redis\.cluster/));
  });
});
