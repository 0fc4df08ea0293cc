import assert from 'node:assert/strict';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { describe, it } from 'node:test';
import { Redis } from 'ioredis';
import { asJson, orders } from '../../../tools/sample/orders.js';
import { runOk, scratchFolder, startCli } from '../../support/cli.js';
import { needs, REDIS_URL, uniqueHdfsPath, uniqueName } from '../../support/cluster.js';
import { query, sqlText } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { Table } from '../../support/table.js';

const JOB = 'connectors/orders.yaml';
const COLUMNS = `order_id: 'BIGINT', user_id: 'VARCHAR', order_amount: 'DOUBLE', quantity: 'INTEGER', currency: 'VARCHAR',
  country: 'VARCHAR', status: 'VARCHAR', paid: 'BOOLEAN', url: 'VARCHAR', log_ts: 'TIMESTAMP'`;

async function setUp(count) {
  const name = uniqueName('orders');
  const table = new Table(uniqueHdfsPath(), name);
  await kafka.createTopic(name, 4);
  const records = [...asJson(orders(count))];
  return { name, table, records, env: { CONNECTOR_NAME: name, KAFKA_TOPIC: name, TABLE_PATH: table.path } };
}

/** DuckDB parses the JSON and the Parquet itself, and finds the same rows in the same hours. */
async function assertExact(table, records) {
  const path = join(scratchFolder(), 'orders.json');
  await pipeline(function* () {
    for (let at = 0; at < records.length; at += 5000) yield `${records.slice(at, at + 5000).join('\n')}\n`;
  }, createWriteStream(path));
  const [counts] = await query(`
    WITH sent AS (SELECT *, strftime(log_ts, '%Y-%m-%d') AS dt, strftime(log_ts, '%H') AS "hour"
                  FROM read_json(${sqlText(path)}, columns = {${COLUMNS}})),
         landed AS (FROM ${await table.parquet()})
    SELECT (SELECT count(*)::INT FROM landed) AS rows, (SELECT count(*)::INT FROM (FROM sent EXCEPT FROM landed)) AS missing`);
  assert.deepEqual(counts, { rows: records.length, missing: 0 });
}

describe('connectors/orders.yaml', needs('kafka', 'hdfs', 'redis'), () => {
  it('lands a million orders once, and seals the hours that the watermark has passed', async () => {
    const { name, table, records, env } = await setUp(1_000_000);
    await kafka.produce(name, records);
    const { stdout } = await runOk(['run', JOB, '--until-end'], { env });
    assert.match(stdout, /landed 1,000,000 rows/);
    assert.match(stdout, /23 sealed, 1 open: dt=2024-05-20\/hour=23/);
    await assertExact(table, records);

    const markers = await table.markers();
    const hours = Array.from({ length: 23 }, (_, hour) => `dt=2024-05-20/hour=${String(hour).padStart(2, '0')}`);
    assert.deepEqual([...markers.keys()], hours);
    const files = await table.dataFiles();
    for (const [hour, manifest] of markers) {
      const text = `"log_ts":"2024-05-20 ${hour.slice(-2)}`;
      assert.equal(manifest.rows, records.filter((record) => record.startsWith(text, record.length - 35)).length);
      const listed = files.filter(({ folder }) => folder === hour).map(({ name, length }) => ({ name, length }));
      assert.deepEqual(manifest.files, listed);
    }
    const stored = [...(await table.state()).streams.values()].map(({ offset }) => offset);
    assert.deepEqual(stored, [250_000, 250_000, 250_000, 250_000]);
    assert.deepEqual(await kafka.groupOffsets(name, name), stored);

    const again = await runOk(['run', JOB, '--until-end', '--seal-all'], { env });
    assert.match(again.stdout, /landed 0 rows/);
    assert.equal((await table.markers()).size, 24);
    assert.deepEqual(await table.dataFiles(), files);
    assert.deepEqual(await table.use((storage) => storage.list('.data')), []);
  });

  it('stays exact when one of two replicas is killed and Redis is wiped', async (test) => {
    const { name, table, records, env } = await setUp(90_000);
    const [victim, survivor] = [0, 1].map(() => startCli(['run', JOB], { env }));
    await survivor.until('both replicas are in the group', async () => {
      const [{ members, state }] = (await kafka.admin((admin) => admin.describeGroups([name]))).groups;
      return state === 'Stable' && members.length === 2;
    });
    await kafka.produce(name, records.slice(0, 30_000));
    await victim.until('both have committed', async () => (await table.committedRows()) === 30_000);
    const readers = [...(await table.state()).streams.values()].map(({ reader }) => reader);
    assert.equal(new Set(readers).size, 2);

    await kafka.produce(name, records.slice(30_000, 60_000));
    await victim.stop('SIGKILL');
    const killedAt = Date.now();
    const redis = new Redis(REDIS_URL);
    const keys = await redis.keys(`*${name}*`);
    assert.ok(keys.length > 0, 'Redis holds the commit state');
    await redis.del(keys).finally(() => redis.disconnect());
    await kafka.produce(name, records.slice(60_000));
    await survivor.until('all is committed', async () => (await table.committedRows()) === records.length);
    test.diagnostic(`the killed replica's partitions committed again after ${Date.now() - killedAt} ms`);
    await survivor.until('the hours are sealed', async () => (await table.markers()).size === 23);
    assert.equal((await survivor.stop()).code, 0);
    await assertExact(table, records);
  });
});
