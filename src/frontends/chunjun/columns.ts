import { formatType, type SqlType } from '../../base/sql-type.js';
import type { Draft } from '../../config/draft.js';
import { printName, quoteText } from '../../sql/printer.js';
import { MAX_LIST_ITEMS } from '../conventions.js';
import { number, type Option, type Options, refusal } from '../options.js';
import type { FileType } from './hdfs-writer.js';
import { isBareDecimal, readChunJunType } from './types.js';

const WIDE_DECIMAL = 'DECIMAL(38,18)';
const TEXT: SqlType = { kind: 'STRING' };

interface Column {
  readonly name: Option;
  readonly type: Option;
  readonly options: Options;
}

/** A column of the files, and the writer's column that fills it. */
interface Slot {
  readonly name: Option;
  readonly type?: Option;
  readonly position?: number;
}

function readColumnList(parameters: Options): Column[] {
  const items = parameters.items('column');
  if (items.length > MAX_LIST_ITEMS) {
    throw refusal({ place: parameters.place }, `a list has ${MAX_LIST_ITEMS} columns at most`, 'Use fewer.');
  }
  const bare = parameters.take('column') ?? items.map((item) => item.take('')).find(Boolean);
  if (bare) throw refusal(bare, 'each column needs a name and a type', 'Write [{"name": "id", "type": "bigint"}].');
  return items.map((item) => {
    const options = item.under('.');
    options.tuning('isPart', 'notNull', 'splitter');
    return { name: options.require('name', 'id'), type: options.require('type', 'bigint'), options };
  });
}

function textList(parameters: Options, key: string): Option[] {
  return parameters.items(key).map((item) => item.require('', 'text'));
}

/** Text files place a column by its index, and the others by its name. */
function slotsOf(writer: Options, columns: readonly Column[], fileType: FileType): Slot[] {
  const fullNames = textList(writer, 'fullColumnName');
  const fullTypes = textList(writer, 'fullColumnType');
  const names = fullNames.length > 0 ? fullNames : columns.map(({ name }) => name);
  if (fullTypes.length > 0 && fullTypes.length !== names.length) {
    throw refusal(fullTypes[0], `${fullTypes.length} types for ${names.length} columns`, 'Give each column one type.');
  }
  const byName = new Map(names.map(({ value }, slot) => [value.toLowerCase(), slot]));
  const twice = names.find(({ value }, slot) => byName.get(value.toLowerCase()) !== slot);
  if (twice) throw refusal(twice, `two columns are named ${twice.value}`, 'Rename one.');

  const positions = new Map<number, number>();
  for (const [position, { name, options }] of columns.entries()) {
    const index = options.read('index', number) ?? -1;
    const slot = fileType === 'text' ? (index < 0 ? position : index) : byName.get(name.value.toLowerCase());
    if (slot === undefined) writer.notices.add(`${name.value} is not in fullColumnName, so it is not written.`, name);
    else if (names[slot] && !positions.has(slot)) positions.set(slot, position);
    else throw refusal(options.take('index') ?? name, `position ${slot} is taken or past the end`, 'Count from 0.');
  }
  return names.map((name, slot) => {
    const position = positions.get(slot);
    const own = position === undefined ? undefined : columns[position].type;
    return { name, position, type: fileType === 'text' ? own : (fullTypes[slot] ?? own) };
  });
}

function cast(expression: string, from: SqlType | undefined, to: SqlType): string {
  return from && formatType(from) === formatType(to) ? expression : `CAST(${expression} AS ${formatType(to)})`;
}

function declare(draft: Draft, { name }: Column, type: SqlType): void {
  const earlier = draft.get(['schema', name.value]) ?? formatType(type);
  if (earlier !== formatType(type)) throw refusal(name, `${name.value} is read as ${earlier} too`, 'Give it one type.');
  draft.set(['schema', name.value], earlier, name);
}

/** Declares the record's field, and gives the expression that turns it into `target`. */
function expressionFor(column: Column, target: SqlType, keepsDigits: boolean, draft: Draft): string {
  const { name, options } = column;
  const nonBlank = (key: string): Option | undefined => [options.take(key)].find((option) => option?.value.trim());
  const [constant, format, parseFormat] = ['value', 'format', 'parseFormat'].map(nonBlank);
  options.tuning('index');
  const declared = readChunJunType(column.type, target.kind === 'DECIMAL' ? formatType(target) : WIDE_DECIMAL);
  if (constant) return cast(quoteText(constant.value), TEXT, target);

  const field = printName(name.value);
  if (keepsDigits && declared.kind === 'DECIMAL') {
    declare(draft, column, TEXT);
    // The cast only checks that the text is a number.
    return `CASE WHEN CAST(${field} AS DOUBLE) IS NOT NULL THEN ${field} END`;
  }
  const isTime = /DATE|TIME/.test(declared.kind);
  const type: SqlType = format && !isTime ? { kind: 'TIMESTAMP', precision: 3 } : declared;
  declare(draft, column, type);
  if (!format) return cast(field, type, target);
  const pattern = parseFormat ?? format;
  draft.set(['source', 'timestamps', 'columns', name.value, 'pattern'], pattern.value, pattern);
  if (target.kind !== 'STRING') return cast(field, type, target);
  return `DATE_FORMAT(${cast(field, type, { kind: 'TIMESTAMP', precision: 9 })}, ${quoteText(format.value)})`;
}

/** Sets `schema` and `sink.columns`. The reader's columns go to the writer's by position. */
export function readColumns(reader: Options, writer: Options, fileType: FileType, draft: Draft): void {
  const written = readColumnList(writer);
  if (written.length === 0) writer.require('column', '[{"name": "id", "type": "bigint"}]');
  const listed = readColumnList(reader);
  // With no list of its own, the reader picks the fields that the writer names.
  const read = listed.length > 0 ? listed : written.map((column) => ({ ...column, options: reader.under('column.') }));
  if (read.length < written.length) {
    const message = `the reader gives ${read.length} columns, but the writer takes ${written.length}`;
    throw refusal(written[read.length].name, message, 'Columns match by position. Make the two lists as long.');
  }
  for (const { name } of read.slice(written.length)) {
    reader.notices.add(`the writer has no column at the position of ${name.value}, so it is not written.`, name);
  }
  for (const { options } of written) options.tuning('format', 'parseFormat', 'value');

  const slots = slotsOf(writer, written, fileType);
  for (const { name, type, position } of slots) {
    const keepsDigits = fileType === 'text' && type !== undefined && isBareDecimal(type);
    const bareDecimal = fileType === 'parquet' ? 'DECIMAL(10,0)' : WIDE_DECIMAL;
    const target = type && !keepsDigits ? readChunJunType(type, bareDecimal) : TEXT;
    const value =
      position === undefined
        ? cast('NULL', undefined, target)
        : expressionFor(read[position], target, keepsDigits, draft);
    draft.set(['sink', 'columns', name.value], value, name);
  }
  const used = new Set(slots.map(({ position }) => position));
  for (const { options } of read.filter((_, position) => !used.has(position))) {
    for (const key of ['value', 'format', 'parseFormat', 'index']) options.take(key);
  }
}
