import type { Schema, SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import type { JsonOptions } from '../../config/schema/output-format.js';
import { unfit } from '../rows/cells.js';
import { scalarParser } from './scalar-parse.js';

/** Walks one line of our own JSON, which has no white space. JSON.parse would round long numbers and reorder keys. */
class Scanner {
  at = 0;

  constructor(private readonly line: string) {}

  takes(text: string): boolean {
    if (!this.line.startsWith(text, this.at)) return false;
    this.at += text.length;
    return true;
  }

  expect(text: string): void {
    if (!this.takes(text)) throw unfit(`${text} is missing at character ${this.at + 1}`);
  }

  /** Calls `readItem` for each item between two brackets. */
  items(open: string, close: string, readItem: () => void): void {
    this.expect(open);
    if (this.takes(close)) return;
    do readItem();
    while (this.takes(','));
    this.expect(close);
  }

  /** A string's content, or the text of a number or a boolean. */
  scalar(): string {
    const { line, at: from } = this;
    if (this.takes('"')) return this.restOfString(from);
    while (this.at < line.length && !',]}'.includes(line[this.at])) this.at++;
    return line.slice(from, this.at);
  }

  private restOfString(from: number): string {
    const { line } = this;
    let hasEscapes = false;
    for (; this.at < line.length && line[this.at] !== '"'; this.at++) {
      if (line[this.at] !== '\\') continue;
      hasEscapes = true;
      this.at++;
    }
    this.expect('"');
    try {
      return hasEscapes ? JSON.parse(line.slice(from, this.at)) : line.slice(from + 1, this.at - 1);
    } catch {
      throw unfit(`the string at character ${from + 1} has a bad escape`);
    }
  }
}

type ValueReader<T = Value> = (scanner: Scanner) => T;

function objectReader(fields: Schema, options: JsonOptions): ValueReader<Value[]> {
  const names = fields.map((field) => `${JSON.stringify(field.name)}:`);
  const readers = fields.map((field) => nullableReader(field.type, options));
  return (scanner) => {
    const values: Value[] = [];
    scanner.items('{', '}', () => {
      // Fields are in order, and one that is left out is null.
      while (values.length < names.length && !scanner.takes(names[values.length])) values.push(null);
      if (values.length === names.length) throw unfit(`the field at character ${scanner.at + 1} is not a column`);
      values.push(readers[values.length](scanner));
    });
    while (values.length < names.length) values.push(null);
    return values;
  };
}

function listReader(open: string, close: string, readItem: ValueReader): ValueReader {
  return (scanner) => {
    const items: Value[] = [];
    scanner.items(open, close, () => items.push(readItem(scanner)));
    return items;
  };
}

function entryReader(keyType: SqlType, valueType: SqlType, options: JsonOptions): ValueReader {
  const parseKey = scalarParser(keyType);
  const readValue = nullableReader(valueType, options);
  // For a key that is text, the literal is a key like any other.
  const nullKey = options.nullKeys === 'literal' && keyType.kind !== 'STRING' ? options.nullKeyLiteral : undefined;
  return (scanner) => {
    const key = scanner.scalar();
    scanner.expect(':');
    return [key === nullKey ? null : parseKey(key), readValue(scanner)];
  };
}

function valueReader(type: SqlType, options: JsonOptions): ValueReader {
  if (type.kind === 'ROW') return objectReader(type.fields, options);
  if (type.kind === 'ARRAY') return listReader('[', ']', nullableReader(type.element, options));
  if (type.kind === 'MAP') return listReader('{', '}', entryReader(type.key, type.value, options));
  const parse = scalarParser(type);
  return (scanner) => parse(scanner.scalar());
}

function nullableReader(type: SqlType, options: JsonOptions): ValueReader {
  const read = valueReader(type, options);
  return (scanner) => (scanner.takes('null') ? null : read(scanner));
}

/** The inverse of `JsonEncoders.object`. */
export function jsonParser(schema: Schema, options: JsonOptions): (line: string) => Value[] {
  const read = objectReader(schema, options);
  return (line) => {
    const scanner = new Scanner(line);
    const values = read(scanner);
    if (scanner.at < line.length) throw unfit('text follows its object');
    return values;
  };
}
