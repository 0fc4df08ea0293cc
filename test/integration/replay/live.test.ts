import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { runCli, runOk, startCli } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';
import { EventsJob } from '../../support/events-job.js';

const DAY = ['--partition', 'dt=2024-05-20'];

const replayOf = async (job) => [...((await job.table.state())?.replays ?? [])][0];

describe('replay beside live ingestion', needs('kafka', 'hdfs', 'redis'), () => {
  it('is killed and resumed while late rows arrive, and leaves every record once with the corrected value', async () => {
    const job = await EventsJob.create();
    const [faulty, fixed] = [job.file({ amount: 'cents / 10' }), job.file()];
    for (const hour of [0, 1, 2]) await job.send(hour, 200_000);
    await job.send(3, 10);
    await job.land(faulty);
    assert.deepEqual(await job.revisions(), [1, 1, 1]);

    const plan = await runOk(['replay', fixed, ...DAY, '--dry-run']);
    assert.match(plan.stdout, /hour=01 +200,000 +\d+ +200,000 +yes/);
    assert.match(plan.stdout, /600,010 offsets to read, in 4 parts/);

    // Alone and slowed down, it is killed between two parts.
    const first = startCli(['replay', fixed, ...DAY, '--rate', '6MB']);
    const [id] = await first.until('a part is done', async () => {
      const replay = await replayOf(job);
      return replay && replay[1].buckets > replay[1].pending.length && replay[1].pending.length < 3 && replay;
    });
    await first.stop('SIGKILL');
    assert.match((await runOk(['status', fixed])).stdout, new RegExp(id));

    // It has another recipe, so it lands live rows and leaves the replay alone.
    const replica = startCli(['run', job.file({ amount: 'cents / 100 + 0' })]);
    let isReplaying = true;
    const traffic = (async () => {
      for (let round = 0; isReplaying; round++) await Promise.all([job.send(round % 4, 20), sleep(200)]);
    })();
    const resumed = await runOk(['replay', fixed, ...DAY]).finally(() => {
      isReplaying = false;
    });
    await traffic;
    assert.match(resumed.stdout, /Going on with replay \w+: [12] of 4 partitions are left/);
    assert.match(resumed.stdout, /4 partitions changed/);

    await replica.until('the late rows are sealed', async () => {
      const { totals, buckets } = await job.table.state();
      return totals.rows === job.sent && buckets.size === 1;
    });
    assert.equal((await replica.stop()).code, 0);
    assert.deepEqual(await job.count(), { rows: job.sent, ids: job.sent, right: job.sent });
    assert.ok((await job.revisions()).every((revision) => revision >= 2));
    await runOk(['verify', fixed, '--deep']);
  });

  it('is finished by a replica that runs the same file, and can be cancelled', async () => {
    const job = await EventsJob.create();
    const [faulty, fixed] = [job.file({ amount: 'cents / 10' }), job.file()];
    await job.send(0, 20_000);
    await job.land(faulty, '--seal-all');

    const slow = startCli(['replay', fixed, ...DAY, '--rate', '1KB']);
    const [id] = await slow.until('it is under way', () => replayOf(job));
    await runOk(['replay', fixed, '--cancel', id]);
    assert.match((await slow.finished).stderr, /was cancelled/);
    assert.equal((await job.count()).right, 1);
    assert.match((await runCli(['replay', fixed, '--cancel', id])).stderr, /no replay \w+ is under way/);

    const interrupted = startCli(['replay', fixed, ...DAY, '--rate', '300KB']);
    await interrupted.until('it is under way', () => replayOf(job));
    assert.match((await interrupted.stop()).stderr, /is not finished/);
    const replica = startCli(['run', fixed]);
    await replica.until('it has sealed the partition again', async () => (await job.revisions())[0] === 2);
    await replica.stop();
    assert.deepEqual(await job.count(), { rows: 20_000, ids: 20_000, right: 20_000 });
  });

  it('shares a backfill from a start time between replicas, and goes on live with no gap or overlap', async () => {
    const job = await EventsJob.create();
    await job.send(0, 100);
    await sleep(20);
    const file = job.file({ source: { startFrom: { time: new Date().toISOString() } } });
    await job.send(1, 50_000);
    await Promise.all([job.land(file), job.land(file)]);
    await job.send(2, 100);
    await job.land(file);
    assert.deepEqual(await job.count(), { rows: 50_100, ids: 50_100, right: 50_100 });
  });
});
