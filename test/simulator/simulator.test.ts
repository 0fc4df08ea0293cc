import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { bundleSimulator } from './bundle.js';
import { describeFailures, runSeeds } from './run-seeds.js';
import { runSchedule } from './schedule.js';

const SCHEDULES = 3000;

const PAST_HOLES = {
  17651: 'a replay that may end with fewer rows meets a re-created topic',
  56219: 'a topic is made again with as many records as it had',
};

const MUST_COME_UP = [
  ...['crash', 'stall', 'fail', 'lostAnswer', 'late', 'shortUpload', 'page turned'],
  ...['checkpoint', 'merge', 'seal', 'end', 'touch', 'overwrite', 'clear', 'skip', 'request', 'close'],
  ...['replace partitions', 'replace rejects', 'replace drop', 'replace expiry', 'replay cancelled', 'replay failed'],
  ...['exit FILE_LOST', 'exit JOB_SUPERSEDED', 'exit SOURCE_OFFSET_OUT_OF_RANGE', 'exit SOURCE_TOPIC_RECREATED'],
];

describe('the simulator', () => {
  it(`keeps every invariant in ${SCHEDULES} schedules`, async () => {
    const tally = await runSeeds(await bundleSimulator('test'), { first: 1, count: SCHEDULES, maxFailures: 3 });
    assert.equal(describeFailures(tally), '');
    assert.equal(tally.schedules, SCHEDULES);
    assert.deepEqual(
      MUST_COME_UP.filter((event) => !tally.counts.has(event)),
      [],
    );
  });

  for (const [seed, hole] of Object.entries(PAST_HOLES)) {
    it(`passes seed ${seed}, in which ${hole}`, async () => assert.ifError((await runSchedule(Number(seed))).failure));
  }

  it('runs the same steps for the same seed, and others for another', async () => {
    const traceOf = async (seed) => {
      const lines = [];
      await runSchedule(seed, { trace: (line) => lines.push(line) });
      return lines;
    };
    for (let seed = 1; seed <= 10; seed++) assert.deepEqual(await traceOf(seed), await traceOf(seed));
    assert.notDeepEqual(await traceOf(1), await traceOf(2));
  });
});
