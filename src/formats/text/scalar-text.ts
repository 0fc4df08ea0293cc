import type { ByteWriter } from '../../base/byte-writer.js';
import type { BytesColumn, Float64Column, Int32Column, TimeColumn, WideIntColumn } from '../../base/columns/index.js';
import { invariant } from '../../base/errors.js';
import { dateToText, decimalToText, doubleToText, floatToText } from '../../base/render.js';
import { formatType, type SqlType } from '../../base/sql-type.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { type CellEncoder, cell } from '../rows/cells.js';
import { bytesEncoder, type Copier } from '../rows/copy.js';
import { MAX_SCALE, writeBase64, writeScaled, writeShortReal, writeTimeOfDay } from './digits.js';

/** Where the text formats differ on a scalar. */
export interface TextStyle {
  readonly scientificDecimals?: boolean;
  /** Between the date and the time. The default is a space. */
  readonly timeSeparator?: string;
  /** After a TIMESTAMP_LTZ, which is written in UTC. */
  readonly instantSuffix?: string;
  /** The fewest digits of a second that a timestamp shows. */
  readonly secondDigits?: (precision: number) => number;
  /** The default is base64. */
  readonly binary?: Copier;
}

/** Quicker than `ByteWriter.text` for the short text of numbers and times. */
export function writeAscii(text: string, out: ByteWriter): void {
  out.reserve(text.length);
  const { buffer, length } = out;
  for (let i = 0; i < text.length; i++) buffer[length + i] = text.charCodeAt(i);
  out.length += text.length;
}

/** Whether a reader that looks for `separator` after `text` would find it too soon. */
export function collides(text: string, separator: string): boolean {
  return (text + separator).indexOf(separator) < text.length;
}

/** Gives what says whether a range has the first byte of one of `marks`. Most text has none, and needs no closer look. */
export function markFinder(marks: readonly string[]): (bytes: Buffer, from: number, to: number) => boolean {
  const isFirstByte = new Uint8Array(256);
  for (const mark of marks) isFirstByte[Buffer.from(mark)[0]] = 1;
  return (bytes, from, to) => {
    let found = 0;
    for (let at = from; at < to; at++) found |= isFirstByte[bytes[at]];
    return found !== 0;
  };
}

export function holdsJust(text: Buffer, bytes: Buffer, from: number, to: number): boolean {
  if (to - from !== text.length) return false;
  for (let i = 0; i < text.length; i++) if (bytes[from + i] !== text[i]) return false;
  return true;
}

/** As Java's `stripTrailingZeros().toString()`: 100.00 is 1E+2, 1.50 is 1.5 and 0.0000001 is 1E-7. */
export function scientificText(unscaled: bigint, scale: number): string {
  if (unscaled === 0n) return '0';
  const sign = unscaled < 0n ? '-' : '';
  const all = unscaled.toString().slice(sign.length);
  const digits = all.replace(/0+$/, '');
  const shortScale = scale - (all.length - digits.length);
  const exponent = all.length - 1 - scale;
  if (shortScale >= 0 && exponent >= -6) return sign + decimalToText(BigInt(digits), shortScale);
  const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
  return `${sign}${digits[0]}${fraction}E${exponent < 0 ? '' : '+'}${exponent}`;
}

/** The text of a day and what follows it. Rows that follow each other mostly share their day. */
function dayWriter(after: string): (day: number, out: ByteWriter) => void {
  let lastDay = Number.NaN;
  let text = '';
  return (day, out) => {
    if (day !== lastDay) text = dateToText(day) + after;
    lastDay = day;
    writeAscii(text, out);
  };
}

function timestampEncoder(minDigits: number, separator: string, suffix: string): CellEncoder<TimeColumn> {
  const writeDay = dayWriter(separator);
  return (column, row, out) => {
    writeDay(Math.floor(column.millis[row] / MILLIS_PER_DAY), out);
    writeTimeOfDay(column, row, minDigits, out);
    if (suffix !== '') writeAscii(suffix, out);
  };
}

/** A BIGINT is a DECIMAL of scale 0. */
function wideEncoder(scale: number, isScientific: boolean): CellEncoder<WideIntColumn> {
  const textOf = isScientific ? scientificText : decimalToText;
  return (column, row, out) => {
    const { words, width } = column;
    const at = row * width;
    const sign = words[at + 1] >> 31;
    const value = words[at + 1] * 2 ** 32 + (words[at] >>> 0);
    const isShort = Math.abs(value) < 1e15 && (width === 2 || (words[at + 2] === sign && words[at + 3] === sign));
    // Java's scientific form is the plain one unless it has a zero to drop, or is tiny.
    const isPlain = !isScientific || (value % 10 !== 0 && scale <= 6);
    if (isShort && isPlain && scale <= MAX_SCALE) writeScaled(value, scale, out);
    else writeAscii(textOf(column.get(row) as bigint, scale), out);
  };
}

function realEncoder(isFloat: boolean): CellEncoder<Float64Column> {
  const textOf = isFloat ? floatToText : doubleToText;
  return ({ values }, row, out) => {
    if (!writeShortReal(values[row], isFloat, out)) writeAscii(textOf(values[row]), out);
  };
}

/** Writes a scalar that is not null, as Java's tools print it, with no quoting or escaping. */
export function scalarText(type: SqlType, style: TextStyle): CellEncoder {
  switch (type.kind) {
    case 'BOOLEAN':
      return cell<Int32Column>(({ values }, row, out) => writeAscii(values[row] === 1 ? 'true' : 'false', out));
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return cell<Int32Column>(({ values }, row, out) => writeScaled(values[row], 0, out));
    case 'BIGINT':
      return cell(wideEncoder(0, false));
    case 'DECIMAL':
      return cell(wideEncoder(type.scale, style.scientificDecimals === true));
    case 'FLOAT':
    case 'DOUBLE':
      return cell(realEncoder(type.kind === 'FLOAT'));
    case 'STRING':
      return cell(bytesEncoder());
    case 'BYTES': {
      const { binary = writeBase64 } = style;
      return cell<BytesColumn>(({ bytes, offsets }, row, out) => binary(bytes, offsets[row], offsets[row + 1], out));
    }
    case 'DATE': {
      const writeDay = dayWriter('');
      return cell<Int32Column>(({ values }, row, out) => writeDay(values[row], out));
    }
    case 'TIME':
      return cell<TimeColumn>((column, row, out) => writeTimeOfDay(column, row, 0, out));
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const suffix = type.kind === 'TIMESTAMP' ? '' : (style.instantSuffix ?? '');
      return cell(timestampEncoder(style.secondDigits?.(type.precision) ?? 0, style.timeSeparator ?? ' ', suffix));
    }
    default:
      invariant(false, `${formatType(type)} is not a scalar`);
  }
}

/** Numbers and booleans, which JSON and CSV write without quotes. */
export function isBare({ kind }: SqlType): boolean {
  return ['BOOLEAN', 'TINYINT', 'SMALLINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'DECIMAL'].includes(kind);
}

/** Whether the text of a number or a boolean could hold one of `marks`, or be the text of a null. */
export function mayMixWithNumbers(marks: string, nullLiteral: string): boolean {
  return /[-+.\dA-Za-z]/.test(marks) || /^([-+]?\d|-?Infinity$|NaN$|true$|false$)/.test(nullLiteral);
}
