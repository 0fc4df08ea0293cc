import { formatType, type SqlType } from '../../base/sql-type.js';
import { epochDay, MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { parseTime } from '../../base/time/wall-text.js';
import type { Value } from '../../base/value.js';
import { unfit } from '../rows/cells.js';

/*
 * The inverse of `scalarText`. The record decoders will not do here: they cut a time to its column's precision and
 * refuse years past 9999, while a reader of our files must show what the file holds.
 */

/** Throws `unfit` for text that its encoder cannot have written. */
export type TextParser = (text: string) => Value;

const INTEGER = /^-?\d+$/;
const REAL = /^(?:-?\d+\.\d+(?:E-?\d+)?|-?Infinity|NaN)$/;
const DECIMAL = /^(-?\d+)(?:\.(\d+))?(?:E([-+]\d\d?))?$/;
const DATE = /^([-+]?\d{4,9})-(0[1-9]|1[0-2])-([0-3]\d)$/;
const TIMESTAMP = /^(.+)[ T]([\d:.]+)Z?$/;

function parseDecimal(text: string, scale: number): bigint | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, whole, fraction = '', exponent = '0'] = match;
  const zeros = scale + Number(exponent) - fraction.length;
  return zeros < 0 ? undefined : BigInt(whole + fraction + '0'.repeat(zeros));
}

function parseDays(text: string): number | undefined {
  const match = DATE.exec(text);
  return match ? epochDay(Number(match[1]), Number(match[2]), Number(match[3])) : undefined;
}

function parseDateAndTime(text: string): Value | undefined {
  const [, date = '', time] = TIMESTAMP.exec(text) ?? [];
  const days = parseDays(date);
  return days === undefined ? undefined : parseTime(time, days * MILLIS_PER_DAY);
}

function parseScalar(text: string, type: SqlType): Value | undefined {
  switch (type.kind) {
    case 'STRING':
      return text;
    case 'BOOLEAN':
      return text === 'true' || text === 'false' ? text === 'true' : undefined;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return INTEGER.test(text) ? Number(text) : undefined;
    case 'BIGINT':
      return INTEGER.test(text) ? BigInt(text) : undefined;
    case 'FLOAT':
    case 'DOUBLE':
      return REAL.test(text) ? Number(text) : undefined;
    case 'DECIMAL':
      return parseDecimal(text, type.scale);
    case 'BYTES':
      return /^[\w+/]*={0,2}$/.test(text) ? Buffer.from(text, 'base64') : undefined;
    case 'DATE':
      return parseDays(text);
    case 'TIME':
      return parseTime(text);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return parseDateAndTime(text);
    default:
      return undefined;
  }
}

export function scalarParser(type: SqlType): TextParser {
  return (text) => {
    const value = parseScalar(text, type);
    if (value === undefined) throw unfit(`${JSON.stringify(text.slice(0, 60))} is not of type ${formatType(type)}`);
    return value;
  };
}

/** Parses a row's fields, or a ROW's, each by its own parser. */
export function parseEach<T>(parsers: readonly ((field: T) => Value)[], fields: readonly T[]): Value[] {
  if (fields.length !== parsers.length) throw unfit(`it has ${fields.length} fields, not ${parsers.length}`);
  return parsers.map((parse, i) => parse(fields[i]));
}
