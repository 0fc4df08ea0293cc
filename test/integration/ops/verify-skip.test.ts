import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { uploadWhole } from '../../../src/commit/confirm.js';
import { runCli, runOk, startCli, writeJob } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { kafka } from '../../support/kafka.js';
import { openSink } from '../../support/open-storage.js';
import { hourFolder, orders, ordersJob, statusOf, verifyOf } from '../../support/orders-job.js';

describe('status, verify and skip', { ...needs('kafka', 'hdfs', 'redis'), concurrency: true }, () => {
  it('stay true beside a replica, and the replay that verify prints repairs the table', async (t) => {
    const name = await kafka.createTopic(uniqueName(), 2);
    const settings = ordersJob(name, { compaction: { maxAge: '1s' } });
    const job = writeJob(settings);
    const table = await openSink({ path: settings.sink.path });
    t.after(() => table.close());
    let rows = await kafka.produce(
      name,
      [1, 2, 3].flatMap((hour) => orders(hour, 100)),
    );
    await kafka.produce(name, ['not JSON', null]);
    const aborted = await kafka.beginTransaction();
    await aborted.send(name, orders(1, 3));
    await aborted.abort();

    const replica = startCli(['run', job]);
    await replica.until('an hour is sealed', () => table.stat(`${hourFolder(2)}/_SUCCESS`));
    let isVerifying = true;
    const beside = verifyOf(job, '--deep').finally(() => {
      isVerifying = false;
    });
    while (isVerifying) rows += await kafka.produce(name, [...orders(1, 2), ...orders(3, 2)]);
    assert.deepEqual((await beside).findings, []);
    rows += await kafka.produce(
      name,
      orders(5, 10).map((value) => ({ value, partition: 0 })),
    );
    const status = await replica.until('all is read', async () => {
      const now = await statusOf(job);
      return now.lag === 0 && now.unsealed.length === 2 ? now : undefined;
    });
    assert.match(status.unsealed[0].reason, new RegExp(`^waits for ${name}/1, silent for `));
    assert.deepEqual([status.totals.rows, status.replicas.length, status.recentRejects.length], [rows, 1, 1]);
    assert.equal((await replica.stop()).code, 0);

    const firstFile = async (hour: number) =>
      `${hourFolder(hour)}/${(await table.list(hourFolder(hour)))?.find((file) => file.name.endsWith('.parquet'))?.name}`;
    const [gone, changed] = [await firstFile(1), await firstFile(2)];
    const bytes = (await table.read(changed)) as Buffer;
    bytes[20] ^= 1;
    await Promise.all([table.remove(gone), table.remove(changed)]);
    await uploadWhole(table, changed, [bytes]);
    const { code, stdout } = await runCli(['verify', job, '--deep']);
    assert.equal(code, 1);
    assert.match(stdout, new RegExp(`missing +${gone}.*altered +${changed}: its checksum`, 's'));
    await runOk(/kafka-hdfs-sink (replay .*)/.exec(stdout)?.[1].split(' ') ?? []);

    const { findings, accounts } = await verifyOf(job, '--deep');
    assert.deepEqual(findings, []);
    const fates = ['landed', 'rejected', 'tombstones', 'gaps'] as const;
    assert.deepEqual(
      fates.map((fate) => accounts[0][fate] + accounts[1][fate]),
      [rows, 1, 1, 4],
    );
  });

  it('let a job go on past deleted offsets and a topic that was made again, only with consent', async () => {
    const [name, other] = await Promise.all([kafka.createTopic(uniqueName()), kafka.createTopic(uniqueName())]);
    const settings = ordersJob(name);
    settings.source.topics.push(other);
    const job = writeJob(settings);
    await Promise.all([name, other].map((topic) => kafka.produce(topic, orders(1, 10))));
    await runOk(['run', job, '--until-end']);
    await kafka.produce(name, orders(2, 10));
    await kafka.deleteRecordsBefore(name, 0, 17);
    await kafka.deleteTopic(other);
    await kafka.produce(await kafka.createTopic(other), orders(2, 30));

    const refused = await runCli(['skip', job]);
    assert.equal(refused.code, 1);
    assert.match(
      refused.stdout,
      new RegExp(`${name}/0: Kafka deleted offsets 10 to 16.*${other}: the topic was deleted`, 's'),
    );
    assert.match(refused.stderr, /nothing was recorded.*--yes/s);
    assert.match((await runCli(['validate', job])).stdout, /FAILED +ledger .*offsets 10 to 16.*skip FILE/s);

    await runOk(['skip', job, '--yes', '--reason', 'the weekend outage']);
    await runOk(['run', job, '--until-end']);
    const { ok, accounts, skips, files } = await verifyOf(job);
    assert.deepEqual([ok, files.rows, skips.map(({ reason }) => reason)], [true, 53, ['the weekend outage']]);
    assert.deepEqual(accounts.map(({ to, landed, skipped }) => [to, landed, skipped]).sort(), [
      [10, 10, 0],
      [20, 13, 7],
      [30, 30, 0],
    ]);
  });
});
