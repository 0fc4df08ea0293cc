import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatTable } from '../../../src/onboard/table.js';

test('columns line up past wide characters, and controls are shown escaped', () => {
  const lines = ['a             b', '------------  -', '中文          1', '\\u001b\\u202e  2'];
  assert.equal(
    formatTable(
      ['a', 'b'],
      [
        ['中文', '1'],
        ['\x1b\u202e', '2'],
      ],
    ),
    lines.join('\n'),
  );
});

test('columns that do not fit go on below, after the first', () => {
  assert.equal(
    formatTable(['id', 'aaaa', 'bbbb'], [['1', 'x', 'y']], 10),
    'id  aaaa\n--  ----\n1   x\n\nid  bbbb\n--  ----\n1   y',
  );
});
