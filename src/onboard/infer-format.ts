import { isUtf8 } from 'node:buffer';
import { RowBatch } from '../base/columns/index.js';
import { hasCode } from '../base/errors.js';
import { type InputSettings, inputFormatKeys } from '../config/schema/input-format.js';
import { skipMark } from '../decode/cells/input.js';
import { csvRowReader } from '../decode/row-readers.js';
import { isObject, parseJsonValue, type SampleObject, type SampleValue, typedText } from './sample-value.js';

export type Format = InputSettings['format'];

const DELIMITERS = [',', '\t', ';', '|', '\x01'];
/** The share of lines that must have the same number of fields. */
const REGULAR = 0.9;

/** A format, and the sample's rows as it reads them. Avro and raw records give none. */
export interface Reading {
  readonly format: Format;
  readonly csv?: { readonly delimiter: string; readonly skipHeader?: boolean };
  readonly rows: readonly SampleObject[];
}

function objectsIn(value: SampleValue | undefined): SampleObject[] {
  return [value].flat().filter(isObject);
}

function unwrapped(event: SampleObject): SampleObject {
  const payload = event.get('payload');
  return isObject(payload) && !event.has('op') ? payload : event;
}

function isDebezium(record: SampleObject): boolean {
  const event = unwrapped(record);
  return /^[crud]$/.test(String(event.get('op'))) && ['before', 'after'].some((name) => isObject(event.get(name)));
}

function isCanal(event: SampleObject): boolean {
  return (
    event.has('data') && event.has('type') && (event.has('isDdl') || (event.has('table') && event.has('database')))
  );
}

/** Canal sends every value as a string. */
function withTypes(row: SampleObject): SampleObject {
  return new Map(
    [...row].map(([name, value]) => [name, typeof value === 'string' && value.trim() ? typedText(value) : value]),
  );
}

function readJson(format: Format, objects: readonly SampleObject[]): Reading {
  const members = (event: SampleObject, ...names: string[]): SampleObject[] =>
    names.flatMap((name) => objectsIn(event.get(name)));
  if (format === 'debezium-json')
    return { format, rows: objects.flatMap((event) => members(unwrapped(event), 'after', 'before')) };
  return {
    format,
    rows: format === 'json' ? objects : objects.flatMap((event) => members(event, 'data')).map(withTypes),
  };
}

/** The commonest number of fields, and the share of lines that have it. */
function widthOf(lines: readonly string[], delimiter: string): { delimiter: string; width: number; share: number } {
  const counts = new Map<number, number>();
  for (const line of lines) {
    const { length } = line.split(delimiter);
    counts.set(length, (counts.get(length) ?? 0) + 1);
  }
  const [[width, count] = [1, 0]] = [...counts].sort((a, b) => b[1] - a[1]);
  return { delimiter, width, share: count / lines.length };
}

function csvLines(values: readonly Buffer[], delimiter: string, width: number): string[][] {
  const batch = new RowBatch(Array.from({ length: width }, (_, i) => ({ name: `c${i}`, type: { kind: 'STRING' } })));
  const read = csvRowReader(batch, inputFormatKeys.csv.parse({ delimiter }));
  for (const value of values) {
    try {
      read(value, skipMark(value, 0, value.length), value.length);
    } catch (error) {
      if (!hasCode(error, 'RECORD_BAD')) throw error;
    }
  }
  return Array.from({ length: batch.length }, (_, row) => batch.getRow(row).map(String));
}

/** The first line is a header if it holds only different words, and one of them stands over numbers. */
function isHeader([first = [], ...rest]: readonly string[][]): boolean {
  const areNames = first.every((name) => /^\p{L}[\p{L}\d_ ]*$/u.test(name));
  const isNumeric = (column: number): boolean => rest.length > 0 && rest.every((line) => /^-?\d/.test(line[column]));
  return (
    areNames &&
    new Set(first.map((name) => name.toLowerCase())).size === first.length &&
    first.some((_, i) => isNumeric(i))
  );
}

function readLines(lines: readonly string[][], delimiter: string): Reading {
  const skipHeader = isHeader(lines);
  const nameOf = (column: number): string => (skipHeader ? lines[0][column] : `c${column + 1}`);
  const rows = lines
    .slice(skipHeader ? 1 : 0)
    .map((line) => new Map(line.map((cell, i) => [nameOf(i), typedText(cell)])));
  return { format: 'csv', csv: { delimiter, ...(skipHeader && { skipHeader }) }, rows };
}

function readCsv(values: readonly Buffer[], isForced: boolean): Reading | undefined {
  const lines = values.map(
    (value) =>
      value
        .toString()
        .replace(/"[^"]*"/g, '')
        .match(/[^\r\n]+/)?.[0] ?? '',
  );
  // A log line with one comma is not a table.
  const least = isForced || !lines.some((line) => line.includes(' ')) ? 2 : 3;
  const [best = isForced ? widthOf(lines, ',') : undefined] = DELIMITERS.map((delimiter) => widthOf(lines, delimiter))
    .filter(({ width, share }) => width >= least && share >= REGULAR)
    .sort((a, b) => b.width - a.width);
  return best && readLines(csvLines(values, best.delimiter, best.width), best.delimiter);
}

/** The format that most of the values have, unless one is given. */
export function inferFormat(values: readonly Buffer[], given?: Format): Reading {
  const isMost = (count: number, all: readonly unknown[]): boolean => 2 * count > all.length;
  const isFramed = isMost(values.filter((value) => value.length >= 5 && value.readUInt16BE() === 0).length, values);
  if (given === 'avro' || given === 'raw' || (!given && isFramed)) return { format: given ?? 'avro', rows: [] };
  const records = values.map((value) => objectsIn(parseJsonValue(value))).filter((objects) => objects.length > 0);
  if (given ? given !== 'csv' : isMost(records.length, values)) {
    const objects = records.flat();
    const mostAre = (test: (object: SampleObject) => boolean): boolean => isMost(objects.filter(test).length, objects);
    return readJson(
      given ?? (mostAre(isDebezium) ? 'debezium-json' : mostAre(isCanal) ? 'canal-json' : 'json'),
      objects,
    );
  }
  // Broken JSON has regular commas too.
  const lines = values.filter((value) => isUtf8(value) && (given || value[0] !== 0x7b));
  return ((given || isMost(lines.length, values)) && readCsv(lines, given === 'csv')) || { format: 'raw', rows: [] };
}
