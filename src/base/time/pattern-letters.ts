import { civilDate, epochDay, MILLIS_PER_DAY } from './calendar.js';

/** A wall time, taken apart. */
export interface Moment {
  readonly days: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly millisOfDay: number;
  readonly nanoOfSecond: number;
}

export function momentOf(wall: number, nanos: number): Moment {
  const days = Math.floor(wall / MILLIS_PER_DAY);
  const millisOfDay = wall - days * MILLIS_PER_DAY;
  const { year, month, day } = civilDate(days);
  return { days, year, month, day, millisOfDay, nanoOfSecond: (millisOfDay % 1000) * 1e6 + nanos };
}

/** 0 is Sunday. */
export function weekday(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

export function dayOfYear({ days, year }: Moment): number {
  return days - epochDay(year, 1, 1) + 1;
}

/** Weeks are American, as in a JVM with the usual locale: they start on Sunday and belong to their Saturday's year. */
function saturdayOf({ days }: Moment): Moment {
  return momentOf((days + 6 - weekday(days)) * MILLIS_PER_DAY, 0);
}

export type ParsedField =
  | 'year'
  | 'month'
  | 'day'
  | 'dayOfYear'
  | 'hour'
  | 'clockHour'
  | 'halfDayHour'
  | 'afternoon'
  | 'minute'
  | 'second'
  | 'milli'
  | 'nano'
  | 'offset';

export interface Letter {
  /** The value is the same throughout each such stretch of wall time, in milliseconds. 0 if it is finer. */
  readonly resolution: number;
  value(moment: Moment): number;
  /** What parsing it sets. Without one it is read and dropped. */
  readonly field?: ParsedField;
  /** Names by value, written when the letter stands at least `namedFrom` times. */
  readonly names?: readonly string[];
  readonly namedFrom?: number;
}

const HOUR = 3_600_000;
const MONTHS = ' January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = ['', 'Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

const hourOf = (moment: Moment): number => Math.floor(moment.millisOfDay / HOUR);
const daily = (value: Letter['value'], rest: Partial<Letter> = {}): Letter => ({
  resolution: MILLIS_PER_DAY,
  value,
  ...rest,
});
const month = daily((moment) => moment.month, { field: 'month', names: MONTHS, namedFrom: 3 });
const quarter = daily((moment) => Math.ceil(moment.month / 3), { names: ['', 'Q1', 'Q2', 'Q3', 'Q4'], namedFrom: 3 });
const dayOfWeek = daily((moment) => weekday(moment.days) + 1, { names: WEEKDAYS, namedFrom: 3 });

/** The letters of java.time's DateTimeFormatter, less those for zones. */
export const LETTERS: Readonly<Record<string, Letter>> = {
  G: daily(({ year }) => (year > 0 ? 1 : 0), { names: ['BC', 'AD'], namedFrom: 1 }),
  y: daily(({ year }) => (year > 0 ? year : 1 - year), { field: 'year' }),
  u: daily(({ year }) => year, { field: 'year' }),
  Y: daily((moment) => saturdayOf(moment).year),
  Q: quarter,
  q: quarter,
  M: month,
  L: month,
  w: daily((moment) => Math.ceil(dayOfYear(saturdayOf(moment)) / 7)),
  W: daily(({ days, day }) => Math.ceil((day + 6 - weekday(days)) / 7)),
  F: daily(({ day }) => Math.ceil(day / 7)),
  d: daily(({ day }) => day, { field: 'day' }),
  D: daily(dayOfYear, { field: 'dayOfYear' }),
  E: { ...dayOfWeek, namedFrom: 1 },
  e: dayOfWeek,
  c: dayOfWeek,
  a: {
    resolution: HOUR,
    value: (moment) => (hourOf(moment) < 12 ? 0 : 1),
    field: 'afternoon',
    names: ['AM', 'PM'],
    namedFrom: 1,
  },
  H: { resolution: HOUR, value: hourOf, field: 'hour' },
  k: { resolution: HOUR, value: (moment) => hourOf(moment) || 24, field: 'clockHour' },
  K: { resolution: HOUR, value: (moment) => hourOf(moment) % 12, field: 'halfDayHour' },
  h: { resolution: HOUR, value: (moment) => hourOf(moment) % 12 || 12, field: 'halfDayHour' },
  m: { resolution: 60_000, value: ({ millisOfDay }) => Math.floor(millisOfDay / 60_000) % 60, field: 'minute' },
  s: { resolution: 1000, value: ({ millisOfDay }) => Math.floor(millisOfDay / 1000) % 60, field: 'second' },
  S: { resolution: 0, value: ({ nanoOfSecond }) => nanoOfSecond, field: 'nano' },
  n: { resolution: 0, value: ({ nanoOfSecond }) => nanoOfSecond, field: 'nano' },
};

/** SimpleDateFormat gives two letters another meaning. */
export const SIMPLE_LETTERS: Readonly<Record<string, Letter>> = {
  ...LETTERS,
  u: daily(({ days }) => weekday(days) || 7),
  S: { resolution: 1, value: ({ millisOfDay }) => millisOfDay % 1000, field: 'milli' },
};

/** One element of a pattern. */
export type Part =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'number' | 'fraction' | 'shortYear'; readonly letter: Letter; readonly width: number }
  | { readonly kind: 'name'; readonly letter: Letter; readonly names: readonly string[] }
  /** `zero` is written for UTC, if it is set. */
  | { readonly kind: 'offset'; readonly colon: boolean; readonly short: boolean; readonly zero?: string }
  | { readonly kind: 'optional'; readonly parts: readonly Part[] };
