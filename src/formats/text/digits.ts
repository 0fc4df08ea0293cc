import type { ByteWriter } from '../../base/byte-writer.js';
import type { TimeColumn } from '../../base/columns/index.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';

/* The common values of base/render.ts, written straight as bytes. A string for each cell costs more than the rest. */

const [ZERO, MINUS, POINT, COLON, PAD] = Buffer.from('0-.:=');
const BASE64 = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
const POWERS = Float64Array.from({ length: 17 }, (_, exponent) => Number(`1e${exponent}`));
/** The most digits after the point that `writeScaled` takes. */
export const MAX_SCALE = 15;

/** Exactly `count` digits of a number below 2^31, into room that is reserved. */
function putDigits(value: number, count: number, out: ByteWriter): void {
  const { buffer, length } = out;
  for (let at = length + count - 1, rest = value | 0; at >= length; at--) {
    const next = (rest / 10) | 0;
    buffer[at] = ZERO + rest - next * 10;
    rest = next;
  }
  out.length = length + count;
}

function putWideDigits(value: number, count: number, out: ByteWriter): void {
  const upper = count > 9 ? Math.floor(value / 1e9) : 0;
  if (count > 9) putDigits(upper, count - 9, out);
  putDigits(value - upper * 1e9, Math.min(count, 9), out);
}

function digitCount(value: number): number {
  let count = 1;
  while (value >= POWERS[count]) count++;
  return count;
}

function dropLastZeros(most: number, out: ByteWriter): void {
  for (const least = out.length - most; out.length > least && out.buffer[out.length - 1] === ZERO; ) out.length--;
}

/** An integer of up to 15 digits, with a point before its last `scale`. */
export function writeScaled(unscaled: number, scale: number, out: ByteWriter): void {
  out.reserve(20);
  if (unscaled < 0) out.buffer[out.length++] = MINUS;
  const magnitude = Math.abs(unscaled);
  const whole = scale === 0 ? magnitude : Math.floor(magnitude / POWERS[scale]);
  putWideDigits(whole, digitCount(whole), out);
  if (scale === 0) return;
  out.buffer[out.length++] = POINT;
  putWideDigits(magnitude - whole * POWERS[scale], scale, out);
}

/**
 * Writes a number that Java shows plainly and that has few digits, and says whether it did. No other text of 15
 * digits reads back as the same DOUBLE, nor of 6 as the same FLOAT, so one that does is the shortest.
 */
export function writeShortReal(value: number, isFloat: boolean, out: ByteWriter): boolean {
  const magnitude = Math.abs(value);
  if (!(magnitude >= 1e-3 && magnitude < (isFloat ? 1e5 : 1e7)) && !Object.is(value, 0)) return false;
  const scale = isFloat ? 6 - digitCount(magnitude) : 8;
  const unscaled = Math.round(value * POWERS[scale]);
  const readBack = unscaled / POWERS[scale];
  if ((isFloat ? Math.fround(readBack) : readBack) !== value) return false;
  writeScaled(unscaled, scale, out);
  dropLastZeros(scale - 1, out);
  return true;
}

/** As `timeToText`. */
export function writeTimeOfDay({ millis, nanos }: TimeColumn, row: number, minDigits: number, out: ByteWriter): void {
  const ofDay = (millis[row] - Math.floor(millis[row] / MILLIS_PER_DAY) * MILLIS_PER_DAY) | 0;
  const seconds = (ofDay / 1000) | 0;
  out.reserve(18);
  putDigits((seconds / 3600) | 0, 2, out);
  out.buffer[out.length++] = COLON;
  putDigits(((seconds / 60) | 0) % 60, 2, out);
  out.buffer[out.length++] = COLON;
  putDigits(seconds % 60, 2, out);
  const digits = nanos[row] === 0 && minDigits <= 3 ? 3 : 9;
  out.buffer[out.length++] = POINT;
  putDigits(ofDay % 1000, 3, out);
  if (digits > 3) putDigits(nanos[row], 6, out);
  dropLastZeros(digits - minDigits, out);
  if (out.buffer[out.length - 1] === POINT) out.length--;
}

export function writeBase64(bytes: Buffer, from: number, to: number, out: ByteWriter): void {
  out.reserve(4 * Math.ceil((to - from) / 3));
  const { buffer } = out;
  let { length } = out;
  for (let at = from; at < to; at += 3) {
    const left = to - at;
    const bits = (bytes[at] << 16) | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0);
    buffer[length++] = BASE64[bits >> 18];
    buffer[length++] = BASE64[(bits >> 12) & 63];
    buffer[length++] = left > 1 ? BASE64[(bits >> 6) & 63] : PAD;
    buffer[length++] = left > 2 ? BASE64[bits & 63] : PAD;
  }
  out.length = length;
}
