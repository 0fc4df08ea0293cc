import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { runCli, runOk, scratchFolder, startCli } from '../../support/cli.js';
import { needs, uniqueHdfsPath } from '../../support/cluster.js';
import { at, hour, Job, SEAL_BY_HOUR, upTo } from './job.js';

async function assertRefused(running, message) {
  const { code, stderr } = await running;
  assert.equal(code, 1);
  assert.match(stderr, message);
}

describe('two connectors in one table', () => {
  it('run side by side, and each merges and seals only its own files', needs('hdfs'), async () => {
    const path = uniqueHdfsPath();
    const markers = ['_SUCCESS', '_SUCCESS_OTHER'];
    const jobs = markers.map(
      (successFileName) =>
        new Job({ sink: { compaction: {}, partitionCommit: { ...SEAL_BY_HOUR, successFileName } } }, path),
    );
    for (const job of jobs) await job.send([{ ts: at('03:10'), text: job.name }]);
    const replicas = jobs.map((job) => job.start());
    const landAndSeal = async (job, index) => {
      await replicas[index].until('the first row is committed', () => job.isCommitted());
      await job.send([at('03:20'), at('04:10')].map((ts) => ({ ts, text: job.name })));
      return replicas[index].until('it is sealed', async () => (await job.table.markers(markers[index])).get(hour(3)));
    };
    const manifests = await Promise.all(jobs.map(landAndSeal));
    await Promise.all(replicas.map((replica) => replica.stop()));
    for (const [index, job] of jobs.entries()) {
      const { rows, files } = manifests[index];
      assert.deepEqual([rows, files.map(({ name }) => name.includes(job.name))], [2, [true]]);
      await job.land();
      assert.deepEqual(await job.ids(`text = '${job.name}'`), upTo(3));
    }
    await Promise.all(jobs.map((job) => runOk(['verify', job.file(), '--deep'])));
  });

  it('may not share a marker, and neither may overwrite', async () => {
    const first = new Job({ sink: { partitionCommit: {} } });
    const second = new Job({ sink: { partitionCommit: {} } }, first.table.path);
    for (const job of [first, second]) await job.send([at('03:10')]);
    await first.land();
    await assertRefused(second.tryToLand(), /already writes _SUCCESS in this table.*successFileName/s);
    await assertRefused(second.tryToLand({ sink: { writeMode: 'overwrite' } }), /would delete the rows of connector/);
    assert.deepEqual(await first.ids(), [0]);
    assert.equal(await second.table.state(), undefined);
  });
});

describe('a table is never doubled', () => {
  it('by a renamed connector', async () => {
    const job = new Job();
    await job.send([at('03:10')]);
    await job.land();
    await assertRefused(
      job.tryToLand({ name: 'renamed' }),
      new RegExp(`would be doubled.*set name back to ${job.name}`, 's'),
    );
    assert.deepEqual(await job.ids(), [0]);
  });

  it('after its ledger is lost, and both ways on work', async () => {
    const job = new Job();
    const [ledger, trash] = [join(job.table.path, '.ledger'), scratchFolder()];
    await job.send([at('03:10')]);
    await job.land();
    renameSync(ledger, join(trash, 'first'));
    await job.send([at('03:20')]);
    await assertRefused(job.tryToLand(), /its ledger is gone; starting would double the rows.*Restore \.ledger/s);
    await assertRefused(job.tryToLand({ name: 'renamed' }), /its ledger is gone/);
    assert.deepEqual(await job.ids(), [0]);

    renameSync(join(trash, 'first'), ledger);
    await job.land();
    assert.deepEqual(await job.ids(), [0, 1]);

    renameSync(ledger, join(trash, 'second'));
    await job.land({ sink: { writeMode: 'overwrite' } });
    assert.deepEqual(await job.ids(), [0, 1]);
  });

  it('after its ledger is lost while Redis still has a copy', needs('kafka', 'hdfs', 'redis'), async () => {
    const job = await new Job({}, uniqueHdfsPath()).onKafka(1);
    await job.send([at('03:10')]);
    const replica = job.start();
    await replica.until('the row is visible', async () => (await job.ids()).length === 1);
    await job.table.use((storage) => storage.remove('.ledger'));
    await job.send([at('03:20')]);
    await replica.until('the replica has stopped', () => !replica.isRunning);
    await assertRefused(replica.finished, /Restore \.ledger/);
    await assertRefused(job.tryToLand(), /Restore \.ledger/);
    assert.deepEqual(await job.ids(), [0]);
  });
});

describe('several files in one process', () => {
  it('go on when one of them fails, and the exit code tells', async () => {
    const [good, bad] = [new Job(), new Job({ onBadRecord: 'fail' })];
    await good.send([at('03:10')]);
    await bad.send([at('03:10'), 'no time']);
    const process = startCli(['run', good.file(), bad.file()]);
    await process.until('one has stopped', () => /This connector has stopped/.test(process.stderr));
    await good.send([at('03:20')]);
    await process.until('the other lands more', () => good.isCommitted());
    await assertRefused(process.stop(), new RegExp(`${bad.name}\\.json/0 offset 2`));
    assert.deepEqual([await good.ids(), await bad.ids()], [[0, 1], [0]]);
  });

  it('are refused if they have one name', async () => {
    const job = new Job();
    const { code, stderr } = await runCli(['run', job.file(), job.file({ sink: { path: scratchFolder() } })]);
    assert.equal(code, 2);
    assert.match(stderr, /two of the connectors use the consumer group/);
  });
});
