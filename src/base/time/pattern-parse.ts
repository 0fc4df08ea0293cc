import type { TimeValue } from '../value.js';
import { daysInMonth, epochDay, isLeapYear, MILLIS_PER_DAY } from './calendar.js';
import type { ParsedField, Part } from './pattern-letters.js';
import { parseOffset } from './zone.js';

/**
 * `strict` refuses a date that does not exist. `smart`, java.time's default, moves 30 February back to the month's
 * last day. `lenient`, SimpleDateFormat's, takes numbers of any width, carries overflow on and ignores trailing text.
 */
export type Leniency = 'strict' | 'smart' | 'lenient';

/** A wall time, and the offset from UTC in milliseconds if the text gave one. */
export interface ParsedTime extends TimeValue {
  readonly offset?: number;
}

type Fields = Partial<Record<ParsedField, number>>;

const FAILED = -1;
const MAX_DIGITS = 9;
const OFFSET = /Z|(?:GMT|UTC)?([-+]\d\d(?::?\d\d)?)|GMT|UTC/y;

function digitsAt(text: string, at: number): number {
  let end = at;
  while (text.charCodeAt(end) >= 48 && text.charCodeAt(end) <= 57) end++;
  return end - at;
}

/** Digits that the numbers directly after part `index` need, as in `yyyyMMdd`. */
function reservedAfter(parts: readonly Part[], index: number): number {
  const next = parts[index + 1];
  return next && 'width' in next ? next.width + reservedAfter(parts, index + 1) : 0;
}

function readNumber(
  parts: readonly Part[],
  index: number,
  text: string,
  at: number,
  into: Fields,
  lenient: boolean,
): number {
  const { kind, letter, width } = parts[index] as Extract<Part, { width: number }>;
  const available = digitsAt(text, at);
  const reserved = reservedAfter(parts, index);
  let length = width;
  if (lenient) length = reserved > 0 ? Math.min(width, available) : available;
  else if (width === 1 && kind === 'number') length = available - reserved;
  if (length < 1 || length > available || length > MAX_DIGITS) return FAILED;
  let value = Number(text.slice(at, at + length));
  if (kind === 'fraction') value *= 10 ** (9 - length);
  if (kind === 'shortYear' && length === 2) value += lenient && value >= 50 ? 1900 : 2000;
  if (letter.field) into[letter.field] = value;
  return at + length;
}

function readPart(
  parts: readonly Part[],
  index: number,
  text: string,
  at: number,
  into: Fields,
  lenient: boolean,
): number {
  const part = parts[index];
  switch (part.kind) {
    case 'text':
      return text.startsWith(part.text, at) ? at + part.text.length : FAILED;
    case 'name': {
      const rest = text.slice(at, at + 9).toLowerCase();
      const value = part.names.findIndex((name) => name !== '' && rest.startsWith(name.toLowerCase()));
      if (value < 0) return FAILED;
      if (part.letter.field) into[part.letter.field] = value;
      return at + part.names[value].length;
    }
    case 'offset': {
      OFFSET.lastIndex = at;
      const match = OFFSET.exec(text);
      into.offset = match?.[1] ? parseOffset(match[1]) : 0;
      return match && into.offset !== undefined ? at + match[0].length : FAILED;
    }
    case 'optional': {
      const trial: Fields = {};
      const end = readParts(part.parts, text, at, trial, lenient);
      if (end === FAILED) return at;
      Object.assign(into, trial);
      return end;
    }
    default:
      return readNumber(parts, index, text, at, into, lenient);
  }
}

function readParts(parts: readonly Part[], text: string, from: number, into: Fields, lenient: boolean): number {
  let at = from;
  for (let index = 0; index < parts.length && at !== FAILED; index++) {
    if (lenient && parts[index].kind !== 'text') while (text[at] === ' ') at++;
    at = readPart(parts, index, text, at, into, lenient);
  }
  return at;
}

function resolveDay({ year = 1970, month = 1, day = 1, dayOfYear }: Fields, leniency: Leniency): number | undefined {
  if (dayOfYear !== undefined) {
    const exists = dayOfYear >= 1 && dayOfYear <= (isLeapYear(year) ? 366 : 365);
    return exists || leniency === 'lenient' ? epochDay(year, 1, dayOfYear) : undefined;
  }
  if (leniency === 'lenient') return epochDay(year + Math.floor((month - 1) / 12), ((month + 11) % 12) + 1, day);
  if (month < 1 || month > 12 || day < 1) return undefined;
  const last = daysInMonth(year, month);
  return day > (leniency === 'smart' ? 31 : last) ? undefined : epochDay(year, month, Math.min(day, last));
}

function resolveHour({ hour, clockHour, halfDayHour = 0, afternoon = 0 }: Fields): number {
  return hour ?? (clockHour === 24 ? 0 : clockHour) ?? (halfDayHour === 12 ? 0 : halfDayHour) + 12 * afternoon;
}

export function parseParts(parts: readonly Part[], text: string, leniency: Leniency): ParsedTime | undefined {
  const fields: Fields = {};
  const lenient = leniency === 'lenient';
  const end = readParts(parts, text, 0, fields, lenient);
  if (end === FAILED || (!lenient && end < text.length)) return undefined;
  const days = resolveDay(fields, leniency);
  if (days === undefined) return undefined;
  const { minute = 0, second = 0, milli = 0, nano = 0, halfDayHour = 0, offset } = fields;
  const time = ((resolveHour(fields) * 60 + minute) * 60 + second) * 1000 + milli + Math.floor(nano / 1e6);
  const latest = leniency === 'smart' ? MILLIS_PER_DAY : MILLIS_PER_DAY - 1;
  if (!lenient && (time > latest || halfDayHour > 12 || minute > 59 || second > 59 || milli > 999)) return undefined;
  const millis = days * MILLIS_PER_DAY + time;
  return offset === undefined ? { millis, nanos: nano % 1e6 } : { millis, nanos: nano % 1e6, offset };
}
