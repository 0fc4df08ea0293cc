import type { ByteWriter } from '../../base/byte-writer.js';
import type {
  BytesColumn,
  Column,
  Float64Column,
  Int32Column,
  TimeColumn,
  WideIntColumn,
} from '../../base/columns/index.js';
import { invariant } from '../../base/errors.js';
import { dateToText, decimalToText, doubleToText, floatToText, timeToText } from '../../base/render.js';
import { formatType, type SqlType } from '../../base/sql-type.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { type CellEncoder, cell } from '../rows/cells.js';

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
  readonly binary?: (bytes: Buffer) => string;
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

function ascii<C extends Column>(textOf: (column: C, row: number) => string): CellEncoder {
  return cell<C>((column, row, out) => writeAscii(textOf(column, row), out));
}

function timestampEncoder(minDigits: number, separator: string, suffix: string): CellEncoder<TimeColumn> {
  // Rows that follow each other mostly share their day.
  let lastDay = Number.NaN;
  let dayText = '';
  return ({ millis, nanos }, row, out) => {
    const day = Math.floor(millis[row] / MILLIS_PER_DAY);
    if (day !== lastDay) dayText = dateToText(day) + separator;
    lastDay = day;
    writeAscii(dayText, out);
    writeAscii(timeToText({ millis: millis[row], nanos: nanos[row] }, minDigits), out);
    writeAscii(suffix, out);
  };
}

/** Writes a scalar that is not null, as Java's tools print it, with no quoting or escaping. */
export function scalarText(type: SqlType, style: TextStyle): CellEncoder {
  switch (type.kind) {
    case 'BOOLEAN':
      return ascii<Int32Column>(({ values }, row) => (values[row] === 1 ? 'true' : 'false'));
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return ascii<Int32Column>(({ values }, row) => String(values[row]));
    case 'BIGINT':
      return ascii<WideIntColumn>(({ longs }, row) => longs[row].toString());
    case 'FLOAT':
      return ascii<Float64Column>(({ values }, row) => floatToText(values[row]));
    case 'DOUBLE':
      return ascii<Float64Column>(({ values }, row) => doubleToText(values[row]));
    case 'DECIMAL': {
      const textOf = style.scientificDecimals ? scientificText : decimalToText;
      return ascii<WideIntColumn>((column, row) => textOf(column.get(row) as bigint, type.scale));
    }
    case 'STRING':
      return cell<BytesColumn>(({ bytes, offsets }, row, out) => out.bytes(bytes, offsets[row], offsets[row + 1]));
    case 'BYTES': {
      const { binary = (bytes) => bytes.toString('base64') } = style;
      return ascii<BytesColumn>(({ bytes, offsets }, row) => binary(bytes.subarray(offsets[row], offsets[row + 1])));
    }
    case 'DATE':
      return ascii<Int32Column>(({ values }, row) => dateToText(values[row]));
    case 'TIME':
      return ascii<TimeColumn>(({ millis, nanos }, row) => timeToText({ millis: millis[row], nanos: nanos[row] }));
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
