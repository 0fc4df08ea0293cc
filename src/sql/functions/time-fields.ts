import { civilDate, epochDay, MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { dayOfYear, type Moment, momentOf, weekday } from '../../base/time/pattern-letters.js';
import type { Value } from '../../base/value.js';
import { floorTo, fromWall, toWall, withGrain } from '../cast-time.js';
import { type Compiled, strict } from '../compiled.js';
import { MILLIS_IN, MONTHS_IN } from '../grammar.js';
import { BIGINT, isTemporal } from '../types.js';
import type { Call, Definition, Definitions } from './call.js';
import { unitOf } from './time-shift.js';

interface TimeField {
  readonly resolution: number;
  read(moment: Moment): number;
}

const daily = (read: TimeField['read']): TimeField => ({ resolution: MILLIS_PER_DAY, read });
const clock = (resolution: number, count: number): TimeField => ({
  resolution,
  read: ({ millisOfDay }) => Math.floor(millisOfDay / resolution) % count,
});

/** An ISO week starts on Monday and belongs to its Thursday's year. */
const thursdayOf = ({ days }: Moment): Moment => momentOf((days + 4 - (weekday(days) || 7)) * MILLIS_PER_DAY, 0);

const FIELDS: Readonly<Record<string, TimeField>> = {
  YEAR: daily(({ year }) => year),
  QUARTER: daily(({ month }) => Math.ceil(month / 3)),
  MONTH: daily(({ month }) => month),
  WEEK: daily((moment) => Math.ceil(dayOfYear(thursdayOf(moment)) / 7)),
  ISOYEAR: daily((moment) => thursdayOf(moment).year),
  DAY: daily(({ day }) => day),
  DOY: daily(dayOfYear),
  DOW: daily(({ days }) => weekday(days) + 1),
  ISODOW: daily(({ days }) => weekday(days) || 7),
  HOUR: clock(MILLIS_IN.HOUR, 24),
  MINUTE: clock(MILLIS_IN.MINUTE, 60),
  SECOND: clock(1000, 60),
  MILLISECOND: clock(1, 1000),
  EPOCH: { resolution: 1000, read: ({ days, millisOfDay }) => days * 86_400 + Math.floor(millisOfDay / 1000) },
};

function extracted(call: Call, index: number, { resolution, read }: TimeField): Compiled {
  call.expectCount(index + 1);
  const time = call.checked(index, isTemporal, 'a date or time');
  if (time.type.kind === 'TIME' && resolution === MILLIS_PER_DAY) throw call.mismatch();
  const wallOf = toWall(time.type, call.zone);
  const result = strict(BIGINT, [time], (value: Value) => BigInt(read(momentOf(wallOf(value).millis, 0))));
  return withGrain(result, time, call.zone, resolution);
}

/** Gives the start of the period that holds a wall time, or of one that many periods later. */
type Period = (wall: number, later: number) => number;

function months(count: number): Period {
  return (wall, later) => {
    const { year, month } = civilDate(Math.floor(wall / MILLIS_PER_DAY));
    const first = floorTo(year * 12 + month - 1, count) + later * count;
    return epochDay(Math.floor(first / 12), first - floorTo(first, 12) + 1, 1) * MILLIS_PER_DAY;
  };
}

/** Weeks start on Sunday, and 1970-01-04 was one. */
function fixedLength(length: number): Period {
  const origin = 3 * MILLIS_PER_DAY;
  return (wall, later) => origin + floorTo(wall - origin, length) + later * length;
}

const PERIODS: Readonly<Record<string, { period: Period; resolution: number }>> = Object.fromEntries([
  ...Object.entries(MONTHS_IN).map(([name, count]) => [name, { period: months(count), resolution: MILLIS_PER_DAY }]),
  ...Object.entries(MILLIS_IN).map(([name, length]) => [
    name,
    { period: fixedLength(length), resolution: Math.min(length, MILLIS_PER_DAY) },
  ]),
]);

/** `FLOOR(t TO HOUR)` and `CEIL(t TO HOUR)`. */
export function roundedTime(call: Call, direction: 'down' | 'up'): Compiled {
  const time = call.checked(0, isTemporal, 'a date or time');
  const { period, resolution } = unitOf(call, 1, PERIODS);
  const [wallOf, write] = [toWall(time.type, call.zone), fromWall(time.type, call.zone)];
  const result = strict(time.type, [time], (value: Value) => {
    const { millis } = wallOf(value);
    const start = period(millis, 0);
    return write({ millis: direction === 'up' && start < millis ? period(millis, 1) : start, nanos: 0 });
  });
  return direction === 'down' ? withGrain(result, time, call.zone, resolution) : result;
}

function field(name: string): Definition {
  return (call) => extracted(call, 0, FIELDS[name]);
}

export const timeFieldFunctions: Definitions = {
  EXTRACT: (call) => {
    call.expectCount(2);
    return extracted(call, 1, unitOf(call, 0, FIELDS));
  },
  YEAR: field('YEAR'),
  QUARTER: field('QUARTER'),
  MONTH: field('MONTH'),
  WEEK: field('WEEK'),
  DAYOFYEAR: field('DOY'),
  DAYOFMONTH: field('DAY'),
  DAYOFWEEK: field('DOW'),
  HOUR: field('HOUR'),
  MINUTE: field('MINUTE'),
  SECOND: field('SECOND'),
};
