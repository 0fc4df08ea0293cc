import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runCli, runOk, scratchFolder, startCli, writeJob } from '../../support/cli.js';
import { KAFKA_BROKERS, needs, uniqueName } from '../../support/cluster.js';
import { columnsOf } from '../../support/decode.js';
import { query } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { orders, ordersJob } from '../../support/orders-job.js';
import { avroRecord, TestRegistry } from '../../support/registry.js';
import { Table } from '../../support/table.js';

describe('schema change', { ...needs('kafka', 'hdfs', 'redis'), concurrency: 2 }, () => {
  it('takes an added column and a widening while old and new replicas overlap, and refuses the rest', async () => {
    const name = await kafka.createTopic(uniqueName('change'), 2);
    const job = ordersJob(name, { compaction: { maxAge: '1h' } });
    const table = new Table(job.sink.path, name);
    const withColumns = (columns: object) => writeJob({ ...job, schema: { ...job.schema, ...columns } });
    const wider = withColumns({ id: 'BIGINT', coupon: 'STRING' });
    let sent = 0;
    const send = async (): Promise<void> => {
      sent += await kafka.produce(
        name,
        [0, 1].flatMap((i) => orders(3, 1, { id: sent + i, coupon: 'c' })),
      );
    };
    const isCaughtUp = async () => (await table.committedRows()) === sent;

    const old = startCli(['run', withColumns({})]);
    await send();
    await old.until('the old replica commits', isCaughtUp);
    const next = startCli(['run', wider]);
    await next.until('the new replica commits', async () => {
      await send();
      return /Committed/.test(next.stderr);
    });
    await old.until('both have caught up', isCaughtUp);
    const commits = () => old.stderr.split('Committed').length;
    const before = commits();
    await old.until('the old replica commits beside the new', async () => {
      await send();
      return commits() > before + 1;
    });
    for (const { code, stderr } of await Promise.all([old.stop(), next.stop()])) assert.equal(code, 0, stderr);
    await kafka.produce(name, orders(3, 1, { id: 2 ** 40, coupon: 'c' }));
    await runOk(['run', wider, '--until-end', '--seal-all']);

    const [found] = await query(`SELECT count(*)::INT AS rows, count(DISTINCT id)::INT AS ids, max(id) AS top,
      count(coupon)::INT AS coupons FROM ${await table.parquet()}`);
    const { coupons, ...counts } = found;
    assert.deepEqual(counts, { rows: sent + 1, ids: sent + 1, top: String(2 ** 40) });
    assert.ok(Number(coupons) > 1 && Number(coupons) < sent);
    const recorded = { id: 'BIGINT', shop: 'STRING', at: 'TIMESTAMP(3)', coupon: 'STRING' };
    assert.deepEqual(columnsOf((await table.state())?.table?.fileSchema ?? []), recorded);

    const refused = await runCli(['run', withColumns({ coupon: 'INT' }), '--until-end']);
    assert.equal(refused.code, 1);
    assert.match(
      refused.stderr,
      /column coupon cannot change: files that hold it as STRING cannot be read as INT.*\n {2}Fix:/,
    );
  });

  it('follows a registry through an outage, with no reject, no lost field and no file for each switch', async (t) => {
    const registry = await TestRegistry.start();
    t.after(() => registry.close());
    const name = await kafka.createTopic(uniqueName('follow'));
    const table = new Table(scratchFolder(), name);
    const source = { brokers: KAFKA_BROKERS, topics: name, format: 'avro', avro: { registry: { url: registry.url } } };
    const settings = { name, source, sink: { path: table.path, format: 'parquet' } };
    const register = (fields: Record<string, unknown>) => registry.register(`${name}-value`, avroRecord(fields));
    const v1 = register({ id: 'int', old: 'string' });
    await kafka.produce(name, [v1.encode({ id: 0, old: 'o' })]);
    const replica = startCli(['run', writeJob({ ...settings, checkpoint: { interval: '300ms' } })]);
    await replica.until('the first row lands', () => table.committedRows());

    registry.fault = 503;
    const asked = registry.requests.length;
    const versions = [
      v1,
      register({ id: 'long', coupon: 'string' }),
      register({ id: { type: 'long', doc: 'Key' }, coupon: 'string' }),
    ];
    const alternating = (from: number) =>
      Array.from({ length: 300 }, (_, i) => versions[i % 3].encode({ id: from + i, old: 'o', coupon: 'c' }));
    await kafka.produce(name, alternating(1));
    await replica.until('it has asked again', () => registry.requests.length > asked + 2);
    registry.fault = undefined;
    await replica.until('the rest land', async () => (await table.committedRows()) === 301);
    assert.equal((await replica.stop()).code, 0);
    await kafka.produce(name, alternating(301));
    await runOk(['run', writeJob(settings), '--until-end']);

    const counts =
      'count(*)::INT AS rows, count(DISTINCT id)::INT AS ids, count(old)::INT AS old, count(coupon)::INT AS coupon';
    assert.deepEqual(await query(`SELECT ${counts} FROM ${await table.parquet()}`), [
      { rows: 601, ids: 601, old: 201, coupon: 400 },
    ]);
    assert.equal((await table.dataFiles()).length, 3);

    await kafka.produce(name, [register({ id: 'string' }).encode({ id: 'x' })]);
    const refused = await runCli(['run', writeJob(settings), '--until-end']);
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /column id cannot change/);
  });
});
