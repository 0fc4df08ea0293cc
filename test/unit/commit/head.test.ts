import assert from 'node:assert/strict';
import { test } from 'node:test';
import { extend, headAt, isPageFull } from '../../../src/commit/core/head.js';
import { EMPTY_STATE } from '../../../src/commit/core/state.js';

/** How many checkpoints of so many files a page takes. Stored ledgers depend on the answers. */
function checkpointsPerPage(fileCount: number): number {
  const files = Array.from({ length: fileCount }, (_, i) => ({ bucket: `hour=${i}`, rows: 1, length: 1, spans: [{}] }));
  const entry = { kind: 'checkpoint', attempt: 'a', ranges: [], files, pieces: [], rejects: [], lateRows: 0, at: 0 };
  let head = headAt({ index: 0, page: 'first', capacity: 1000, state: EMPTY_STATE });
  while (!isPageFull(head)) head = extend(head, entry as never);
  return head.entries.length;
}

test('a page ends early when its entries name many files', () => {
  assert.deepEqual([1, 6, 7, 2000].map(checkpointsPerPage), [1000, 1000, 953, 4]);
});
