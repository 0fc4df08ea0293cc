import type { TimeValue } from '../value.js';
import { daysInMonth, epochDay, MILLIS_PER_DAY } from './calendar.js';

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

/** A whole date, alone or with a space and a time to the second. */
export function parseTimestamp(text: string): TimeValue | undefined {
  const match = /^(\d{4}-\d+-\d+)(?: (\d+:\d+:[\d.]+))?$/.exec(text);
  const days = match ? parseDate(match[1]) : undefined;
  return days === undefined ? undefined : parseTime(match?.[2] ?? '0', days * MILLIS_PER_DAY);
}
