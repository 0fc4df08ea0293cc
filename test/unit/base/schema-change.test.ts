import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compareSchemas, widest } from '../../../src/base/schema-change.js';
import type { Schema } from '../../../src/base/sql-type.js';
import { parseType } from '../../../src/sql/type-parser.js';
import { Random } from '../../support/random.js';
import { randomSchema } from '../../support/random-rows.js';

const schemaOf = (columns: Record<string, string>): Schema =>
  Object.entries(columns).map(([name, type]) => ({ name, type: parseType(type) }));
const change = (from: string, to: string) => compareSchemas(schemaOf({ v: from }), schemaOf({ v: to })).kind;

test('a safe widening is wider one way and narrower the other', () => {
  const pairs = [
    ['TINYINT', 'INT'],
    ['INT', 'BIGINT'],
    ['FLOAT', 'DOUBLE'],
    ['DECIMAL(9,2)', 'DECIMAL(20,2)'],
    ['CHAR(5)', 'VARCHAR(5)'],
    ['VARCHAR(5)', 'STRING'],
    ['TIMESTAMP(3)', 'TIMESTAMP(6)'],
    ['MAP<STRING, ARRAY<INT>>', 'MAP<STRING, ARRAY<BIGINT>>'],
    ['ROW<a INT>', 'ROW<a INT, b INT>'],
  ];
  for (const [from, to] of pairs) assert.deepEqual([change(from, to), change(to, from)], ['wider', 'narrower'], from);
});

test('a change that old files cannot follow is refused, naming the column', () => {
  const pairs = [
    ['INT', 'STRING'],
    ['BIGINT', 'DOUBLE'],
    ['DECIMAL(9,2)', 'DECIMAL(12,3)'],
    ['TIMESTAMP(3)', 'TIMESTAMP_LTZ(3)'],
    ['INT', 'ARRAY<INT>'],
  ];
  for (const [from, to] of pairs) assert.equal(change(from, to), 'incompatible', from);
  assert.throws(() => widest(schemaOf({ r: 'ARRAY<ROW<a INT>>' }), schemaOf({ r: 'ARRAY<ROW<a DATE>>' })), {
    code: 'SCHEMA_INCOMPATIBLE',
    message: 'column r.a cannot change: files that hold it as INT cannot be read as DATE',
  });
  assert.throws(() => widest(schemaOf({ id: 'INT' }), schemaOf({ ID: 'INT' })), /Hive ignores case/);
});

test('columns match by name, and known ones keep their order', () => {
  const [old, next] = [schemaOf({ a: 'INT', b: 'INT' }), schemaOf({ c: 'INT', b: 'BIGINT' })];
  assert.equal(compareSchemas(old, [...old].reverse()).kind, 'same');
  assert.deepEqual(compareSchemas(old, next), {
    kind: 'mixed',
    changes: ['column b goes from INT to BIGINT', 'column c is added', 'column a is left out'],
  });
  assert.deepEqual(widest(old, next), schemaOf({ a: 'INT', b: 'BIGINT', c: 'INT' }));
});

test('the widest of two schemas covers both, whichever came first', () => {
  let merged = 0;
  for (let seed = 0; seed < 2000; seed++) {
    const random = new Random(seed);
    const [a, b] = [0, 1].map(() =>
      randomSchema(random, { kinds: ['INT', 'BIGINT', 'ROW'], columns: random.between(1, 2), depth: 2 }),
    );
    if (compareSchemas(a, b).kind === 'incompatible') continue;
    for (const part of [a, b]) assert.match(compareSchemas(part, widest(a, b)).kind, /same|wider/);
    assert.equal(compareSchemas(widest(a, b), widest(b, a)).kind, 'same');
    merged++;
  }
  assert.ok(merged > 200);
});
