import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gatherRows, usedBytes } from '../../../src/base/columns/gather.js';
import { Random } from '../../support/random.js';
import { randomRows, randomSchema, rowsOf, toBatch } from '../../support/random-rows.js';

test('a batch behaves as a list of rows under append, gather and truncate', () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const schema = randomSchema(random);
    const rows = randomRows(random, schema, 60);
    const source = toBatch(schema, rows);
    const batch = toBatch(schema, []);
    const expected: typeof rows = [];
    for (let step = 0; step < 4; step++) {
      const from = random.below(60);
      const to = random.between(from, 60);
      batch.append(source, from, to);
      const picked = Array.from({ length: random.below(40) }, () => random.below(60));
      gatherRows(batch, source, Int32Array.from(picked));
      expected.push(...rows.slice(from, to), ...picked.map((row) => rows[row]));
      expected.length = random.between(0, expected.length);
      batch.truncate(expected.length);
    }
    assert.deepEqual(rowsOf(batch), expected, `seed ${seed}`);
    assert.equal(usedBytes(batch.columns), usedBytes(toBatch(schema, expected).columns), `seed ${seed}`);
  }
});
