import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { describeError } from '../../../src/base/errors.js';
import { secretsOf } from '../../../src/config/secrets.js';
import { loadJob } from '../../../src/job/load.js';
import { writeJob } from '../../support/cli.js';

const jobWith = (redis: unknown) =>
  writeJob({
    name: 'job',
    source: { brokers: ['kafka.test:9092'], topics: ['t'], format: 'json' },
    schema: { id: 'INT' },
    sink: { path: 'webhdfs://nn.test:9870/t', format: 'parquet' },
    redis,
  });

describe('the redis key', () => {
  it('marks each password as a secret, and finds files beside the job', async () => {
    const sentinel = { nodes: ['[::1]:26379'], master: 'main', password: 'first' };
    const file = jobWith({ sentinel, password: 'second', tls: { ca: 'ca.pem', keyPassword: 'third' } });
    const [connector] = (await loadJob(file)).connectors;
    assert.deepEqual(secretsOf(connector).sort(), ['first', 'second', 'third']);
    assert.deepEqual((connector.redis as { tls: object }).tls, {
      ca: join(dirname(file), 'ca.pem'),
      keyPassword: 'third',
    });
  });

  it('says what is wrong, and shows no password', async () => {
    for (const [redis, shown] of [
      ['redis.test:6379', /expected redis:\/\//],
      ['redis://:marker/secret@redis.test', /percent-encoded/],
      [{ url: 'redis://redis.test?password=marker' }, /expected redis:\/\//],
      [{ password: 'marker' }, /exactly one of/],
      [{ url: 'redis://redis.test', cluster: ['redis.test:1'] }, /exactly one of/],
      [{ cluster: ['redis.test'] }, /host:port/],
      [{ cluster: ['redis.test:99999'] }, /host:port/],
      [{ cluster: ['redis.test:1'], database: 1 }, /no numbered databases/],
      [{ url: 'rediss://redis.test', tls: false }, /rediss:\/\/ means TLS/],
      [{ url: 'redis://redis.test', pasword: 'marker' }, /Did you mean password/],
    ] as const) {
      const message = await loadJob(jobWith(redis)).then(() => `${JSON.stringify(redis)} was taken`, describeError);
      assert.match(message, shown);
      assert.doesNotMatch(message, /marker/);
    }
  });
});
