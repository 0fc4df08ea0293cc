import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { sqlTime } from '../../../tools/sample/orders.js';
import { startCli } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';
import { EventsJob } from '../../support/events-job.js';
import { Random } from '../../support/random.js';

const HOURS = 24;
const ROWS = 50_000;

/** More rows than fit in 1MB, and too few of any hour in a row to earn it a writer. */
async function shuffledBacklog(): Promise<EventsJob> {
  const job = await EventsJob.create();
  const random = new Random(1);
  await job.send(0, ROWS, (record) => ({ ...record, ts: sqlTime(Date.UTC(2024, 4, 20, random.below(HOURS))) }));
  return job;
}

const SMALL = { memory: '1MB', checkpoint: { interval: '1h' } };

describe('a shuffled backlog that is larger than the memory budget', needs('kafka', 'hdfs', 'redis'), () => {
  it('lands whole when one fetch overflows the budget', async () => {
    const job = await shuffledBacklog();
    await job.land(job.file(SMALL));
    assert.deepEqual(await job.count(), { rows: ROWS, ids: ROWS, right: ROWS });
    assert.ok((await job.table.dataFiles()).length > HOURS);
  });

  it('is committed as the budget fills, long before the interval', async () => {
    const job = await shuffledBacklog();
    const replica = startCli([
      'run',
      job.file({ ...SMALL, source: { fetchSize: '32KB', partitionFetchSize: '16KB' } }),
    ]);
    await replica.until('a commit', () => job.table.committedRows());
    await replica.stop();
    await job.land(job.file(SMALL));
    assert.deepEqual(await job.count(), { rows: ROWS, ids: ROWS, right: ROWS });
  });
});
