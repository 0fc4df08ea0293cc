import assert from 'node:assert/strict';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runCli, runOk, scratchFolder, writeJob } from '../../support/cli.js';
import { METASTORE_URI, needs } from '../../support/cluster.js';
import { hiveTable } from '../../support/metastore.js';

test('a job publishes its partitions, and an overwrite drops the stale ones', needs('metastore'), async () => {
  const table = hiveTable({ uri: METASTORE_URI });
  const run = (days: string[], changes: object = {}) => {
    const file = join(scratchFolder(), 'records.json');
    writeFileSync(file, days.map((dt, id) => `${JSON.stringify({ id, dt })}\n`).join(''));
    const sink = {
      path: table.path,
      partitionBy: { dt: 'dt' },
      partitionCommit: { policies: ['metastore', 'success-file'] },
      metastore: { uri: METASTORE_URI, table: table.name },
      ...changes,
    };
    const job = { name: 'orders', source: { file, format: 'json' }, schema: { id: 'BIGINT', dt: 'STRING' }, sink };
    return ['run', writeJob(job), '--until-end', '--seal-all'];
  };
  const metastore = await table.open();

  await runOk(run(['a', 'b', 'b']));
  assert.deepEqual(await metastore.listPartitions(), ['dt=a', 'dt=b']);
  const [file] = readdirSync(join(table.path, 'dt=b')).filter((name) => name.endsWith('.parquet'));
  const { numRows, numFiles, totalSize } = (await table.partition('b'))?.parameters ?? {};
  assert.deepEqual([numRows, numFiles, totalSize], ['2', '1', String(statSync(join(table.path, 'dt=b', file)).size)]);

  const elsewhere = scratchFolder();
  const refused = await runCli(run(['a'], { path: elsewhere }));
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /does not fit this job: it is at file:/);
  assert.equal(existsSync(join(elsewhere, 'dt=a')), false);

  await runOk(run(['b', 'c'], { writeMode: 'overwrite', jobNumber: 2 }));
  assert.deepEqual(await metastore.listPartitions(), ['dt=b', 'dt=c']);
  assert.equal((await table.partition('b'))?.parameters.numRows, '1');
});
