import { civilDate, daysInMonth, epochDay, MILLIS_PER_DAY } from '../../base/time/calendar.js';
import type { TimeValue, Value } from '../../base/value.js';
import { floorTo } from '../cast-time.js';
import { type Compiled, EvaluationError, strict } from '../compiled.js';
import { MILLIS_IN, MONTHS_IN } from '../grammar.js';
import { suggest } from '../suggest.js';
import { DATE, DOUBLE, INT, isTemporal, isTimestamp, STRING, TIMESTAMP, type Type } from '../types.js';
import type { Call, Definitions } from './call.js';

/** JavaScript's own range of dates, 270,000 years either way. */
const MAX_MILLIS = 8.64e15;

export function inRange(millis: number): number {
  if (Math.abs(millis) <= MAX_MILLIS) return millis;
  throw new EvaluationError('the time is out of range');
}

/** The day of the month stays, or becomes the last if the new month is shorter. */
function addMonths(millis: number, months: number): number {
  const days = Math.floor(millis / MILLIS_PER_DAY);
  const date = civilDate(days);
  const total = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(total / 12);
  const month = total - year * 12 + 1;
  return millis + (epochDay(year, month, Math.min(date.day, daysInMonth(year, month))) - days) * MILLIS_PER_DAY;
}

/** A time plus or minus an interval. A TIMESTAMP_LTZ moves in UTC, as in Flink: a day is always 24 hours. */
export function shifted(time: Compiled, interval: Compiled, sign: 1 | -1): Compiled {
  const inMonths = interval.type.kind === 'INTERVAL' && interval.type.unit === 'months';
  const add = (millis: number, amount: number): number =>
    inRange(inMonths ? addMonths(millis, sign * amount) : millis + sign * amount);
  if (time.type.kind === 'DATE') {
    return strict(DATE, [time, interval], (days: number, amount: number) => {
      const start = days * MILLIS_PER_DAY;
      return days + Math.trunc((add(start, amount) - start) / MILLIS_PER_DAY);
    });
  }
  const wraps = time.type.kind === 'TIME';
  return strict(time.type, [time, interval], (own: TimeValue, amount: number) => {
    const millis = add(own.millis, amount);
    return { millis: wraps ? millis - floorTo(millis, MILLIS_PER_DAY) : millis, nanos: own.nanos };
  });
}

/** The entry of `units` that a constant argument names. */
export function unitOf<T>(call: Call, index: number, units: Readonly<Record<string, T>>): T {
  const name = String(call.fixed(index, STRING)).toUpperCase();
  if (name in units) return units[name];
  throw call.refuse(`${call.name} has no unit ${name}`, suggest(name, Object.keys(units)), index);
}

interface Step {
  readonly unit: 'millis' | 'months';
  readonly size: number;
}

const STEPS: Readonly<Record<string, Step>> = Object.fromEntries([
  ...Object.entries(MONTHS_IN).map(([name, size]) => [name, { unit: 'months', size }]),
  ...Object.entries(MILLIS_IN).map(([name, size]) => [name, { unit: 'millis', size }]),
]);

function wholeMonthsBetween(from: number, to: number): number {
  if (to < from) return -wholeMonthsBetween(to, from);
  const [a, b] = [from, to].map((millis) => civilDate(Math.floor(millis / MILLIS_PER_DAY)));
  const months = (b.year - a.year) * 12 + b.month - a.month;
  return addMonths(from, months) > to ? months - 1 : months;
}

export const timeShiftFunctions: Definitions = {
  TIMESTAMPADD: (call) => {
    call.expectCount(3);
    const { unit, size } = unitOf(call, 0, STEPS);
    const time = call.checked(2, isTemporal, 'a date or time');
    const gainsTime = time.type.kind === 'DATE' && unit === 'millis' && size < MILLIS_PER_DAY;
    const interval = strict({ kind: 'INTERVAL', unit }, [call.arg(1, DOUBLE)], (n: number) => Math.trunc(n) * size);
    return shifted(gainsTime ? call.convert(time, { kind: 'TIMESTAMP', precision: 6 }) : time, interval, 1);
  },
  TIMESTAMPDIFF: (call) => {
    call.expectCount(3);
    const { unit, size } = unitOf(call, 0, STEPS);
    const isPoint = (type: Type): boolean => isTimestamp(type) || type.kind === 'DATE';
    const points = call.unify([1, 2].map((index) => call.checked(index, isPoint, 'a date or timestamp')));
    const args = points.map((point) => (point.type.kind === 'DATE' ? call.convert(point, TIMESTAMP) : point));
    return strict(INT, args, (from: TimeValue, to: TimeValue): Value => {
      const distance = unit === 'months' ? wholeMonthsBetween(from.millis, to.millis) : to.millis - from.millis;
      return (distance / size) | 0;
    });
  },
};
