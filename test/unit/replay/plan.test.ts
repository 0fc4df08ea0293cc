import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { sumOf } from '../../../src/base/lists.js';
import { requireZone } from '../../../src/base/time/zone.js';
import { parseMoment } from '../../../src/cli/table-command.js';
import { offsetsIn, overlapping, unite } from '../../../src/commit/core/ranges.js';
import { cutIntoParts } from '../../../src/replay/plan.js';
import { Random } from '../../support/random.js';

const HOUR = 1_000_000;

function day(spansOf) {
  return Array.from({ length: 24 }, (_, hour) => {
    const spans = spansOf(hour).map(([from, to, records = to - from]) => ({ stream: 's', from, to, records }));
    return { bucket: `h${hour}`, files: [{ spans }], ranges: unite(spans) };
  });
}

describe('cutting a replay into parts', () => {
  const cases = {
    'hours in order': [day((hour) => [[hour * HOUR, (hour + 1) * HOUR]]), 24],
    'a few late rows, much later': [
      day((hour) => [
        [hour * HOUR, (hour + 1) * HOUR],
        [23 * HOUR + hour, 23 * HOUR + hour + 1],
      ]),
      24,
    ],
    'files that reach half an hour into the next': [day((hour) => [[hour * HOUR, Math.min(24, hour + 1.5) * HOUR]]), 5],
    'a shuffled backlog': [day(() => [[0, 24 * HOUR, HOUR]]), 1],
  };
  for (const [name, [plans, count]] of Object.entries(cases)) {
    it(`reads a day about once with ${name}`, () => {
      const parts = cutIntoParts(new Random(1).shuffled(plans));
      assert.deepEqual(parts.flatMap(({ buckets }) => buckets).sort(), plans.map(({ bucket }) => bucket).sort());
      assert.ok(sumOf(parts, ({ offsets }) => offsets) <= 1.1 * 24 * HOUR);
      assert.equal(parts.length, count);
    });
  }
});

describe('offset ranges', () => {
  it('agree with sets of offsets', () => {
    const random = new Random(1);
    const someRange = () => {
      const from = random.below(40);
      return { stream: random.pick(['a', 'b']), from, to: from + random.between(1, 6) };
    };
    const offsetsOf = ({ stream, from, to }) => Array.from({ length: to - from }, (_, i) => `${stream}${from + i}`);
    for (let round = 0; round < 500; round++) {
      const ranges = Array.from({ length: random.below(8) }, someRange);
      const offsets = new Set(ranges.flatMap(offsetsOf));
      assert.deepEqual(new Set(unite(ranges).flatMap(offsetsOf)), offsets);
      assert.equal(offsetsIn(unite(ranges)), offsets.size);
      const probe = someRange();
      assert.equal(
        overlapping(ranges)(probe),
        offsetsOf(probe).some((offset) => offsets.has(offset)),
      );
    }
  });
});

describe('times on the command line', () => {
  const read = (text) => {
    const time = parseMoment(text, requireZone('Europe/Berlin', ''), Date.UTC(2024, 5, 30));
    return time && new Date(time).toISOString();
  };

  it("are in the partitions' zone unless they name another, or are an age", () => {
    assert.equal(read('2024-05-20'), '2024-05-19T22:00:00.000Z');
    assert.equal(read('2024-01-20 03:30'), '2024-01-20T02:30:00.000Z');
    assert.equal(read('2024-05-20T03Z'), '2024-05-20T03:00:00.000Z');
    assert.equal(read('2024-05-20T03:00:00-05:00'), '2024-05-20T08:00:00.000Z');
    assert.equal(read('29d'), '2024-06-01T00:00:00.000Z');
  });

  it('are refused when they could mean two things, or nothing', () => {
    for (const text of ['30', '20240520', '05/06/2024', '2024-02-30', '2024-05-20 24:00', ''])
      assert.equal(read(text), undefined, text);
  });
});
