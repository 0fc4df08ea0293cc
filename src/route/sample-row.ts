import { RowBatch } from '../base/columns/index.js';
import type { SqlType } from '../base/sql-type.js';
import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import type { Value } from '../base/value.js';
import { EvaluationError, isConstant } from '../sql/compiled.js';
import type { Bucketer } from './bucketer.js';
import type { RowScope } from './row-scope.js';

const SAMPLE_TIME = Date.UTC(2024, 4, 20, 3, 4, 5);

function sampleOf(type: SqlType): Value {
  if (type.kind.startsWith('TIMESTAMP')) return { millis: SAMPLE_TIME, nanos: 0 };
  if (type.kind === 'DATE') return Math.floor(SAMPLE_TIME / MILLIS_PER_DAY);
  return type.kind === 'BIGINT' ? BigInt(SAMPLE_TIME / 1000) : null;
}

/** A folder that a real row could get. Undefined if the names depend on more than a time, so that none is known. */
export function sampleBucket(bucketer: Bucketer, { schema, frame }: RowScope): string | undefined {
  if (!bucketer.inputs) return undefined;
  const rows = new RowBatch(schema);
  rows.pushRow(schema.map(({ type }) => sampleOf(type)));
  Object.assign(frame, { columns: rows.columns, now: SAMPLE_TIME, batch: frame.batch + 1 });
  try {
    const dependsOnMore = bucketer.inputs.some(
      ({ value }) => !value.grain && !isConstant(value) && value.evaluate(0) !== null,
    );
    return dependsOnMore ? undefined : bucketer.nameOf(0);
  } catch (error) {
    if (error instanceof EvaluationError) return undefined;
    throw error;
  }
}
