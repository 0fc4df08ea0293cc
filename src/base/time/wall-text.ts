import type { TimeValue } from '../value.js';
import { civilDate, daysInMonth, epochDay, MILLIS_PER_DAY } from './calendar.js';
import type { Leniency } from './pattern-parse.js';

/** `2024-05-20`, with or without leading zeros, as days. A missing month or day is the first. */
export function parseDate(text: string): number | undefined {
  const match = /^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?$/.exec(text);
  if (!match) return undefined;
  const [year, month, day] = [Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)];
  const exists = month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return exists ? epochDay(year, month, day) : undefined;
}

/** `13`, `13:05`, `13:05:00` or `13:05:00.25`, on the day that starts at `midnight`. */
export function parseTime(text: string, midnight = 0): TimeValue | undefined {
  const match = /^([01]?\d|2[0-3])(?::([0-5]?\d)(?::([0-5]?\d)(?:\.(\d{0,9}))?)?)?$/.exec(text);
  if (!match) return undefined;
  const seconds = Number(match[1]) * 3600 + Number(match[2] ?? 0) * 60 + Number(match[3] ?? 0);
  const nanos = match[4] ? Number(match[4].padEnd(9, '0')) : 0;
  return { millis: midnight + seconds * 1000 + Math.floor(nanos / 1e6), nanos: nanos % 1e6 };
}

/** NaN unless all are digits. */
function numberAt(text: string, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = text.charCodeAt(at) - 48;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : Number.NaN;
  }
  return value;
}

/** Exactly `2024-05-20 03:04:05`, or that with three decimals. Most text is like that, and needs no regular expression. */
export function parseUsualTimestamp(text: string): TimeValue | undefined {
  if (text.length !== 19 && (text.length !== 23 || text[19] !== '.')) return undefined;
  if (text[4] !== '-' || text[7] !== '-' || text[10] !== ' ' || text[13] !== ':' || text[16] !== ':') return undefined;
  const year = numberAt(text, 0, 4);
  const month = numberAt(text, 5, 7);
  const day = numberAt(text, 8, 10);
  const hour = numberAt(text, 11, 13);
  const minute = numberAt(text, 14, 16);
  const second = numberAt(text, 17, 19);
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month))) return undefined;
  if (!(hour < 24 && minute < 60 && second < 60)) return undefined;
  const time = ((hour * 60 + minute) * 60 + second) * 1000 + numberAt(text, 20, text.length);
  const millis = epochDay(year, month, day) * MILLIS_PER_DAY + time;
  return Number.isNaN(millis) ? undefined : { millis, nanos: 0 };
}

/**
 * A whole date, alone or with a space and a time to the second. With `smart`, 30 February is the month's last day and
 * 24:00:00 the next midnight; with `lenient`, 30 February carries over into March.
 */
export function parseTimestamp(text: string, leniency: Leniency = 'strict'): TimeValue | undefined {
  const usual = parseUsualTimestamp(text);
  if (usual) return usual;
  const match = /^(\d{4}-\d+)-(\d\d?)(?: (\d+:\d+:[\d.]+))?$/.exec(text);
  const first = match ? parseDate(match[1]) : undefined;
  if (!match || first === undefined) return undefined;
  const { year, month } = civilDate(first);
  const [day, last, time = '0'] = [Number(match[2]), daysInMonth(year, month), match[3]];
  if (day < 1 || day > (leniency === 'strict' ? last : 31)) return undefined;
  const midnight = (first + (leniency === 'smart' ? Math.min(day, last) : day) - 1) * MILLIS_PER_DAY;
  if (leniency !== 'strict' && /^24:00:00(\.0*)?$/.test(time)) return { millis: midnight + MILLIS_PER_DAY, nanos: 0 };
  return parseTime(time, midnight);
}
