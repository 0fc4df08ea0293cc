import assert from 'node:assert/strict';
import { describe, it, type TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { kafka } from '../../support/kafka.js';
import { openTestSource, type SourceInput } from '../../support/open-source.js';

const SESSION_MS = 3000;

async function member(
  t: TestContext,
  topic: string,
  keys: SourceInput = {},
  connector = topic,
  onRebalance = async () => {},
) {
  const source = await openTestSource({ brokers: kafka.brokers, topics: topic, ...keys }, connector);
  t.after(() => source.close());
  const faults: unknown[] = [];
  const membership = source.join({ beforeRebalance: onRebalance, onFatal: (fault) => faults.push(fault) });
  await until('the group answered', () => membership.assignment ?? faults[0]);
  return { membership, faults };
}

describe('a member of the group', { ...needs('kafka'), concurrency: true }, () => {
  it('keeps its place through a commit that is longer than its session, and the offsets arrive', async (t) => {
    const topic = await kafka.createTopic(uniqueName(), 2);
    let isCommitted = false;
    const first = await member(t, topic, { sessionTimeout: SESSION_MS }, topic, async () => {
      await sleep(1.5 * SESSION_MS);
      await first.membership.commitOffsets([0, 1].map((partition) => ({ topic, partition, offset: 7 })));
      isCommitted = true;
    });
    const second = await member(t, topic);
    assert.ok(isCommitted);
    assert.equal(second.membership.assignment?.length, 1);
    await until('the group had the offsets', async () => String(await kafka.groupOffsets(topic, topic)) === '7,7');
  });

  it("is refused by another connector's group", async (t) => {
    const topic = await kafka.createTopic(uniqueName());
    await member(t, topic);
    const { faults } = await member(t, topic, { groupId: topic }, 'other');
    assert.throws(() => assert.ifError(faults[0]), /Another connector/);
  });

  it("copies its offsets to another job's group without joining it", async (t) => {
    const topic = await kafka.createTopic(uniqueName());
    const { membership } = await member(t, topic, { offsetsGroup: `${topic}_old` });
    await membership.commitOffsets([{ topic, partition: 0, offset: 5 }]);
    assert.deepEqual(
      [await kafka.groupOffsets(topic, topic), await kafka.groupOffsets(`${topic}_old`, topic)],
      [[5], [5]],
    );
  });
});
