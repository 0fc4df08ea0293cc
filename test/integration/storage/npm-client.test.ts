// The `webhdfs` package, which Node users already have, as a reader of our tables.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { promisify } from 'node:util';
import { scratchFolder } from '../../support/cli.js';
import { needs, uniqueHdfsPath } from '../../support/cluster.js';
import { query, sqlText } from '../../support/duckdb.js';
import { startHdfsJob } from '../../support/hdfs-job.js';
import { openSink } from '../../support/open-storage.js';
import { namesIn, put } from '../../support/storage-contract.js';

async function newTable() {
  const path = uniqueHdfsPath('client');
  const { hostname: host, port, pathname: root } = new URL(path);
  const client = createRequire(import.meta.url)('webhdfs').createClient({ host, port, user: 'hdfs' }, { proxy: false });
  const call = (method: string, ...args: unknown[]) => promisify(client[method]).call(client, ...args);
  const list = async (folder: string): Promise<string[]> =>
    (await call('readdir', `${root}/${folder}`)).map((status: { pathSuffix: string }) => status.pathSuffix);
  return { path, root, call, list, storage: await openSink({ path, user: 'hdfs' }) };
}

describe('the webhdfs package', needs('hdfs'), () => {
  it("lists and reads a job's table", async () => {
    const { path, root, call, list, storage } = await newTable();
    const job = startHdfsJob({ path, user: 'hdfs' }, storage);
    job.addDay();
    job.addDay();
    await job.sealed();
    await job.finish();

    const partitions = (await list('')).filter((name) => !name.startsWith('.'));
    assert.deepEqual(partitions, ['dt=2024-05-10', 'dt=2024-05-11']);
    assert.ok((await list(partitions[0])).includes('_SUCCESS'));
    const folder = scratchFolder();
    for (const partition of partitions) {
      for (const name of await list(partition)) {
        writeFileSync(join(folder, name), await call('readFile', `${root}/${partition}/${name}`));
      }
    }
    const found = await query(
      `SELECT count(*)::INT AS rows, sum(id)::INT AS sum FROM ${sqlText(`${folder}/*.parquet`)}`,
    );
    assert.deepEqual(found, [{ rows: 1000, sum: (999 * 1000) / 2 }]);
  });

  it('calls a refused rename a success', async () => {
    const { root, call, storage } = await newTable();
    await Promise.all([put(storage, 'ours'), put(storage, 'theirs')]);
    await call('rename', `${root}/ours`, `${root}/theirs`);
    await call('rename', `${root}/missing`, `${root}/new`);
    assert.deepEqual(await namesIn(storage, ''), ['ours', 'theirs']);
  });

  it("reaches a partition with one of Hive's escapes only if the caller encodes the path", async () => {
    const { root, call, list, storage } = await newTable();
    await put(storage, 'time=03%3A00/file', 'text');
    await assert.rejects(list('time=03%3A00'));
    assert.deepEqual(await list(encodeURI('time=03%3A00')), ['file']);
    assert.equal(String(await call('readFile', encodeURI(`${root}/time=03%3A00/file`))), 'text');
  });
});
