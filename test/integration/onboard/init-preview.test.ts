import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { parse } from 'yaml';
import { type CliOptions, runCli, runOk, writeJob } from '../../support/cli.js';
import { KAFKA_BROKERS, needs, uniqueName } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka, type Produced } from '../../support/kafka.js';
import { ordersJob } from '../../support/orders-job.js';
import { avroRecord, TestRegistry } from '../../support/registry.js';
import { Table } from '../../support/table.js';

const START = Date.UTC(2024, 4, 20, 3, 50);

async function topicOf(items: Produced[], partitions = 1): Promise<string> {
  const topic = await kafka.createTopic(uniqueName('onboard'), partitions);
  await kafka.produce(topic, items);
  return topic;
}

const initArguments = (topic: string) => ['init', '--brokers', KAFKA_BROKERS, '--topic', topic];

/** Runs what `init` prints, unedited. */
async function initAndRun(topic: string, flags: string[] = [], options?: CliOptions) {
  const { stdout: text } = await runOk([...initArguments(topic), ...flags], options);
  const job = writeJob(text);
  await runOk(['run', job, '--until-end'], options);
  const table = new Table(join(dirname(job), 'warehouse', topic), topic);
  return { text, settings: parse(text), table, rows: await table.parquet() };
}

describe('init and preview', { ...needs('kafka'), concurrency: 2 }, () => {
  it('infers JSON columns, the event time and hourly partitions, in a file that runs', async () => {
    const record = (i: number) =>
      JSON.stringify({
        id: i,
        born: `${1950 + ((i * 37) % 50)}-01-01 00:00:00`,
        'sent at': START + 1000 * i,
        hour: 1,
        who: { tags: ['a'] },
      });
    const topic = await topicOf([...Array.from({ length: 1500 }, (_, i) => record(i)), null, 'broken'], 3);
    const { text, settings, table, rows } = await initAndRun(topic);
    const schema = {
      id: 'BIGINT',
      born: 'TIMESTAMP(3)',
      'sent at': 'TIMESTAMP(3)',
      hour: 'BIGINT',
      who: 'ROW<tags ARRAY<STRING>>',
    };
    assert.deepEqual(settings.schema, schema);
    assert.deepEqual(settings.watermark, { column: 'sent at', delay: '5s' });
    assert.match(text, /newest 1,000 records.*\n# 1 of them would be rejected/);
    assert.deepEqual(await query(`SELECT dt, event_hour, count(*)::INT AS n FROM ${rows} GROUP BY ALL ORDER BY ALL`), [
      { dt: '2024-05-20', event_hour: '03', n: 600 },
      { dt: '2024-05-20', event_hour: '04', n: 900 },
    ]);
    assert.deepEqual([...(await table.markers()).keys()], ['dt=2024-05-20/event_hour=03']);
  });

  it("gives change events an operation column, and partitions them by Kafka's time", async () => {
    const event = (op: string, day: number) => ({
      value: JSON.stringify({ before: { id: 1 }, after: { id: 2 }, op }),
      timestamp: START + day * 864e5,
    });
    const { rows } = await initAndRun(await topicOf([event('c', 0), event('u', 1)]));
    assert.deepEqual(await query(`SELECT dt, op, id::INT AS id FROM ${rows} ORDER BY dt, id`), [
      { dt: '2024-05-20', op: '+I', id: 2 },
      { dt: '2024-05-21', op: '-U', id: 1 },
      { dt: '2024-05-21', op: '+U', id: 2 },
    ]);
  });

  it('asks for the registry of Avro records, and keeps its password out of the file', async (t) => {
    const registry = await TestRegistry.start();
    t.after(() => registry.close());
    registry.authorization = `Basic ${Buffer.from('ann:marker-secret').toString('base64')}`;
    const topic = await kafka.createTopic(uniqueName('onboard'));
    const v1 = registry.register(
      `${topic}-value`,
      avroRecord({ id: 'int', at: { type: 'long', logicalType: 'timestamp-millis' } }),
    );
    await kafka.produce(topic, [v1.encode({ id: 7, at: START })]);
    const asked = await runCli(initArguments(topic));
    assert.deepEqual([asked.code, asked.stdout], [2, '']);
    assert.match(asked.stderr, /Pass --registry/);
    const env = { REGISTRY_USER: 'ann', REGISTRY_PASSWORD: 'marker-secret' };
    const { text, settings, rows } = await initAndRun(topic, ['--registry', registry.url], { env });
    assert.doesNotMatch(text, /marker-secret/);
    assert.equal(settings.schema, undefined);
    assert.deepEqual(await query(`SELECT id, dt FROM ${rows}`), [{ id: 7, dt: '2024-05-20' }]);
  });

  it('says so when a topic is missing or empty', async () => {
    for (const [topic, message] of [
      [uniqueName('missing'), /missing_\w+.*\n {2}Fix:/],
      [await topicOf([null]), /no records to infer/],
    ] as const) {
      const { code, stdout, stderr } = await runCli(initArguments(topic));
      assert.deepEqual([code, stdout], [1, '']);
      assert.match(stderr, message);
    }
  });

  it('previews rows, partitions and rejects, and leaves no file and no group', async () => {
    const order = (id: unknown, shop: string, hour: string) =>
      JSON.stringify({ id, shop, at: `2024-05-20 ${hour}:00:00` });
    const topic = await topicOf([
      order(1, '\x1b[2J\n\u009b', '03'),
      order('x', '', '03'),
      order(3, '', '04'),
      null,
      order('\u009b', '', '04'),
    ]);
    const aborted = await kafka.beginTransaction();
    await aborted.send(topic, Array(20).fill(order(9, 'aborted', '09')));
    await aborted.abort();
    await kafka.awaitStable(topic);
    const settings = ordersJob(topic, { path: 'table' }, { redis: undefined });
    const job = writeJob({ ...settings, schema: { ...settings.schema, Total: 'INT' } });

    const { stdout } = await runOk(['preview', job, '--sample', '5']);
    assert.doesNotMatch(stdout, /[^\P{Cc}\n]|aborted/u);
    assert.match(stdout, /\/0:0 +dt=2024-05-20\/hour=03 +1 +\\u001b\[2J\\n\\u009b +2024-05-20 03:00:00 +NULL\n/);
    assert.match(stdout, /\ndt=2024-05-20\/hour=03 +1\ndt=2024-05-20\/hour=04 +1\n/);
    assert.match(stdout, /\/0:1 +2 +column id \(INT\): "x" is not a number\n/);
    assert.match(stdout, /5 records sampled: 2 rows, 2 rejects, 1 tombstone.*\nNull in every row: Total/);

    const one = await runOk(['preview', job, '--at', `${topic}/0:4`, '--sample', '1']);
    assert.match(one.stdout, /"\\u009b" is not a number[\s\S]*above rejects.maxShare/);
    assert.deepEqual(readdirSync(dirname(job)), ['job.yaml']);
    const { groups } = await kafka.admin((admin) => admin.listGroups());
    assert.ok(!groups.some(({ groupId }) => groupId === topic));
  });
});
