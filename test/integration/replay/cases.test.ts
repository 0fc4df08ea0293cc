import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { silentLogger } from '../../../src/base/runtime.js';
import { loadJob } from '../../../src/job/load.js';
import { openMetastore } from '../../../src/metastore/open.js';
import { runCli, runOk } from '../../support/cli.js';
import { METASTORE_URI, needs } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { EventsJob, hourFolder } from '../../support/events-job.js';
import { kafka } from '../../support/kafka.js';
import { put } from '../../support/storage-contract.js';

const HOUR_1 = ['--partition', hourFolder(1)];
const all = (rows) => ({ rows, ids: rows, right: rows });

/** Three sealed hours of 100 records. */
async function landed(options = {}, change = undefined) {
  const job = await EventsJob.create();
  for (const hour of [0, 1, 2]) await job.send(hour, 100, change);
  const file = job.file(options);
  await job.land(file, '--seal-all');
  return { job, file };
}

async function assertRefused(job, args, message) {
  const before = await job.table.files();
  const { code, stderr } = await runCli(['replay', ...args]);
  assert.match(stderr, message);
  assert.equal(code, 1);
  assert.deepEqual(await job.table.files(), before);
}

describe('replay and drop', { ...needs('kafka', 'hdfs', 'redis', 'metastore'), concurrency: 2 }, () => {
  it('restores a deleted folder by the command that verify prints, and fills an added column', async () => {
    const { job, file } = await landed();
    await job.table.use((storage) => storage.remove(hourFolder(1)));
    const { code, stdout } = await runCli(['verify', file]);
    assert.equal(code, 1);
    const [, advised] = /kafka-hdfs-sink (replay .*)/.exec(stdout);
    assert.match((await runOk(advised.split(' '))).stdout, /hour=01 +100 +100/);
    assert.deepEqual(await job.count(), all(300));
    assert.deepEqual(await job.revisions(), [1, 2, 1]);

    const wider = job.file({ schema: { twice: { as: 'id * 2' } } });
    await runOk(['replay', wider, '--from', '2024-05-20 01:00', '--to', '2024-05-20T04:00+02:00']);
    const filled = await query(`SELECT DISTINCT "hour" FROM ${await job.table.parquet()} WHERE twice = 2 * id`);
    assert.deepEqual(filled, [{ hour: '01' }]);
    await runOk(['verify', wider, '--deep']);
  });

  it('lands each reject once: with its partition, by --rejects, and after Kafka has dropped it', async () => {
    const spoil = (record) => (record.id % 10 === 0 ? { ...record, note: 'n/a' } : record);
    const { job } = await landed({ schema: { note: { type: 'INT', virtual: true } } }, spoil);
    assert.deepEqual(await job.count(), all(270));
    const fixed = job.file();
    assert.match(
      (await runOk(['replay', fixed, ...HOUR_1])).stdout,
      /hour=01 +90 +100\n.*10 rows came from stored rejects/,
    );
    assert.deepEqual(await job.count(), all(280));

    for (const partition of [0, 1]) await kafka.deleteRecordsBefore(job.name, partition, 150);
    assert.match((await runOk(['replay', fixed, '--rejects'])).stdout, /20 rows came from stored rejects/);
    assert.match((await runOk(['replay', fixed, '--rejects'])).stdout, /No partition has changed/);
    assert.deepEqual(await job.count(), all(300));
    assert.deepEqual(
      [...(await job.table.markers()).values()].map(({ rows }) => rows),
      [100, 100, 100],
    );
    await runOk(['verify', fixed, '--deep']);
    await assertRefused(job, [fixed, ...HOUR_1], /Kafka no longer has offsets 50 to 99 of events_\w+\/\d/);
  });

  it('refuses a changed rule, rows that would move, and a slip', async () => {
    const { job, file } = await landed();
    const partitionBy = { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')", hour: "DATE_FORMAT(ts + INTERVAL '1' HOUR, 'HH')" };
    await assertRefused(job, [job.file({ sink: { partitionBy } }), ...HOUR_1], /partition rule has changed/);
    // The pattern swaps hours and minutes' places, so no record keeps its partition.
    const misread = job.file({ source: { timestamps: { pattern: 'yyyy-MM-dd mm:ss:HH.SSS' } } });
    await assertRefused(
      job,
      [misread, '--partition', '/', '--allow-fewer-rows'],
      /other records fall in this partition/,
    );
    await assertRefused(
      job,
      [file, '--partition', 'dt=2024-05-20/hour=1'],
      /no rows in .*\n.*such as dt=2024-05-20\/hour=01/,
    );
  });

  it('refuses rows of a topic that was made again, even if fewer rows are allowed', async () => {
    const { job, file } = await landed();
    await kafka.deleteTopic(job.name);
    await kafka.createTopic(job.name, 2);
    await runOk(['skip', file, '--yes']);
    await assertRefused(job, [file, ...HOUR_1, '--allow-fewer-rows'], /no longer has offsets 50 to 99 .* made again/);
  });

  it('needs consent for fewer rows and foreign files, keeps what it replaces, and undoes a filter', async () => {
    const { job, file } = await landed();
    const filtered = job.file({ where: 'id >= 150' });
    await assertRefused(job, [filtered, ...HOUR_1], /has 100 rows and would have 50.*\n.*--allow-fewer-rows/);
    await job.table.use((storage) => put(storage, `${hourFolder(1)}/000000_0`, 'by hand'));
    await assertRefused(
      job,
      [filtered, ...HOUR_1, '--allow-fewer-rows'],
      /such as .*000000_0.*\n.*--replace-foreign-files/,
    );

    await runOk(['replay', filtered, ...HOUR_1, '--allow-fewer-rows', '--replace-foreign-files']);
    assert.deepEqual(await job.count(), all(250));
    const kept = await job.table.use(async (storage) => {
      const pages = `.ledger/${job.name}/pages`;
      const [page] = await storage.list(pages);
      return (await storage.list(`${pages}/${page.name}`)).filter(({ name }) => name.includes('.file-'));
    });
    assert.equal(kept.at(-1).length, 'by hand'.length);
    assert.ok(kept.length >= 2);
    await runOk(['verify', filtered]);

    await runOk(['replay', file, ...HOUR_1]);
    assert.deepEqual(await job.count(), all(300));
  });

  it('drops old partitions from the table and the metastore, and records those that others removed', async () => {
    const job = await EventsJob.create();
    for (const hour of [0, 1, 2]) await job.send(hour, 100);
    const partitionCommit = {
      trigger: 'partition-time',
      timestampPattern: '$dt $hour:00:00',
      policies: ['metastore', 'success-file'],
    };
    const file = job.file({
      sink: { partitionCommit, metastore: { uri: METASTORE_URI, table: `default.${job.name}` } },
    });
    await job.land(file, '--seal-all');
    const metastore = await openMetastore((await loadJob(file)).connectors[0], silentLogger);
    try {
      const before = ['drop', file, '--before', '2024-05-20 01:00'];
      assert.match((await runOk([...before, '--dry-run'])).stdout, /would drop 1 partition with 100 rows/);
      assert.equal((await metastore.listPartitions()).length, 3);
      await runOk(before);
      assert.equal(await job.table.use((storage) => storage.stat(hourFolder(0))), undefined);

      await job.table.use((storage) => storage.remove(hourFolder(1)));
      assert.match((await runOk(['drop', file, '--missing'])).stdout, /hour=01 .* already removed by someone else/);
      assert.deepEqual(await metastore.listPartitions(), [hourFolder(2)]);
      assert.deepEqual(await job.count(), all(100));
      assert.doesNotMatch((await runOk(['verify', file])).stdout, /kafka-hdfs-sink replay/);
    } finally {
      await metastore.close();
    }
  });
});
