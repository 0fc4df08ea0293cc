import type { BytesColumn } from '../../base/columns/index.js';
import { BadRecord, badText } from './bad-record.js';
import { Input, isUtf8, NOT_UTF8 } from './input.js';
import { appendInt, appendReal, appendWide } from './numbers.js';
import { Numeral } from './numeral.js';
import { endBytes, putBytes, putDouble, putInt } from './put.js';
import type { Target } from './target.js';
import { appendTimeText } from './times.js';

const SPECIAL_REALS = /^[-+]?(?:Infinity|NaN)$/;
const BASE64_DIGITS = new Int8Array(256).fill(-1);
for (const alphabet of ['+/', '-_']) {
  const digits = `ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789${alphabet}`;
  for (let i = 0; i < 64; i++) BASE64_DIGITS[digits.charCodeAt(i)] = i;
}

const numeral = new Numeral();
const scratch = new Input();

/** Into STRING, from bytes that nothing has checked yet. */
export function appendUtf8(target: Target, input: Input, from: number, to: number): void {
  if (!putBytes(target, input, from, to) && !isUtf8(input.bytes, from, to)) {
    throw new BadRecord(badText(target, input.bytes, from, to, NOT_UTF8).reason);
  }
}

function appendBase64(target: Target, bytes: Buffer, from: number, to: number): void {
  const column = target.column as BytesColumn;
  column.reserveBytes(to - from);
  const start = column.offsets[column.length];
  let written = start;
  let held = 0;
  let bits = 0;
  let padded = false;
  for (let at = from; at < to; at++) {
    const digit = BASE64_DIGITS[bytes[at]];
    if (digit >= 0 && !padded) {
      held = (held << 6) | digit;
      bits += 6;
      if (bits < 8) continue;
      bits -= 8;
      column.bytes[written++] = held >> bits;
    } else if (bytes[at] === 0x3d && bits > 0) padded = true;
    else if (bytes[at] > 0x20) throw badText(target, bytes, from, to, 'is not base64');
  }
  if (bits === 6) throw badText(target, bytes, from, to, 'is not base64');
  endBytes(target, written - start);
}

function spells(bytes: Buffer, from: number, to: number, lowerCase: string): boolean {
  if (to - from !== lowerCase.length) return false;
  for (let at = from; at < to; at++) if ((bytes[at] | 0x20) !== lowerCase.charCodeAt(at - from)) return false;
  return true;
}

function appendBoolean(target: Target, bytes: Buffer, from: number, to: number): void {
  if (spells(bytes, from, to, 'true')) putInt(target, 1);
  else if (target.rules.flink || spells(bytes, from, to, 'false')) putInt(target, 0);
  else if (to - from === 1 && (bytes[from] | 1) === 0x31) putInt(target, bytes[from] & 1);
  else throw badText(target, bytes, from, to, 'is not true, false, 1 or 0');
}

function appendNumber(target: Target, bytes: Buffer, from: number, to: number): void {
  const { shape } = target;
  const isReal = shape === 'double' || shape === 'float';
  if (numeral.scan(bytes, from, to) !== to) {
    const text = isReal && to - from < 10 ? bytes.toString('latin1', from, to) : '';
    if (!SPECIAL_REALS.test(text)) throw badText(target, bytes, from, to, 'is not a number');
    putDouble(target, Number(text));
  } else if (isReal) appendReal(target, numeral);
  else if (target.rules.flink && numeral.exponent !== 0 && target.type.kind !== 'DECIMAL') {
    // Flink cuts the fraction off a JSON number, but not off text.
    throw badText(target, bytes, from, to, 'is not written as a whole number; use DOUBLE or DECIMAL');
  } else if (shape === 'int') appendInt(target, numeral);
  else appendWide(target, numeral);
}

/** Appends a value of any scalar type from its text. White space around it matters only to a STRING. */
export function appendText(target: Target, input: Input, start: number, end: number): void {
  const { shape } = target;
  const { bytes } = input;
  if (shape === 'string') {
    appendUtf8(target, input, start, end);
    return;
  }
  let from = start;
  let to = end;
  while (from < to && bytes[from] <= 0x20) from++;
  while (from < to && bytes[to - 1] <= 0x20) to--;
  switch (shape) {
    case 'int':
    case 'wide':
    case 'double':
    case 'float':
      appendNumber(target, bytes, from, to);
      break;
    case 'boolean':
      appendBoolean(target, bytes, from, to);
      break;
    case 'bytes':
      appendBase64(target, bytes, from, to);
      break;
    case 'timestamp':
    case 'instant':
    case 'date':
    case 'time':
      appendTimeText(target, bytes, from, to);
      break;
    default:
      throw badText(target, bytes, from, to, `is not ${shape === 'array' ? 'an array' : 'an object'}`);
  }
}

/** The general and slow way, for values that arrive in a type other than the column's. */
export function appendString(target: Target, text: string): void {
  const bytes = Buffer.from(text);
  scratch.open(bytes, 0, bytes.length);
  appendText(target, scratch, 0, bytes.length);
}
