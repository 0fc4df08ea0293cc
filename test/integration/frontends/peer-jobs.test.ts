import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { runOk, scratchFolder, writeJob } from '../../support/cli.js';
import { HDFS_URL, KAFKA_BROKERS, needs, uniqueName, WEBHDFS_URL } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { Table } from '../../support/table.js';

/** A new topic and table, and the environment that points an example at them. */
async function setUp(partitions: number, records: object[]) {
  const topic = await kafka.createTopic(uniqueName('peer'), partitions);
  const produce = (values: object[]) =>
    kafka.produce(
      topic,
      values.map((value) => JSON.stringify(value)),
    );
  await produce(records);
  const env = {
    TZ: 'UTC',
    KAFKA_BROKERS,
    KAFKA_TOPIC: topic,
    KAFKA_GROUP: topic,
    TABLE_PATH: `${HDFS_URL}/tests/${topic}`,
    KAFKA_HDFS_SINK_WEBHDFS: WEBHDFS_URL.replace('webhdfs:', 'http:'),
  };
  const run = (...args: string[]) => runOk(['run', ...args, '--until-end'], { env });
  return { topic, produce, env, run, table: new Table(`${WEBHDFS_URL}/tests/${topic}`, '') };
}

const SHIPMENTS = [
  { id: 1, carrier: '顺丰', kg: 1.5, sent_at: '2024-05-20 03:04:05.678' },
  { id: 2, kg: '20.0004', sent_at: '2024-05-20 23:59:59' },
];

describe("the peers' jobs in connectors/", { ...needs('kafka', 'hdfs'), concurrency: 2 }, () => {
  it('a Flink job takes over from its group, and its conversion goes on from there', async () => {
    const orders = (from: number, to: number) =>
      Array.from({ length: to - from }, (_, index) => from + index).map((id) => ({
        order_id: id,
        order_amount: 1.25,
        country: 'de',
        paid: id % 10 !== 0,
        log_ts: `2024-05-20 0${Math.floor(id / 100)}:30:00`,
      }));
    const { topic, produce, env, run, table } = await setUp(2, orders(0, 200));
    const partitions = [0, 1].map((partition) => ({ partition, offset: '30' }));
    await kafka.admin((admin) => admin.setOffsets({ groupId: topic, topic, partitions }));
    await run('connectors/flink.sql');
    assert.deepEqual(await kafka.groupOffsets(topic, topic), [100, 100]);

    await produce(orders(200, 300));
    // The ledger decides from now on, whatever becomes of the old group.
    await kafka.admin((admin) => admin.setOffsets({ groupId: topic, topic, partitions }));
    await run(writeJob((await runOk(['convert', 'connectors/flink.sql'], { env })).stdout));

    const files = `read_parquet('${await table.download()}/*/*/*', hive_types_autocast = false)`;
    const expected = orders(60, 300).flatMap(({ order_id, paid, log_ts }) =>
      paid ? { id: order_id, country: 'DE', log_ts, hour: log_ts.slice(11, 13) } : [],
    );
    assert.deepEqual(
      await query(`SELECT order_id::INT AS id, country, log_ts, hour FROM ${files} ORDER BY 1`),
      expected,
    );
    assert.deepEqual([...(await table.markers()).keys()], ['dt=2024-05-20/hour=00', 'dt=2024-05-20/hour=01']);
  });

  it('a ChunJun JSON job writes Parquet by position', async () => {
    const { run, table } = await setUp(1, SHIPMENTS);
    await run('connectors/chunjun.json', '--param', 'day=7');
    assert.deepEqual(await query(`FROM read_parquet('${await table.download()}/pt=7/*.snappy') ORDER BY 1`), [
      { shipment_id: '1', carrier: '顺丰', kg: '1.500', sent_at: '2024-05-20 03:04:05.678', pt: '7' },
      { shipment_id: '2', carrier: null, kg: '20.000', sent_at: '2024-05-20 23:59:59', pt: '7' },
    ]);
  });

  it("a ChunJun SQL job writes ChunJun's text", async () => {
    const { run, table } = await setUp(1, SHIPMENTS);
    await run('connectors/chunjun.sql', '--param', 'day=7');
    const folder = await table.download();
    const texts = (await table.dataFiles()).map(({ path }) => readFileSync(join(folder, path), 'utf8'));
    assert.deepEqual(texts, ['1,顺丰,1.500,2024-05-20 03:04:05.678\n2,null,20.000,2024-05-20 23:59:59.0\n']);
  });

  it('an InLong sink table runs with --brokers and --topic', async () => {
    const { topic, run, table } = await setUp(1, [{ sku: 'a', on_hand: 3, dt: '2024-05-20' }, { sku: 'b' }]);
    await run('connectors/inlong.sql', '--brokers', KAFKA_BROKERS, '--topic', topic, '--seal-all');
    const rows = [...(await table.markers())].map(([partition, manifest]) => [partition, manifest.rows]);
    assert.deepEqual(rows, [
      ['dt=2024-05-20', 1],
      ['dt=__DEFAULT_PARTITION__', 1],
    ]);
  });
});

it('connectors/local-file.yaml runs with no server', async () => {
  const TABLE_PATH = scratchFolder();
  await runOk(['run', 'connectors/local-file.yaml', '--until-end', '--seal-all'], { env: { TABLE_PATH } });
  const days = await query(
    `SELECT dt, sum(order_amount) AS total FROM '${TABLE_PATH}/dt=*/*.parquet' GROUP BY 1 ORDER BY 1`,
  );
  assert.deepEqual(days, [
    { dt: '2024-05-20', total: '269.90' },
    { dt: '2024-05-21', total: '7.25' },
  ]);
});
