import assert from 'node:assert/strict';
import { RowBatch } from '../../../src/base/columns/index.js';
import type { Schema } from '../../../src/base/sql-type.js';
import { requireZone } from '../../../src/base/time/zone.js';
import { textWriter } from '../../../src/sql/cast-text.js';
import { columnsOf, compile } from '../../../src/sql/compile.js';
import { EvaluationError, emptyFrame } from '../../../src/sql/compiled.js';
import { SqlError } from '../../../src/sql/error.js';
import { parseExpression } from '../../../src/sql/parser.js';

const SCHEMA: Schema = [
  { name: 'zero', type: { kind: 'INT' } },
  { name: 'word', type: { kind: 'STRING' } },
  { name: 'nothing', type: { kind: 'STRING' } },
  { name: 'ts', type: { kind: 'TIMESTAMP', precision: 3 } },
];

/** The value as CAST writes it, over one row. A failure is `refused: …` at start, or `rejected: …` for the row. */
export function evaluate(text: string, zoneName = 'UTC'): string | null {
  const rows = new RowBatch(SCHEMA);
  rows.pushRow([0, 'abc', null, { millis: Date.parse('2024-05-20T03:04:05.678Z'), nanos: 0 }]);
  const frame = { ...emptyFrame(), columns: rows.columns };
  const zone = requireZone(zoneName, 'timeZone');
  try {
    const compiled = compile(parseExpression(text), { frame, zone, columns: columnsOf(SCHEMA, frame) });
    const value = compiled.evaluate(0);
    return value === null ? null : textWriter(compiled.type, zone)(value);
  } catch (error) {
    if (error instanceof SqlError) return `refused: ${error.place} ${error.message}. ${error.fix ?? ''}`;
    if (error instanceof EvaluationError) return `rejected: ${error.message}`;
    throw error;
  }
}

export function assertValues(cases: Record<string, string | null | RegExp>, zone?: string): void {
  for (const [text, expected] of Object.entries(cases)) {
    const found = evaluate(text, zone);
    assert.ok(
      expected instanceof RegExp ? expected.test(found ?? '') : found === expected,
      `${text} gave ${found}, not ${expected}`,
    );
  }
}
