import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { promisify } from 'node:util';
import { ROOT, runCli, runOk, scratchFolder, writeJob } from '../../support/cli.js';
import { needs, REDIS_URL, uniqueHdfsPath, uniqueName } from '../../support/cluster.js';

const RECORDS = [
  '{"id":9007199254740993,"price":1.50,"day":"2024-05-20","shard":1}',
  '{"id":2,"price":null,"day":"2024-05-20","shard":10}',
  '{"id":3,"price":-2,"day":null,"shard":2}',
  '{"id":"é"}',
];
const ROWS = [
  '{"id":9007199254740993,"price":1.50,"day":"2024-05-20","shard":1}\n',
  '{"id":2,"price":null,"day":"2024-05-20","shard":10}\n',
  '{"id":3,"price":-2.00,"day":null,"shard":2}\n',
];
/** The null partition's folder sorts first. */
const TABLE = ROWS[2] + ROWS[0] + ROWS[1];
const LONE_ROW = '{"id":9007199254740993,"price":1.50}\n';

function jobOf(name: string, path: string, sink: object) {
  return writeJob({
    name,
    source: { file: writeJob(`${RECORDS.join('\n')}\n`, 'input.jsonl'), format: 'json' },
    schema: { id: 'BIGINT', price: 'DECIMAL(5,2)', day: 'DATE', shard: 'INT' },
    sink: { path, partitionBy: { day: '`day`', shard: 'shard' }, ...sink },
  });
}

const cat = async (...args: string[]) => (await runOk(['cat', ...args])).stdout;

describe('cat', { concurrency: 2 }, () => {
  const folder = scratchFolder();
  const table = (name: string) => join(folder, name);
  const SINKS = {
    csv: { format: 'csv', csv: { delimiter: '|' }, partitionCommit: { policies: ['success-file'] } },
    parquet: { format: 'parquet' },
    orc: { format: 'orc', compression: 'zstd' },
    custom: {
      format: 'custom',
      custom: { module: join(ROOT, 'connectors/plugins/parquetjs-writer.mjs') },
      columns: { id: 'CAST(id AS STRING)' },
    },
  };
  const jobs = Object.fromEntries(Object.entries(SINKS).map(([name, sink]) => [name, jobOf(name, table(name), sink)]));
  const firstFile = (name: string) => {
    const partition = join(table(name), 'day=2024-05-20/shard=1');
    return join(partition, readdirSync(partition).find((each) => each.startsWith('part-')) ?? assert.fail());
  };
  const copied = (name: string) => {
    const copy = join(scratchFolder(), 'copy');
    copyFileSync(firstFile(name), copy);
    return copy;
  };

  before(() => runOk(['run', ...Object.values(jobs), '--until-end', '--seal-all']));

  test('prints a table, a partition or a file, with typed partition values', async () => {
    assert.equal(await cat(table('csv')), TABLE);
    assert.equal(await cat(`file://${table('parquet')}/day=2024-05-20/`), ROWS[0] + ROWS[1]);
    assert.equal(await cat(firstFile('orc')), ROWS[0]);
  });

  test('stops at the limit', async () => {
    assert.equal(await cat(table('csv'), '--limit', '2'), ROWS[2] + ROWS[0]);
  });

  test('prints a reject with its reason, its exact bytes and its text', async () => {
    const reject = JSON.parse(await cat(table('csv'), '--rejects'));
    assert.match(reject.reason, /column id/);
    assert.deepEqual([reject.valueText, Buffer.from(reject.value, 'base64').toString()], [RECORDS[3], RECORDS[3]]);
  });

  test('reads a file outside its table by its bytes, or else by the job', async () => {
    assert.equal(await cat(copied('parquet')), LONE_ROW);
    assert.equal(await cat(copied('orc')), LONE_ROW);
    assert.equal(await cat(copied('csv'), '--job', jobs.csv), LONE_ROW);
  });

  test('names a file that it cannot read, prints the rest, and fails', async () => {
    const copy = join(scratchFolder(), 'table');
    cpSync(table('csv'), copy, { recursive: true, filter: (path) => !path.includes('.lock') });
    writeFileSync(join(copy, 'day=2024-05-20/shard=1/notes.txt'), 'hello\n');
    const { code, stdout, stderr } = await runCli(['cat', copy]);
    assert.deepEqual([code, stdout], [1, TABLE]);
    assert.match(stderr, /notes\.txt: no ledger lists the file.*\n.*--job FILE/);
  });

  test('refuses bad arguments, and a module that only the table names', async () => {
    const cases: [string[], RegExp][] = [
      [[table('absent')], /absent: there is no such file or folder/],
      [[table('csv'), '--limit', '-1'], /whole number/],
      [[`${table('csv')}/day=2024-05-20`, '--rejects'], /table's own folder/],
      [[table('custom')], /written by the module .*\n.*--job FILE/],
    ];
    for (const [args, message] of cases) {
      const { code, stdout, stderr } = await runCli(['cat', ...args]);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    }
  });

  test('is quiet when its reader leaves', async () => {
    const job = writeJob({
      name: 'long',
      source: { file: '/dev/null' },
      schema: { line: 'STRING' },
      sink: { path: table('long'), format: 'raw' },
    });
    const file = writeJob('a row that is not short\n'.repeat(200_000), 'rows.txt');
    const entry = process.env.SINK_MAIN ?? '--import tsx src/cli/main.ts';
    const script = `set -o pipefail; "$0" ${entry} cat "$1" --job "$2" | head -n 1`;
    const output = await promisify(execFile)('bash', ['-c', script, process.execPath, file, job], { cwd: ROOT });
    assert.deepEqual({ ...output }, { stdout: '{"line":"a row that is not short"}\n', stderr: '' });
  });
});

test('cat reads a table and its rejects on HDFS', needs('hdfs', 'redis'), async () => {
  const path = uniqueHdfsPath('cat');
  const job = jobOf(uniqueName('cat'), path, { format: 'hive-text', compression: 'gzip' });
  await runOk(['run', job, '--until-end', '--redis', REDIS_URL]);
  assert.equal(await cat(`${path}/day=2024-05-20`), ROWS[0] + ROWS[1]);
  const { host, pathname } = new URL(path);
  const rejects = await cat(`hdfs://localhost${pathname}`, '--rejects', '--job', job, '--webhdfs', `http://${host}`);
  assert.equal(JSON.parse(rejects).valueText, RECORDS[3]);
});
