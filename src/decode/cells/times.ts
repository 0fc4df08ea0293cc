import { epochDay, MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { badText, badValue } from './bad-record.js';
import { badNumeral } from './numbers.js';
import { Magnitude, Numeral } from './numeral.js';
import { putInt, putTime } from './put.js';
import type { Target } from './target.js';
import { TimeText } from './time-text.js';

const FIRST_MILLI = epochDay(0, 1, 1) * MILLIS_PER_DAY;
const END_MILLI = epochDay(10_000, 1, 1) * MILLIS_PER_DAY;
const NANOS_PER_MILLI = 1_000_000;
const QUOTE = 0x22;
const SPACE = 0x20;
/** Each unit in nanoseconds, as a power of ten. */
const UNIT_POWERS = { seconds: 9, millis: 6, micros: 3, nanos: 0 } as const;
const FORMS = { date: 'yyyy-MM-dd', time: 'HH:mm:ss', timestamp: 'yyyy-MM-dd HH:mm:ss' };

const text = new TimeText();
const numeral = new Numeral();
const magnitude = new Magnitude();

/** Appends a time that is already in the column's terms, less the digits past its precision. Says if it is in range. */
function putInRange(target: Target, millis: number, nanos: number): boolean {
  const { shape } = target;
  if (shape === 'time' ? millis < 0 || millis >= MILLIS_PER_DAY : millis < FIRST_MILLI || millis >= END_MILLI) {
    return false;
  }
  const { step } = target.time;
  if (shape === 'date') putInt(target, Math.floor(millis / MILLIS_PER_DAY));
  else if (step <= NANOS_PER_MILLI) putTime(target, millis, nanos === 0 ? 0 : nanos - (nanos % step));
  else putTime(target, Math.floor(millis / (step / NANOS_PER_MILLI)) * (step / NANOS_PER_MILLI), 0);
  return true;
}

/** Appends a time as it stands, with no change of zone. */
export function appendTime(target: Target, millis: number, nanos: number): void {
  if (putInRange(target, millis, nanos)) return;
  const range = target.shape === 'time' ? 'a day' : 'the years 0 to 9999';
  throw badValue(target, `${millis} ms`, `is outside ${range}`);
}

function fromInstant({ shape, rules }: Target, millis: number): number {
  return shape === 'instant' || shape === 'time' ? millis : rules.wallZone.toWall(millis);
}

export function appendInstant(target: Target, millis: number, nanos: number): void {
  appendTime(target, fromInstant(target, millis), nanos);
}

/** Appends a wall time that came with no offset. */
export function appendWall(target: Target, millis: number, nanos: number): void {
  const { zone, setting } = target.time;
  if (zone !== undefined && target.shape !== 'date' && target.shape !== 'time') {
    appendInstant(target, zone.toInstant(millis), nanos);
  } else if (target.shape === 'instant') {
    const shown = new Date(millis).toJSON()?.slice(0, -1);
    throw badValue(target, `"${shown}"`, `has no offset from UTC; set ${setting}.zone, or use TIMESTAMP`);
  } else appendTime(target, millis, nanos);
}

/** Appends a count of the column's `epochUnit`. */
export function appendEpoch(target: Target, count: Numeral): void {
  const { epochUnit, setting } = target.time;
  if (epochUnit === undefined) {
    throw badNumeral(target, count, `is a number of no stated unit; set ${setting}.epochUnit, or its pattern`);
  }
  let millis = count.digits;
  let nanos = 0;
  if (epochUnit === 'days') millis = count.exponent === 0 ? millis * MILLIS_PER_DAY : Number.POSITIVE_INFINITY;
  else if (epochUnit === 'seconds' && count.exponent === 0) millis *= 1000;
  else if (epochUnit !== 'millis' || count.exponent !== 0) {
    const overflows = count.scaleInto(magnitude, UNIT_POWERS[epochUnit]) === 'overflow';
    nanos = magnitude.divide(NANOS_PER_MILLI);
    millis = overflows ? Number.POSITIVE_INFINITY : magnitude.toNumber();
  }
  if (count.negative) {
    millis = nanos === 0 ? 0 - millis : -1 - millis;
    nanos = nanos === 0 ? 0 : NANOS_PER_MILLI - nanos;
  }
  const plausible = Math.abs(millis) < 2 * END_MILLI;
  if (!plausible || !putInRange(target, epochUnit === 'days' ? millis : fromInstant(target, millis), nanos)) {
    throw badNumeral(target, count, `is out of range as a count of ${epochUnit}; check ${setting}.epochUnit`);
  }
}

function fitsStandard({ time: { standard }, shape }: Target): boolean {
  if (standard === undefined || standard === 'any') return true;
  if (shape === 'timestamp' && text.hasOffset) return false;
  return text.separator !== 0 && (text.separator === SPACE) === (standard === 'sql');
}

function appendScanned(target: Target): void {
  if (text.hasOffset) appendInstant(target, text.millis - text.offset, text.nanos);
  else appendWall(target, text.millis, text.nanos);
}

/**
 * The usual timestamp, read without first looking for the end of its JSON string. Returns the position after the
 * closing quote, or -1 if the text needs `appendTimeText`.
 */
export function appendQuotedTimestamp(target: Target, bytes: Buffer, from: number, end: number): number {
  if (target.time.pattern !== undefined) return -1;
  const at = text.scanTimestamp(bytes, from, end);
  if (at < 0 || at >= end || bytes[at] !== QUOTE || !fitsStandard(target)) return -1;
  appendScanned(target);
  return at + 1;
}

function scanStandard(target: Target, bytes: Buffer, from: number, to: number): boolean {
  if (target.shape === 'time') return text.scanTime(bytes, from, to, 0) === to && !text.hasOffset;
  const at = text.scanTimestamp(bytes, from, to);
  if (target.shape === 'date') return at === to && text.separator === 0;
  return at >= 0 && (at === to || text.acceptZoneName(bytes.toString('latin1', at, to)));
}

/** Tries the column's pattern, then the SQL and ISO forms, then a number. */
export function appendTimeText(target: Target, bytes: Buffer, from: number, to: number): void {
  const { shape, time } = target;
  const parsed = time.pattern?.parse(bytes.toString('utf8', from, to));
  if (parsed !== undefined) {
    const { millis, nanos, offset } = parsed;
    if (shape === 'time') appendTime(target, millis - Math.floor(millis / MILLIS_PER_DAY) * MILLIS_PER_DAY, nanos);
    else if (offset === undefined || shape === 'date') appendWall(target, millis, nanos);
    else appendInstant(target, millis - offset, nanos);
  } else if (scanStandard(target, bytes, from, to)) {
    if (shape !== 'date' && shape !== 'time' && !fitsStandard(target)) {
      throw badText(target, bytes, from, to, `is not in the ${time.standard} form; change ${time.setting}.standard`);
    }
    appendScanned(target);
  } else if (numeral.scan(bytes, from, to) === to && (time.pattern === undefined || time.epochUnit !== undefined)) {
    appendEpoch(target, numeral);
  } else {
    const form = FORMS[shape === 'date' || shape === 'time' ? shape : 'timestamp'];
    const problem = time.pattern
      ? `is not a real time that matches ${time.setting}.pattern`
      : `is not a real time in the form ${form}; for another form set ${time.setting}.pattern`;
    throw badText(target, bytes, from, to, problem);
  }
}
