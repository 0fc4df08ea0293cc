import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runCli, runOk, writeJob } from '../../support/cli.js';
import { KAFKA_BROKERS, needs, uniqueHdfsPath, uniqueName } from '../../support/cluster.js';
import { kafka } from '../../support/kafka.js';
import { put } from '../../support/storage-contract.js';
import { Table } from '../../support/table.js';

describe('INSERT OVERWRITE with dynamic partitions', needs('kafka', 'hdfs'), () => {
  it('clears partitions that Flink would keep only when told to', async () => {
    const topic = await kafka.createTopic(uniqueName());
    await kafka.produce(topic, ['{"id":1,"dt":"new"}']);
    const table = new Table(uniqueHdfsPath(), '');
    await table.use((storage) => put(storage, 'dt=old/file'));
    const script = `
      CREATE TABLE events (id INT, dt STRING) WITH ('connector' = 'kafka', 'topic' = '${topic}', 'format' = 'json',
        'properties.bootstrap.servers' = '${KAFKA_BROKERS}', 'scan.startup.mode' = 'earliest-offset');
      CREATE TABLE landed (id INT, dt STRING) PARTITIONED BY (dt)
        WITH ('connector' = 'filesystem', 'path' = '${table.path}', 'format' = 'json');
      INSERT OVERWRITE landed SELECT * FROM events`;
    const run = ['run', writeJob(script, 'job.sql'), '--until-end'];
    const folders = async () => (await table.dataFiles()).map(({ folder }) => folder);

    assert.match((await runCli(run)).stderr, /such as dt=old\/file\n.*--job-number 2/);
    assert.deepEqual(await folders(), ['dt=old']);
    await runOk([...run, '--job-number', '2']);
    assert.deepEqual(await folders(), ['dt=new']);
  });
});
