import { UTC, type Zone } from '../../../base/time/zone.js';
import type { Shape, Target } from '../../cells/target.js';

/** The numbers that scan.wat knows the shapes by. */
const KINDS: Partial<Record<Shape, number>> = {
  ...{ string: 1, array: 2, map: 3, row: 4, int: 5, wide: 5, double: 6, float: 7 },
  ...{ boolean: 8, date: 9, timestamp: 10, instant: 10 },
};
const FORMS = { space: 1, letterT: 2, noOffset: 4, letterZ: 8, epochMillis: 16 };
const LARGEST_LONG = 2n ** 63n - 1n;
const MAX_SCALE = 18;

/** What the scanner may take for a column, being sure that `ValueReader` would give the same cell. */
export interface PlainRules {
  readonly kind: number;
  /** The largest unscaled number, or a ROW's count of fields. */
  readonly limit: bigint;
  /** Ten to a number's scale, or a timestamp's step in nanoseconds. */
  readonly unit: bigint;
  readonly timeForms: number;
}

const isUtc = (zone: Zone): boolean => zone.id === UTC.id;

/** The forms that need no change of zone. */
function timeFormsOf({ shape, time: { standard = 'any', zone, epochUnit }, rules }: Target): number {
  const keepsInstants = shape === 'instant' || isUtc(rules.wallZone);
  const allowed: Record<keyof typeof FORMS, boolean> = {
    space: standard === 'any' || standard === 'sql',
    letterT: standard !== 'sql',
    noOffset: zone === undefined ? shape === 'timestamp' : isUtc(zone) && keepsInstants,
    letterZ: keepsInstants && (shape === 'instant' || standard === 'any'),
    epochMillis: keepsInstants && epochUnit === 'millis',
  };
  return Object.entries(FORMS).reduce((all, [form, bit]) => (allowed[form as keyof typeof FORMS] ? all | bit : all), 0);
}

/** Undefined for a column that the scanner cannot fill. */
export function plainRulesOf(target: Target): PlainRules | undefined {
  const { shape, name, children, scale, time } = target;
  const kind = KINDS[shape];
  const hasTextName = Buffer.from(name).toString() === name;
  if (kind === undefined || !hasTextName || scale > MAX_SCALE || time.pattern !== undefined) return undefined;
  if (shape === 'map' && children[0].shape !== 'string') return undefined;
  if (kind === KINDS.timestamp) return { kind, limit: 0n, unit: BigInt(time.step), timeForms: timeFormsOf(target) };
  const largest = target.largest.reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n);
  return { kind, limit: largest < LARGEST_LONG ? largest : LARGEST_LONG, unit: 10n ** BigInt(scale), timeForms: 0 };
}

export function rowRules(fieldCount: number): PlainRules {
  return { kind: KINDS.row as number, limit: BigInt(fieldCount), unit: 0n, timeForms: 0 };
}
