import assert from 'node:assert/strict';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { changedTable, partitionOf } from '../../src/metastore/objects.js';
import { formatPartitionPath } from '../../src/route/partition-path.js';
import { scratchFolder } from './cli.js';
import { hiveTable, schemas } from './metastore.js';

const ID = schemas({ id: 'BIGINT' });
const figures = (bucket: string, rows = 1) => ({ bucket, rows, bytes: 10 * rows, files: 1 });
const statistics = ({ numRows, totalSize, numFiles }: Record<string, string>) => [numRows, totalSize, numFiles];

/** What every version of the metastore must do for us. `settings` gives `sink.metastore`, less the table. */
export function metastoreContract(settings: () => object, hiveVersion = 4): void {
  test('a check changes nothing, and the table is then created as an external one', async () => {
    const table = hiveTable(settings());
    const metastore = await table.open({}, { schema: { Id: { type: 'BIGINT', comment: "the order's é" } } });
    const wanted = schemas({ Id: 'BIGINT', tags: 'MAP<STRING, ARRAY<ROW<a DECIMAL(10,2), b TIMESTAMP(3)>>>' });
    const location = `file:${table.path}`;
    assert.deepEqual(await metastore.checkTable(wanted), { exists: false, location, steps: ['create the table'] });
    assert.equal(await table.keeper.get(), undefined);
    await metastore.ensureTable(wanted);
    const { type, parameters, columns } = await table.read();
    assert.deepEqual([type, parameters.EXTERNAL, columns[0].comment], ['EXTERNAL_TABLE', 'TRUE', "the order's é"]);
    assert.deepEqual(await table.columns(), [
      'id bigint',
      'tags map<string,array<struct<a:decimal(10,2),b:timestamp>>>',
    ]);
    assert.deepEqual(await metastore.checkTable(wanted), { exists: true, location, steps: [] });
  });

  test('each format makes a table that fits it, and no other format', async () => {
    const sinks = [
      ...['parquet', 'orc', 'avro', 'csv', 'json', 'hive-text', 'raw', 'debezium-json'].map((format) => ({ format })),
      { format: 'sequence-file', sequenceFile: { layout: 'hive-text' } },
      { format: 'hive-text', hiveText: { delimiter: '||', charset: 'GBK' } },
    ];
    const line = schemas({ line: 'STRING' });
    for (const sink of sinks) {
      const table = hiveTable(settings());
      await (await table.open(sink)).ensureTable(line);
      assert.deepEqual((await (await table.open(sink)).checkTable(line)).steps, []);
      const other = await table.open({ format: sink.format === 'orc' ? 'parquet' : 'orc' });
      await assert.rejects(other.ensureTable(line), { code: 'METASTORE_MISMATCH', message: /is read with/ });
    }
  });

  test('a partition is added and updated with its figures, summed over connectors', async () => {
    const table = hiveTable(settings());
    mkdirSync(join(table.path, 'dt=a'));
    writeFileSync(join(table.path, 'dt=a/part-0'), '0123456789'.repeat(3));
    const [one, two] = [await table.open(), await table.open({}, { name: 'refunds' })];
    for (const metastore of [one, two]) await metastore.ensureTable(ID);
    const found = async () => statistics((await table.partition('a'))?.parameters ?? {});
    await one.publishPartition(figures('dt=a', 3));
    assert.deepEqual(await found(), ['3', '30', '1']);
    await one.publishPartition(figures('dt=a', 5));
    assert.deepEqual(await found(), ['5', '50', '1']);
    await two.publishPartition(figures('dt=a', 2));
    await two.publishPartition(figures('dt=a', 2));
    assert.deepEqual(await found(), ['7', '70', '2']);
  });

  test('a table with no partitions gets the figures itself', async () => {
    const table = hiveTable(settings());
    const metastore = await table.open();
    await metastore.ensureTable(schemas({ id: 'BIGINT' }, {}));
    await metastore.publishPartition(figures('', 4));
    assert.deepEqual(statistics((await table.read()).parameters), ['4', '40', '1']);
    assert.deepEqual(await metastore.listPartitions(), []);
  });

  test('values stay text, and a drop leaves the files', async () => {
    const table = hiveTable(settings());
    const metastore = await table.open();
    assert.deepEqual(await metastore.listPartitions(), []);
    await metastore.dropPartition('dt=none');
    await metastore.ensureTable(ID);
    const values = ['03:00', 'a/b', "it's 100%", 'x=y+z', 'Ünï 中文', '__HIVE_DEFAULT_PARTITION__'];
    const buckets = values.map((value) => formatPartitionPath([{ key: 'dt', value }]));
    for (const [i, bucket] of buckets.entries()) {
      await metastore.publishPartition(figures(bucket));
      assert.equal((await table.partition(values[i]))?.location, `file:${table.path}/${bucket}`);
    }
    assert.deepEqual(await metastore.listPartitions(), buckets.toSorted());
    writeFileSync(join(table.path, buckets[0], 'part-0'), 'rows');
    await metastore.dropPartition(buckets[0]);
    await metastore.dropPartition(buckets[0]);
    assert.deepEqual(await metastore.listPartitions(), buckets.slice(1).toSorted());
    assert.ok(existsSync(join(table.path, buckets[0], 'part-0')));
  });

  test("Flink's folders get Hive's values", async () => {
    const table = hiveTable(settings());
    const metastore = await table.open({ partitionNaming: 'flink', defaultPartitionName: '__DEFAULT_PARTITION__' });
    await metastore.ensureTable(schemas({ id: 'BIGINT' }, { Day: 'DATE', kind: 'STRING' }));
    const bucket = 'Day=19863/kind=__DEFAULT_PARTITION__';
    await metastore.publishPartition(figures(bucket));
    assert.ok(await table.partition('2024-05-20', '__HIVE_DEFAULT_PARTITION__'));
    assert.deepEqual(await metastore.listPartitions(), [bucket]);
  });

  test('a partition that lies elsewhere is refused, and neither listed nor dropped', async () => {
    const table = hiveTable(settings());
    const metastore = await table.open();
    await metastore.ensureTable(ID);
    const elsewhere = { values: ['a'], location: `file:${scratchFolder()}`, parameters: {} };
    await table.client.call('add_partition', partitionOf((await table.keeper.get()) as never, elsewhere));
    await assert.rejects(metastore.publishPartition(figures('dt=a')), { code: 'METASTORE_MISMATCH' });
    assert.deepEqual(await metastore.listPartitions(), []);
    await metastore.dropPartition('dt=a');
    assert.equal((await table.partition('a'))?.location, elsewhere.location);
  });

  test('columns are added and widened, an older job takes nothing away, and a lost column comes back', async () => {
    const table = hiveTable(settings());
    const [older, newer] = [await table.open({ format: 'orc' }), await table.open({ format: 'orc' })];
    const first = schemas({ id: 'INT', price: 'DECIMAL(8,2)' });
    await older.ensureTable(first);
    const before = await table.read();
    await newer.ensureTable(schemas({ note: 'STRING', id: 'BIGINT', price: 'DECIMAL(12,2)' }));
    const all = ['id bigint', 'price decimal(12,2)', 'note string'];
    await older.ensureTable(first);
    assert.deepEqual(await table.columns(), all);
    const now = await table.read();
    const lost = { columns: now.columns.slice(0, 2), parameters: { ...before.parameters, team: 'data' } };
    await table.keeper.alter(changedTable((await table.keeper.get()) as never, lost));
    await newer.publishPartition(figures('dt=a'));
    assert.deepEqual(await table.columns(), all);
    assert.equal((await table.read()).parameters.team, 'data');
  });

  test('a struct gains a field, or on Hive 2 the error names the setting that forbids it', async () => {
    const table = hiveTable(settings());
    const metastore = await table.open({ format: 'orc' });
    await metastore.ensureTable(schemas({ who: 'ROW<a INT>' }));
    const widening = metastore.ensureTable(schemas({ who: 'ROW<a INT, b DATE>' }));
    if (hiveVersion === 2) return assert.rejects(widening, { message: /who/, fix: /disallow.incompatible/ });
    await widening;
    assert.deepEqual(await table.columns(), ['who struct<a:int,b:date>']);
  });

  test('replicas that race all succeed', async () => {
    const table = hiveTable(settings());
    const replicas = await Promise.all([1, 2, 3].map(() => table.open()));
    await Promise.all(replicas.map((replica) => replica.ensureTable(ID)));
    await Promise.all(replicas.map((replica) => replica.ensureTable(schemas({ id: 'BIGINT', more: 'INT' }))));
    await Promise.all(replicas.map((replica) => replica.publishPartition(figures('dt=a'))));
    assert.deepEqual(await table.columns(), ['id bigint', 'more int']);
    assert.deepEqual(await replicas[0].listPartitions(), ['dt=a']);
  });

  test('what disagrees is refused by name', async () => {
    const table = hiveTable(settings());
    await (await table.open()).ensureTable(ID);
    const refuses = async (sink: object, wanted: typeof ID, message: RegExp) =>
      assert.rejects((await table.open(sink)).ensureTable(wanted), { code: 'METASTORE_MISMATCH', message });
    await refuses({}, schemas({ id: 'STRING' }), /column id is bigint, but the files hold string/);
    await refuses({}, schemas({ id: 'BIGINT' }, { day: 'STRING' }), /partitioned by \(dt string\)/);
    await refuses({ path: scratchFolder() }, ID, /it is at file:/);
    await refuses({ metastore: { ...settings(), table: 'nowhere.orders' } }, ID, /no database nowhere/);
    assert.deepEqual(await table.columns(), ['id bigint']);
  });
}
