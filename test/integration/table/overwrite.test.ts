import assert from 'node:assert/strict';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { runOk, scratchFolder } from '../../support/cli.js';
import { needs, uniqueHdfsPath } from '../../support/cluster.js';
import { at, hour, Job, SEAL_BY_HOUR, upTo } from './job.js';

const overwriting = { sink: { writeMode: 'overwrite', partitionCommit: SEAL_BY_HOUR } };

function plant(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, 'of another writer');
  return path;
}

describe('overwrite', () => {
  it('clears the table once for a job number, and never on a restart', async () => {
    const job = new Job(overwriting);
    const old = ['data.parquet', '_SUCCESS'].map((name) => plant(join(job.table.path, hour(1), name)));
    await job.send([at('03:10'), at('04:10')]);
    await job.land();
    assert.deepEqual(old.filter(existsSync), []);
    const firstFiles = (await job.table.dataFiles()).map(({ path }) => join(job.table.path, path));

    await job.send([at('05:10')]);
    assert.match((await job.land()).stdout, /landed 1 row/);
    assert.deepEqual(firstFiles.filter(existsSync), firstFiles);
    assert.deepEqual(await job.ids(), upTo(3));

    const second = { where: 'id > 0', sink: { jobNumber: 2 } };
    await job.land(second);
    assert.deepEqual(firstFiles.filter(existsSync), []);
    assert.deepEqual(await job.ids(), [1, 2]);
    const markers = [...(await job.table.markers())].map(([name, { revision }]) => [name, revision]);
    assert.deepEqual(markers, [[hour(4), 1]]);
    await runOk(['verify', job.file(second), '--deep']);

    const stale = await job.tryToLand();
    assert.equal(stale.code, 1);
    assert.match(stale.stderr, /job 2 has overwritten this table, and this replica runs job 1/);
    assert.deepEqual(await job.ids(), [1, 2]);
  });

  it('is not repeated by a second replica', needs('kafka', 'hdfs', 'redis'), async () => {
    const job = await new Job(overwriting, uniqueHdfsPath()).onKafka(2);
    await job.send([at('03:10'), at('03:20')]);
    const first = job.start();
    await first.until('the rows are visible', async () => (await job.ids()).length === 2);
    const before = await job.table.dataFiles();
    const second = job.start();
    await second.until('both commit', async () => {
      await job.send([at('04:10'), at('04:20')]);
      return /Committed/.test(second.stderr);
    });
    await first.until('all is committed', () => job.isCommitted());
    await Promise.all([first.stop(), second.stop()]);
    assert.deepEqual(
      (await job.table.dataFiles()).filter(({ folder }) => folder === hour(3)),
      before,
    );
    assert.deepEqual(await job.ids(), upTo(job.sent));
  });

  const dangers = [
    ['warehouse', 'orders/data', /no single table's folder/],
    ['sales.db', 'orders/data', /no single table's folder/],
    ['tables', 'orders/.ledger/orders/data', /another table: it found orders\/\.ledger/],
    ['lake', '_delta_log/0.json', /a Delta table/],
  ] as const;
  it("refuses a folder that is not one table's, and leaves it as it was", async () => {
    const refuse = async ([folder, file, message]: (typeof dangers)[number]) => {
      const job = new Job(overwriting, join(scratchFolder(), folder));
      const planted = [file, 'visible'].map((name) => plant(join(job.table.path, name)));
      await job.send([at('03:10')]);
      const { code, stderr } = await job.tryToLand();
      assert.equal(code, 1);
      assert.match(stderr, message);
      assert.deepEqual(planted.filter(existsSync), planted);
      assert.equal(await job.table.state(), undefined);
    };
    await Promise.all(dangers.map(refuse));
  });
});
