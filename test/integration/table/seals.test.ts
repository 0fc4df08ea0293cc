import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { needs } from '../../support/cluster.js';
import { at, hour, Job, SEAL_BY_HOUR, upTo } from './job.js';

const byEventTime = { sink: { partitionCommit: SEAL_BY_HOUR } };

describe('a marker', () => {
  it('lists its rows, and late rows seal the partition again with the next revision', async () => {
    const job = new Job(byEventTime);
    await job.send([at('03:10'), at('03:50'), at('04:01')]);
    await job.land();
    const first = (await job.table.markers()).get(hour(3));
    const filesOfThree = async () =>
      (await job.table.dataFiles())
        .filter(({ folder }) => folder === hour(3))
        .map(({ name, length }) => ({ name, length }));
    const files = await filesOfThree();
    assert.deepEqual(await job.sealed(), [hour(3)]);
    assert.deepEqual(first, {
      version: 1,
      connector: job.name,
      partition: hour(3),
      revision: 1,
      attempt: first.attempt,
      sealedAt: first.sealedAt,
      offsets: { [`${job.name}.json/0`]: 4 },
      rows: 2,
      lateRows: 0,
      bytes: files[0].length,
      files,
    });

    await job.send([at('03:30'), at('01:00'), at('04:02')]);
    assert.match((await job.land()).stdout, /late +2 rows/);
    const markers = await job.table.markers();
    const counts = [...markers].map(([name, { revision, rows, lateRows }]) => [name, revision, rows, lateRows]);
    assert.deepEqual(counts, [
      [hour(1), 1, 1, 0],
      [hour(3), 2, 3, 1],
    ]);
    assert.deepEqual(markers.get(hour(3)).files, await filesOfThree());
    assert.deepEqual(await job.ids(`"hour" = '2024-05-20-03'`), [0, 1, 3]);
    assert.equal((await job.status()).totals.late, 2);
  });

  it('takes the name that is asked for, and is hidden without the success-file policy', async () => {
    const [named, hidden] = [{ successFileName: '_DONE' }, { policies: [] }].map(
      (partitionCommit) => new Job({ sink: { partitionCommit } }),
    );
    for (const job of [named, hidden]) await job.send([at('03:10')]);
    await Promise.all([named.land(), hidden.land()]);
    const others = async (job) =>
      (await job.table.files())
        .filter(({ folder, name }) => folder && !name.endsWith('.parquet'))
        .map(({ name }) => name);
    assert.deepEqual(await others(named), ['_DONE']);
    assert.deepEqual(await others(hidden), [`.sealed-${hidden.name}`]);
  });
});

describe('the process-time trigger', () => {
  it('seals a partition its delay after it was opened, whatever the event time', async () => {
    const job = new Job({ sink: { partitionCommit: { delay: '1h' } } });
    await job.send([at('03:10'), at('09:00')]);
    await job.land();
    assert.deepEqual(await job.sealed(), []);
    const { unsealed } = await job.status();
    assert.match(unsealed[0].reason, /due by the clock in/);

    const delay = Date.now() - Date.parse(unsealed[0].openedAt) + 2000;
    const replica = job.start({ sink: { partitionCommit: { delay: `${delay}ms` } } });
    await replica.until('both are sealed', async () => (await job.sealed()).length === 2);
    await replica.stop();
    const { sealedAt } = (await job.table.markers()).get(hour(3));
    assert.ok(Date.parse(sealedAt) >= Date.parse(unsealed[0].openedAt) + delay);
  });
});

describe('the partition-time trigger', () => {
  it('waits for the watermark, which neither a record of 2099 nor one with no time moves', async () => {
    const job = new Job({ ...byEventTime, watermark: { column: 'ts', delay: '5min' } });
    await job.send([at('03:10'), '2099-01-01 00:00:00', null, at('04:05')]);
    assert.match((await job.land()).stdout, /future +1 row/);
    assert.deepEqual(await job.sealed(), []);
    assert.equal((await job.status()).watermark, '2024-05-20T04:00:00.000Z');

    await job.send([at('04:06')]);
    await job.land();
    assert.deepEqual(await job.sealed(), [hour(3)]);
    const folders = new Set((await job.table.dataFiles()).map(({ folder }) => folder));
    assert.deepEqual(folders, new Set([hour(3), hour(4), 'hour=2099-01-01-00', 'hour=__HIVE_DEFAULT_PARTITION__']));
    assert.deepEqual(await job.ids(), upTo(5));
  });

  it('seals the partition of rows with no time by the clock', async () => {
    const job = new Job({ sink: { partitionCommit: { ...SEAL_BY_HOUR, delay: '0s' } } });
    await job.send([null]);
    await job.land();
    assert.deepEqual(await job.sealed(), ['hour=__HIVE_DEFAULT_PARTITION__']);
  });

  const days = [
    { hours: 23, day: '2024-03-31', start: '2024-03-30T23:00:00Z' },
    { hours: 25, day: '2024-10-27', start: '2024-10-26T22:00:00Z' },
  ];
  for (const { hours, day, start } of days) {
    it(`seals a day of ${hours} hours when it ends`, async () => {
      const job = new Job({
        schema: { id: 'INT', millis: 'BIGINT', ts: { as: 'TO_TIMESTAMP_LTZ(millis, 3)' } },
        timeZone: 'Europe/Berlin',
        sink: {
          partitionBy: { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')" },
          partitionCommit: { trigger: 'partition-time', delay: '1d' },
        },
      });
      const end = Date.parse(start) + hours * 3_600_000;
      await job.send([{ millis: Date.parse(start) }, { millis: end - 1 }]);
      await job.land();
      assert.deepEqual(await job.sealed(), []);
      await job.send([{ millis: end + 1 }]);
      await job.land();
      const markers = [...(await job.table.markers())].map(([name, { rows }]) => [name, rows]);
      assert.deepEqual(markers, [[`dt=${day}`, 2]]);
    });
  }

  it('is held by a lagging or empty Kafka partition, unless that is idle', needs('kafka', 'redis'), async () => {
    const job = await new Job(byEventTime).onKafka(3);
    const reasonOfThree = async () => (await job.status()).unsealed.find((each) => each.partition === hour(3)).reason;
    await job.send([at('03:10'), at('06:10')], 0);
    await job.send([at('03:20')], 1);
    await job.land();
    assert.match(await reasonOfThree(), new RegExp(`waits for ${job.name}/2`));

    await job.send([at('06:20')], 2);
    await job.land();
    assert.deepEqual(await job.sealed(), []);
    assert.match(await reasonOfThree(), new RegExp(`waits for ${job.name}/1`));

    await job.send([at('04:20')], 1);
    await job.land();
    assert.deepEqual(await job.sealed(), [hour(3)]);

    // Partition 1 falls silent, and the others go on.
    const replica = job.start({ watermark: { column: 'ts', idleTimeout: '2s' } });
    await replica.until('the silent partition is left out', async () => {
      for (const partition of [0, 2]) await job.send([at('06:30')], partition);
      return (await job.sealed()).includes(hour(4));
    });
    await replica.until('all are idle, and the clock stands in', async () => {
      const rows = [...(await job.table.markers()).values()].reduce((sum, manifest) => sum + manifest.rows, 0);
      return rows === job.sent;
    });
    await replica.stop();
    assert.deepEqual(await job.sealed(), [hour(3), hour(4), hour(6)]);
  });
});
