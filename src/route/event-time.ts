import { formatType } from '../base/sql-type.js';
import { requireZone, UTC, type Zone } from '../base/time/zone.js';
import type { Connector } from '../config/schema/connector.js';
import { isTimestamp } from '../sql/types.js';
import type { RowScope, Term } from './row-scope.js';
import { invalid } from './settings.js';

/** The watermark's column, if there is one. */
export function eventTimeOf({ watermark }: Connector, scope: RowScope): Term | undefined {
  if (!watermark) return undefined;
  const time = scope.column('watermark.column', watermark.column);
  if (isTimestamp(time.type)) return time;
  throw invalid(
    'watermark.column',
    `${watermark.column} is ${formatType(time.type)}, not a TIMESTAMP or TIMESTAMP_LTZ`,
    'Name a computed column, as `ts: { as: "TO_TIMESTAMP_LTZ(millis, 3)" }` or `ts: { as: "TO_TIMESTAMP(text)" }`.',
  );
}

/** The zone of wall times that are event times. */
export function wallZone({ watermark, timeZone }: Connector): Zone {
  if (watermark?.timeZone === undefined) return requireZone(timeZone, 'timeZone');
  return requireZone(watermark.timeZone, 'watermark.timeZone');
}

/** The zone that turns the milliseconds of that time into an instant. */
export function eventZone(connector: Connector, time: Term): Zone {
  const zone = wallZone(connector);
  return time.type.kind === 'TIMESTAMP_LTZ' ? UTC : zone;
}

export interface Progress {
  readonly watermark: number;
  readonly futureRows: number;
}

export interface WatermarkRules {
  readonly zone: Zone;
  readonly delay: number;
  readonly maxFutureSkew: number;
}

/** `times` has NaN for a row with no event time. A wall time that occurs twice counts as the earlier, which is safe. */
export function progressOf(times: Float64Array, rules: WatermarkRules, now: number): Progress {
  const { zone, delay, maxFutureSkew } = rules;
  let latest = Number.NEGATIVE_INFINITY;
  let futureRows = 0;
  for (let row = 0; row < times.length; row++) {
    if (!(times[row] > latest)) continue;
    if (zone.toInstant(times[row]) > now + maxFutureSkew) futureRows++;
    else latest = times[row];
  }
  return { watermark: Number.isFinite(latest) ? zone.toInstant(latest) - delay : latest, futureRows };
}
