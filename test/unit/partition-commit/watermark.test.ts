import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { EMPTY_STATE } from '../../../src/commit/core/state.js';
import { highestPossibleWatermark, watermarkOf } from '../../../src/partition-commit/watermark.js';
import { Random } from '../../support/random.js';

const NONE = Number.NEGATIVE_INFINITY;
const strict = { column: 'ts', delay: 5, maxFutureSkew: 0 };
const idling = { ...strict, idleTimeout: 100 };
const stateOf = (streams) => ({ ...EMPTY_STATE, streams: new Map(Object.entries(streams)) });
const viewOf = (ends) => new Map(Object.entries(ends).map(([stream, end]) => [stream, { end }]));
const state = stateOf({
  slow: { offset: 7, watermark: 10, activeAt: 1000 },
  quick: { offset: 9, watermark: 50, activeAt: 2000 },
});

describe("the table's watermark", () => {
  it('is that of the slowest partition, however long it has been silent', () => {
    assert.deepEqual(watermarkOf(state, viewOf({ slow: 7, quick: 9 }), strict, 1e9), { value: 10, heldBy: 'slow' });
  });

  it('is held by a partition that the ledger has not seen, and not by one that Kafka no longer lists', () => {
    assert.deepEqual(watermarkOf(state, viewOf({ quick: 9, added: 1 }), idling, 2000), {
      value: NONE,
      heldBy: 'added',
    });
    assert.equal(watermarkOf(state, viewOf({ quick: 9 }), strict, 2000).value, 50);
  });

  it('leaves a partition out only when it is both silent and known to be fully read', () => {
    const holder = (end, now) => watermarkOf(state, viewOf({ slow: end, quick: 9 }), idling, now).heldBy;
    assert.deepEqual(
      [holder(7, 1100), holder(7, 1099), holder(8, 1100), holder(undefined, 1100)],
      ['quick', 'slow', 'slow', 'slow'],
    );
  });

  it('follows the clock when all are idle, but not when there is no topic', () => {
    assert.deepEqual(watermarkOf(state, viewOf({ slow: 7, quick: 9 }), idling, 3000), { value: 2995 });
    assert.equal(watermarkOf(state, viewOf({}), idling, 3000).value, NONE);
  });

  it('never passes the bound that decides whether Kafka is asked', () => {
    const random = new Random(1);
    for (let round = 0; round < 2000; round++) {
      const names = ['a', 'b', 'c'].slice(random.below(3));
      const progress = () => ({ offset: 1, watermark: random.pick([undefined, 10, 400]), activeAt: random.below(300) });
      const some = stateOf(Object.fromEntries(names.map((name) => [name, progress()])));
      const view = viewOf(Object.fromEntries(names.map((name) => [name, random.between(1, 2)])));
      const settings = random.pick([strict, idling]);
      const [value, bound] = [
        watermarkOf(some, view, settings, 300).value,
        highestPossibleWatermark(some, settings, 300),
      ];
      assert.ok(value <= bound, `round ${round}: ${value} is over ${bound}`);
    }
  });
});
