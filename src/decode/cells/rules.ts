import type { SqlType } from '../../base/sql-type.js';
import { compilePattern, type DatePattern } from '../../base/time/pattern.js';
import { requireZone, UTC, type Zone } from '../../base/time/zone.js';
import type { InputSettings, TimeSettings } from '../../config/schema/input-format.js';

/** How values become cells. */
export interface Rules {
  /** Convert as Flink does, where that loses something. */
  readonly flink: boolean;
  readonly roundDecimals: boolean;
  /** A value that does not fit becomes null. */
  readonly nullOnError: boolean;
  /** The zone of TIMESTAMP columns. */
  readonly wallZone: Zone;
  readonly timestamps: InputSettings['timestamps'];
}

export const EXACT_RULES: Rules = {
  flink: false,
  roundDecimals: false,
  nullOnError: false,
  wallZone: UTC,
  timestamps: { columns: {} },
};

/** How one column's times are sent. */
export interface TimeRules {
  readonly standard: TimeSettings['standard'];
  readonly pattern: DatePattern | undefined;
  readonly epochUnit: TimeSettings['epochUnit'];
  readonly zone: Zone | undefined;
  /** Cells are multiples of this many nanoseconds. */
  readonly step: number;
  /** The dotted key that holds these settings, for reasons. */
  readonly setting: string;
}

function digitsKept(type: SqlType, flink: boolean): number {
  if (!('precision' in type) || type.kind === 'DECIMAL') return 0;
  if (!flink) return type.precision;
  return type.kind === 'TIME' ? Math.max(3, type.precision) : 9;
}

/** A DATE or TIME column takes only its own settings: a number there is seldom in the timestamps' unit. */
export function timeRulesOf(type: SqlType, path: string, rules: Rules): TimeRules {
  const { columns } = rules.timestamps;
  const own = Object.hasOwn(columns, path) ? columns[path] : {};
  const isTimestamp = type.kind === 'TIMESTAMP' || type.kind === 'TIMESTAMP_LTZ';
  const { standard, pattern, epochUnit, zone } = isTimestamp ? { ...rules.timestamps, ...own } : own;
  const ownKey = `source.timestamps.columns.${path}`;
  const placeOf = (key: keyof TimeSettings): string => `${key in own ? ownKey : 'source.timestamps'}.${key}`;
  return {
    standard,
    pattern: pattern === undefined ? undefined : compilePattern(pattern, { place: placeOf('pattern') }),
    epochUnit,
    zone: zone === undefined ? undefined : requireZone(zone, placeOf('zone')),
    step: 10 ** (9 - digitsKept(type, rules.flink)),
    setting: isTimestamp && !Object.hasOwn(columns, path) ? 'source.timestamps' : ownKey,
  };
}
