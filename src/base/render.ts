import type { SqlType } from './sql-type.js';
import { civilDate, MILLIS_PER_DAY } from './time/calendar.js';
import type { TimeValue, Value } from './value.js';

const pad = (value: number, digits: number): string => String(value).padStart(digits, '0');

/** Plain notation, with exactly `scale` digits after the point. */
export function decimalToText(unscaled: bigint, scale: number): string {
  if (scale === 0) return unscaled.toString();
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** `2024-05-20`. A year outside 0 to 9999 has a sign, as in ISO 8601. */
export function dateToText(days: number): string {
  const { year, month, day } = civilDate(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${pad(Math.abs(year), 4)}-${pad(month, 2)}-${pad(day, 2)}`;
}

/** The time of day, `13:05:00.25`. The fraction is exact: zeros at its end are dropped, down to `minDigits` digits. */
export function timeToText(time: TimeValue, minDigits = 0): string {
  const millis = time.millis - Math.floor(time.millis / MILLIS_PER_DAY) * MILLIS_PER_DAY;
  const seconds = Math.floor(millis / 1000);
  const clock = `${pad(Math.floor(seconds / 3600), 2)}:${pad(Math.floor(seconds / 60) % 60, 2)}:${pad(seconds % 60, 2)}`;
  let fraction = (millis % 1000) * 1e6 + time.nanos;
  let digits = 9;
  for (; digits > minDigits && fraction % 10 === 0; digits--) fraction /= 10;
  return digits === 0 ? clock : `${clock}.${pad(fraction, digits)}`;
}

/** `2024-05-20 13:05:00.25`, with no zone. */
export function timestampToText(time: TimeValue, minDigits = 0, separator = ' '): string {
  return dateToText(Math.floor(time.millis / MILLIS_PER_DAY)) + separator + timeToText(time, minDigits);
}

/** Lays out a number's shortest digits as Java does: plain from 0.001 up to 10^7, and `1.0E7` beyond. */
function javaNotation(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-3 && magnitude < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const shortest = value.toExponential();
  return (shortest.includes('.') ? shortest : value.toExponential(1)).replace(/e\+?/, 'E');
}

const SMALLEST_NORMAL_FLOAT = 2 ** -126;

/** The number with the fewest digits that rounds to the same FLOAT: 0.1, not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  // Six digits always survive a normal float, so a shorter form shows up as six digits that end in zeros.
  for (let digits = Math.abs(value) < SMALLEST_NORMAL_FLOAT ? 2 : 6; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

/** As Double.toString in Java 19 and later. Older versions sometimes print more digits for the same number. */
export function doubleToText(value: number): string {
  return javaNotation(value);
}

/** As Float.toString in Java 19 and later. */
export function floatToText(value: number): string {
  return javaNotation(shortestFloat(value));
}

function numberToJson(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

function entryToJson([key, value]: readonly Value[], keyType: SqlType, valueType: SqlType): string {
  const text = toJsonText(key, keyType);
  return `${text.startsWith('"') ? text : JSON.stringify(text)}:${toJsonText(value, valueType)}`;
}

/**
 * One line of JSON that loses no digit. NaN and the infinities are strings, BYTES are base64, a TIMESTAMP_LTZ is in UTC
 * and ends in `Z`, and MAP and ROW are objects. A key that is not text is its JSON, in quotes.
 */
export function toJsonText(value: Value, type: SqlType): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT':
      return String(value);
    case 'FLOAT':
      return numberToJson(shortestFloat(value as number));
    case 'DOUBLE':
      return numberToJson(value as number);
    case 'DECIMAL':
      return decimalToText(value as bigint, type.scale);
    case 'STRING':
      return JSON.stringify(value);
    case 'BYTES':
      return `"${Buffer.from(value as Uint8Array).toString('base64')}"`;
    case 'DATE':
      return `"${dateToText(value as number)}"`;
    case 'TIME':
      return `"${timeToText(value as TimeValue)}"`;
    case 'TIMESTAMP':
      return `"${timestampToText(value as TimeValue)}"`;
    case 'TIMESTAMP_LTZ':
      return `"${timestampToText(value as TimeValue)}Z"`;
    case 'ARRAY':
      return `[${(value as Value[]).map((element) => toJsonText(element, type.element)).join(',')}]`;
    case 'MAP':
      return `{${(value as Value[][]).map((entry) => entryToJson(entry, type.key, type.value)).join(',')}}`;
    case 'ROW': {
      const members = type.fields.map(
        (field, i) => `${JSON.stringify(field.name)}:${toJsonText((value as Value[])[i], field.type)}`,
      );
      return `{${members.join(',')}}`;
    }
  }
}
