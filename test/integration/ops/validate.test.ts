import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runCli, runOk, writeJob } from '../../support/cli.js';
import { HDFS_URL, METASTORE_URI, needs, uniqueName, WEBHDFS_URL } from '../../support/cluster.js';
import { proxyTo, serveHttp } from '../../support/http-server.js';
import { kafka } from '../../support/kafka.js';
import { openSink } from '../../support/open-storage.js';
import { deadServer, ordersJob } from '../../support/orders-job.js';

const withHive = (uri: string, name: string) => ({
  partitionCommit: { policies: ['metastore', 'success-file'] },
  metastore: { uri, table: name, location: `${HDFS_URL}/${name}/a/b` },
});

/** Each check's outcome and name. A failure must come with a fix. */
function outcomes(stdout: string): string[] {
  const checks = stdout.split(/\n(?= {2}\S)/).slice(1);
  for (const check of checks) if (check.includes('FAILED')) assert.match(check, /Fix: \w/);
  return checks.map((check) => check.slice(0, 23).trim().replace(/ +/, ' '));
}

describe('validate', { ...needs('kafka', 'hdfs', 'redis', 'metastore'), concurrency: true }, () => {
  it('tries every system, and leaves nothing behind', async (t) => {
    const name = await kafka.createTopic(uniqueName(), 2);
    const job = ordersJob(name, { path: `${WEBHDFS_URL}/${name}/a/b`, ...withHive(METASTORE_URI, name) });
    const { stdout } = await runOk(['validate', writeJob(job)]);
    const names = [
      'brokers',
      'topic',
      'NameNode',
      'HDFS write',
      'DataNodes',
      'HDFS rename',
      'ledger',
      'Redis',
      'metastore',
    ];
    assert.deepEqual(
      outcomes(stdout),
      names.map((each) => `ok ${each}`),
    );
    assert.match(stdout, /2 partitions.*the job will create the table.*ready to run/s);
    const top = await openSink({ path: `${WEBHDFS_URL}/${name}` });
    t.after(() => top.close());
    assert.equal(await top.stat(''), undefined);
  });

  it('reports every server that is away in one run', async (t) => {
    const dead = await deadServer(t);
    const sink = { path: `webhdfs://${dead}/table`, ...withHive(`thrift://${dead}`, 'away') };
    const source = { brokers: dead, topics: ['away'], format: 'json' };
    const job = writeJob(ordersJob('away', sink, { source, redis: `redis://${dead}` }));
    const { code, stdout, stderr } = await runCli(['validate', job]);
    assert.equal(code, 1);
    assert.deepEqual(
      outcomes(stdout).filter((each) => !each.startsWith('-')),
      ['brokers', 'NameNode', 'Redis', 'metastore'].map((each) => `FAILED ${each}`),
    );
    assert.doesNotMatch(stdout + stderr, /\n\s+at /);
    assert.equal((await runOk(['validate', job, '--offline'])).stdout, 'away: the file is valid\n');
  });

  it('names each missing topic, a denied folder and a DataNode out of reach', async (t) => {
    const name = await kafka.createTopic(uniqueName());
    const owned = await openSink({ path: `${WEBHDFS_URL}/${name}`, user: 'owner' });
    t.after(() => owned.close());
    await owned.makeFolder('');
    const denied = ordersJob('denied', { path: `${owned.uri}/table`, user: 'stranger' });
    denied.source.topics = [`${name}x`, name, `${name}yy`];

    const dead = await deadServer(t);
    const toNameNode = proxyTo(WEBHDFS_URL.replace('webhdfs', 'http'));
    const webhdfs = await serveHttp(t, (request, response) =>
      request.url?.includes('op=CREATE')
        ? response.writeHead(307, { location: `http://${dead}${request.url}` }).end()
        : toNameNode(request, response),
    );
    const cutOff = ordersJob(name, { path: `${owned.uri}/table`, user: 'owner', webhdfs });

    const { code, stdout } = await runCli(['validate', writeJob(denied), writeJob(cutOff)]);
    assert.equal(code, 1);
    assert.deepEqual(
      outcomes(stdout).filter((each) => each.startsWith('FAILED')),
      ['topic', 'topic', 'HDFS write', 'DataNodes'].map((each) => `FAILED ${each}`),
    );
    assert.match(stdout, new RegExp(`Did you mean "${name}".*Permission denied.*DataNode at http://${dead}`, 's'));
    assert.deepEqual(await owned.list(''), []);
  });
});
