import { daysInMonth, epochDay, MILLIS_PER_DAY } from '../../base/time/calendar.js';

const ZERO = 0x30;
const DASH = 0x2d;
const PLUS = 0x2b;
const COLON = 0x3a;
const SPACE = 0x20;
const FAILED = -1;
/** Stands for two bytes that are not digits. It fails every range check. */
const NOT_DIGITS = 10_000;
const NANOS_PER_DIGIT = Int32Array.from({ length: 10 }, (_, digits) => 10 ** (9 - digits));
const ZONE_NAME = /^(?: [A-Z]{3,5}| [-+]\d{2,4}|\[[\w/+:-]+\])$/;

function isDigit(byte: number): boolean {
  return (byte ^ ZERO) < 10;
}

function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] ^ ZERO;
  const ones = bytes[at + 1] ^ ZERO;
  return tens < 10 && ones < 10 ? tens * 10 + ones : NOT_DIGITS;
}

/** Reads the SQL and ISO 8601 forms of a time from bytes. One instance is used again and again. */
export class TimeText {
  /** The wall time. */
  millis = 0.5;
  nanos = 0;
  hasOffset = false;
  offset = 0;
  /** The byte between date and time, or 0 for a date alone. */
  separator = 0;
  /** Neighbouring records mostly share their date. */
  private lastDate = -1;
  private lastDays = 0;

  /** `yyyy-MM-dd`, then perhaps a time. Returns the position after it, or -1. */
  scanTimestamp(bytes: Buffer, from: number, end: number): number {
    if (end - from < 10 || bytes[from + 4] !== DASH || bytes[from + 7] !== DASH) return FAILED;
    const century = twoDigits(bytes, from);
    const years = twoDigits(bytes, from + 2);
    const month = twoDigits(bytes, from + 5);
    const day = twoDigits(bytes, from + 8);
    if (century > 99 || years > 99 || month > 12 || day > 31) return FAILED;
    const year = century * 100 + years;
    const date = (year << 9) | (month << 5) | day;
    if (date !== this.lastDate) {
      if (month < 1 || day < 1 || day > daysInMonth(year, month)) return FAILED;
      this.lastDate = date;
      this.lastDays = epochDay(year, month, day) | 0;
    }
    const midnight = this.lastDays * MILLIS_PER_DAY;
    const separator = from + 10 < end ? bytes[from + 10] : 0;
    if (separator === SPACE || (separator | 0x20) === 0x74) {
      this.separator = separator;
      return this.scanTime(bytes, from + 11, end, midnight);
    }
    this.separator = 0;
    this.millis = midnight;
    this.nanos = 0;
    this.hasOffset = false;
    return from + 10;
  }

  /** `HH:mm[:ss[.fraction]][offset]`. Returns the position after it, or -1. */
  scanTime(bytes: Buffer, from: number, end: number, midnight: number): number {
    if (end - from < 5 || bytes[from + 2] !== COLON) return FAILED;
    const hour = twoDigits(bytes, from);
    const minute = twoDigits(bytes, from + 3);
    let at = from + 5;
    let second = 0;
    let fraction = 0;
    if (at + 3 <= end && bytes[at] === COLON) {
      second = twoDigits(bytes, at + 1);
      at += 3;
      // A point, or the comma that ISO 8601 and log4j use.
      if (at + 1 < end && (bytes[at] | 2) === 0x2e && isDigit(bytes[at + 1])) {
        const first = ++at;
        for (; at < end && isDigit(bytes[at]); at++) if (at - first < 9) fraction = fraction * 10 + (bytes[at] ^ ZERO);
        fraction *= NANOS_PER_DIGIT[Math.min(9, at - first)];
      }
    }
    if (hour > 23 || minute > 59 || second > 59) return FAILED;
    const millis = (fraction / 1e6) | 0;
    this.millis = midnight + (((hour * 60 + minute) * 60 + second) * 1000 + millis);
    this.nanos = fraction - millis * 1_000_000;
    this.hasOffset = false;
    return at < end && bytes[at] !== 0x22 ? this.scanOffset(bytes, at, end) : at;
  }

  /** `Z`, `+08`, `+0800` or `+08:00`, perhaps after a space. */
  private scanOffset(bytes: Buffer, from: number, end: number): number {
    let at = bytes[from] === SPACE && from + 1 < end ? from + 1 : from;
    const sign = bytes[at++];
    let minutes = 0;
    if (sign === PLUS || sign === DASH) {
      if (at + 2 > end) return FAILED;
      minutes = twoDigits(bytes, at) * 60;
      at += 2;
      const next = at < end && bytes[at] === COLON ? at + 1 : at;
      if (next + 2 <= end && twoDigits(bytes, next) < 60) {
        minutes += twoDigits(bytes, next);
        at = next + 2;
      }
      if (minutes > 18 * 60) return FAILED;
    } else if ((sign | 0x20) !== 0x7a) return from;
    this.hasOffset = true;
    this.offset = (sign === DASH ? 0 - minutes : minutes) * 60_000;
    return at;
  }

  /** Accepts what Go, BigQuery and Java put after a time: ` UTC`, or after an offset ` CEST` or `[Europe/Paris]`. */
  acceptZoneName(rest: string): boolean {
    if (rest !== ' UTC' && rest !== ' GMT') return this.hasOffset && ZONE_NAME.test(rest);
    if (this.hasOffset) return this.offset === 0;
    this.hasOffset = true;
    this.offset = 0;
    return true;
  }
}
