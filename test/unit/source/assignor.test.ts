import assert from 'node:assert/strict';
import { it } from 'node:test';
import { partitionKey } from '../../../src/base/records.js';
import { assignPartitions } from '../../../src/source/kafka/assignor.js';
import { partitionsOf } from '../../../src/source/positions.js';
import { Random } from '../../support/random.js';

const spread = (counts: number[]): number => Math.max(...counts) - Math.min(...counts);

it('gives each partition to one reader, evenly, and moves none without cause', () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = new Random(seed);
    const topics = ['a', 'b', 'c']
      .slice(random.below(3))
      .map((name) => ({ name, id: name, partitionCount: random.between(1, 20) }));
    const all = partitionsOf(topics);
    const ids = Array.from({ length: random.between(1, 7) }, (_, i) => `member ${i}`);
    const assign = (ownedBy: (id: string) => typeof all) =>
      assignPartitions(
        ids.map((id) => ({ id, topics: topics.map(({ name }) => name), owned: ownedBy(id) })),
        topics,
      );
    // Claims may be stale: doubled, or of a partition that is gone.
    const first = assign(() => [...all, { topic: 'c', partition: 99 }].filter(() => random.chance(0.3)));
    const shares = [...first.values()];
    assert.deepEqual(shares.flat().map(partitionKey).sort(), all.map(partitionKey).sort(), `seed ${seed}`);
    assert.ok(spread(shares.map(({ length }) => length)) <= 1, `seed ${seed}`);
    for (const { name } of topics) {
      assert.ok(spread(shares.map((share) => share.filter(({ topic }) => topic === name).length)) <= 1, `seed ${seed}`);
    }
    assert.deepEqual(
      assign((id) => first.get(id) ?? []),
      first,
      `seed ${seed}`,
    );
  }
});

it('gives a member only the topics that it has seen', () => {
  const topics = ['old', 'new'].map((name) => ({ name, id: name, partitionCount: 2 }));
  const members = [
    { id: 'behind', topics: ['old'], owned: [{ topic: 'old', partition: 1 }] },
    { id: 'ahead', topics: ['old', 'new'], owned: [] },
  ];
  const shares = [...assignPartitions(members, topics).values()].map((share) => share.map(partitionKey));
  assert.deepEqual(shares, [['old/1'], ['old/0', 'new/0', 'new/1']]);
});
