import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, it } from 'node:test';
import { runOk } from '../../support/cli.js';
import { needs, uniqueHdfsPath } from '../../support/cluster.js';
import { kafka } from '../../support/kafka.js';
import { at, hour, Job, SEAL_BY_HOUR, upTo } from './job.js';

const KIB = 1024;
const bulky = (count: number) => upTo(count).map(() => ({ ts: at('03:10'), text: randomBytes(50).toString('hex') }));

/** Sends the items, and waits for the checkpoint that has them. */
async function commit(job, replica, items) {
  await job.send(items);
  await replica.until('they are committed', () => job.isCommitted());
}

describe('visible files', () => {
  it('come at each checkpoint, named with the prefix and the suffix', async () => {
    const job = new Job({ sink: { filePrefix: 'orders', fileSuffix: '.snappy.parquet' } });
    await job.send([at('03:10')]);
    const replica = job.start();
    await replica.until('the first row is visible', async () => (await job.ids()).length === 1);
    await job.send([at('03:20')]);
    await replica.until('the second is', async () => (await job.ids()).length === 2);
    await replica.stop();
    const names = (await job.table.dataFiles()).map(({ name }) => name.replace(/-k\w{15}\./, '-UNIQUE.'));
    assert.deepEqual(
      names,
      [0, 1].map((count) => `orders-0-${count}-${job.name}-UNIQUE.snappy.parquet`),
    );
  });

  it('roll at their size in a backlog', async () => {
    const job = new Job({ sink: { rolling: { fileSize: '1MB' } }, checkpoint: { interval: '1h' } });
    await job.send(bulky(50_000));
    await job.land();
    const lengths = (await job.table.dataFiles()).map(({ length }) => length).sort((a, b) => a - b);
    assert.ok(lengths.length >= 4, `${lengths}`);
    for (const length of lengths.slice(1)) assert.ok(length >= 768 * KIB && length < 1792 * KIB, `${lengths}`);
    assert.deepEqual(await job.ids(), upTo(job.sent));
  });

  it('are held across checkpoints and restarts until they reach their size', async () => {
    const job = new Job({ sink: { rolling: { fileSize: '100KB' } } });
    await job.send(bulky(400));
    const first = job.start();
    await first.until('they are committed', () => job.isCommitted());
    await first.stop();
    const replica = job.start();
    await commit(job, replica, bulky(400));
    assert.deepEqual(await job.ids(), []);
    assert.equal((await job.status()).unsealed[0].heldRows, 800);

    await commit(job, replica, bulky(400));
    await replica.until('they are visible', async () => (await job.ids()).length > 0);
    await replica.stop();
    assert.deepEqual(await job.ids(), upTo(1200));
    assert.equal((await job.table.dataFiles()).length, 1);
  });

  it('come at the rollover interval while rows keep arriving', async () => {
    const job = new Job({ sink: { rolling: { rolloverInterval: '2s', checkInterval: '100ms' } } });
    await job.send([at('03:10')]);
    const startedAt = Date.now();
    const replica = job.start();
    const file = await replica.until('a file is visible', async () => {
      await job.send([at('03:10')]);
      return (await job.table.dataFiles())[0];
    });
    await replica.stop();
    assert.ok(file.modifiedAt >= startedAt + 2000);
    const ids = await job.ids();
    assert.deepEqual(ids, upTo(ids.length));
  });

  it('come when a partition has been inactive, while a busy one is held', async () => {
    const job = new Job({ sink: { rolling: { inactivityInterval: '3s', checkInterval: '100ms' } } });
    await job.send([at('03:10'), at('04:10')]);
    const replica = job.start();
    const files = await replica.until('a file is visible', async () => {
      await job.send([at('04:10')]);
      const files = await job.table.dataFiles();
      return files.length > 0 && files;
    });
    await replica.stop();
    assert.deepEqual(
      files.map(({ folder }) => folder),
      [hour(3)],
    );
  });

  it(
    'are one an hour for a slow topic with 1 s checkpoints and two replicas',
    needs('kafka', 'hdfs', 'redis'),
    async () => {
      const settings = { sink: { compaction: {}, partitionCommit: SEAL_BY_HOUR }, checkpoint: { interval: '1s' } };
      const job = await new Job(settings, uniqueHdfsPath()).onKafka(2);
      const replicas = [job.start(), job.start()];
      await replicas[0].until('both replicas are in the group', async () => {
        const [{ members, state }] = (await kafka.admin((admin) => admin.describeGroups([job.name]))).groups;
        return state === 'Stable' && members.length === 2;
      });
      const readers = new Set();
      for (const time of ['03:10', '03:30', '03:50', '04:10', '04:30', '04:50', '05:10']) {
        await job.send(Array(10).fill(at(time)));
        await replicas[0].until('they are committed', async () => {
          const ids = await job.ids();
          assert.deepEqual(ids, upTo(ids.length), 'no row is visible twice');
          assert.equal(ids.length % 30, 0, 'only whole hours are visible');
          return job.isCommitted();
        });
        for (const { reader } of (await job.table.state()).streams.values()) readers.add(reader);
      }
      await replicas[0].until('two hours are sealed', async () => (await job.sealed()).length === 2);
      for (const { code } of await Promise.all(replicas.map((replica) => replica.stop()))) assert.equal(code, 0);
      assert.ok(readers.size >= 2, 'both replicas wrote');
      assert.deepEqual((await job.table.dataFiles()).map(({ folder }) => folder).sort(), [hour(3), hour(4)]);
      assert.deepEqual(await job.ids(), upTo(60));
      await runOk(['verify', job.file(), '--deep']);
    },
  );
});

describe('a partition key that explodes', () => {
  it('stops the job with its name before any folder is made', async () => {
    const partitionBy = { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')", customer: 'CAST(id AS STRING)' };
    const job = new Job({ sink: { partitionBy }, checkpoint: { interval: '1h' } });
    await job.send(Array(12_000).fill(at('03:10')));
    const { code, stderr } = await job.tryToLand();
    assert.equal(code, 1);
    assert.match(stderr, /more than 10,?000 partitions are open: partition key customer has/);
    assert.match(stderr, /sink\.maxOpenPartitions/);
    const names = (await job.table.use((storage) => storage.list(''))).map(({ name }) => name);
    assert.deepEqual(
      names.filter((name) => !name.startsWith('.')),
      [],
    );
  });

  it('is caught when it grows a little at each checkpoint', async () => {
    const job = new Job({ sink: { partitionBy: { customer: 'CAST(id AS STRING)' }, maxOpenPartitions: 5 } });
    await job.send([null, null, null]);
    const replica = job.start();
    await replica.until('they are committed', () => job.isCommitted());
    await job.send([null, null, null]);
    const { code, stderr } = await replica.finished;
    assert.equal(code, 1);
    assert.match(stderr, /partition key customer has 6 values/);
    assert.deepEqual(await job.ids(), upTo(3));
  });
});
