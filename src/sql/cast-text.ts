import { dateToText, decimalToText, doubleToText, floatToText, timestampToText, timeToText } from '../base/render.js';
import { parseDate, parseTime, parseTimestamp } from '../base/time/wall-text.js';
import type { Zone } from '../base/time/zone.js';
import type { TimeValue, Value } from '../base/value.js';
import { parseNumber } from './cast-number.js';
import { fromWall, toWall } from './cast-time.js';
import { EvaluationError, quoted } from './compiled.js';
import { isNested, type Type, typeName } from './types.js';

type Writer = (value: Value) => string;

export function utf8(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
}

function innerWriter(type: Type, zone: Zone): Writer {
  const write = textWriter(type, zone);
  return (value) => (value === null ? 'NULL' : write(value));
}

/** What `CAST(value AS STRING)` gives for a value that is not null. */
export function textWriter(type: Type, zone: Zone): Writer {
  switch (type.kind) {
    case 'BOOLEAN':
      return (value) => (value ? 'TRUE' : 'FALSE');
    case 'FLOAT':
      return floatToText as Writer;
    case 'DOUBLE':
      return doubleToText as Writer;
    case 'DECIMAL':
      return (value) => decimalToText(value as bigint, type.scale);
    case 'BYTES':
      return utf8 as Writer;
    case 'DATE':
      return dateToText as Writer;
    case 'TIME':
      return (value) => timeToText(value as TimeValue, type.precision);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const wallOf = toWall(type, zone);
      return (value) => timestampToText(wallOf(value), type.precision);
    }
    case 'ARRAY': {
      const element = innerWriter(type.element, zone);
      return (value) => `[${(value as Value[]).map(element).join(', ')}]`;
    }
    case 'MAP': {
      const [key, item] = [innerWriter(type.key, zone), innerWriter(type.value, zone)];
      return (value) => `{${(value as Value[][]).map(([k, v]) => `${key(k)}=${item(v)}`).join(', ')}}`;
    }
    case 'ROW': {
      const fields = type.fields.map((field) => innerWriter(field.type, zone));
      return (value) => `(${(value as Value[]).map((field, i) => fields[i](field)).join(', ')})`;
    }
    default:
      return String;
  }
}

function parseBoolean(text: string): boolean | undefined {
  if (/^(t|true|y|yes|1)$/i.test(text)) return true;
  return /^(f|false|n|no|0)$/i.test(text) ? false : undefined;
}

/** A time after the date is ignored. */
export function parseLeadingDate(text: string): number | undefined {
  const space = text.indexOf(' ');
  return parseDate(space > 0 ? text.slice(0, space) : text);
}

function textParser(type: Type, zone: Zone): (text: string) => Value | undefined {
  if (type.kind === 'BYTES') return (text) => Buffer.from(text);
  if (type.kind === 'BOOLEAN') return parseBoolean;
  if (type.kind === 'DATE') return parseLeadingDate;
  if (!type.kind.startsWith('TIME')) return (text) => parseNumber(text.trim(), type);
  const write = fromWall(type, zone);
  return (text) => {
    const wall = type.kind === 'TIME' ? parseTime(text) : parseTimestamp(text, 'smart');
    return wall && write(wall);
  };
}

/** What `CAST(text AS type)` does. Undefined if text cannot be cast to the type. */
export function textReader(type: Type, zone: Zone): ((text: string) => Value) | undefined {
  if (isNested(type) || type.kind === 'INTERVAL') return undefined;
  const parse = textParser(type, zone);
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new EvaluationError(`${quoted(text)} cannot be read as ${typeName(type)}`);
    return value;
  };
}
