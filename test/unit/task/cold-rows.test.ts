import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RowBatch } from '../../../src/base/columns/index.js';
import { ColdRows } from '../../../src/task/cold-rows.js';

test('each bucket gets its own rows back in order, whichever step and group they came in', () => {
  const source = new RowBatch([{ name: 'word', type: { kind: 'STRING' } }]);
  for (const word of ['a', 'bb', null, 'dddd', 'e']) source.pushRow([word]);
  const cold = new ColdRows(source.schema);
  const group = (owner, ...rows) => ({ owner, rows: Int32Array.from(rows) });
  const words = (rows) => Array.from(rows, (row: number) => cold.batch.getRow(row)[0]);

  cold.add(source, [group(1, 0, 3), group(0, 1, 2)]);
  cold.add(source, []);
  cold.add(source, [group(2, 1), group(1, 4)]);

  assert.deepEqual(words(cold.take(1, 3)), ['a', 'dddd', 'e']);
  const rest = cold.takeAll(3).map(({ key, rows }) => [key, words(rows)]);
  assert.deepEqual(rest, [
    [0, ['bb', null]],
    [2, ['bb']],
  ]);
});
