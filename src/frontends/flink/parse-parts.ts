import { SqlError } from '../../sql/error.js';
import type { TokenCursor } from '../../sql/lexer.js';
import { MAX_LIST_ITEMS } from '../conventions.js';
import type { Name, Property, TableName } from './statements.js';

export function readName(cursor: TokenCursor, what = 'a name'): Name {
  return { text: cursor.name(what), span: cursor.previous };
}

export function readTableName(cursor: TokenCursor): TableName {
  const span = cursor.peek();
  const parts = [cursor.name("a table's name")];
  while (parts.length < 3 && cursor.accept('.')) parts.push(cursor.name("a table's name"));
  return { text: parts[parts.length - 1], database: parts.at(-2), span };
}

/** `(a, b)`. A comma before the closing bracket is forgiven. */
export function readBracketed<T>(cursor: TokenCursor, readItem: () => T): T[] {
  cursor.expect('(');
  const items: T[] = [];
  while (!cursor.accept(')')) {
    if (items.length === MAX_LIST_ITEMS) {
      throw new SqlError(`a list has ${MAX_LIST_ITEMS} items at most`, cursor.peek(), 'Use fewer.');
    }
    items.push(readItem());
    if (!cursor.accept(',') && !cursor.at(')')) throw missing(cursor, '"," or ")"', 'Add the comma or the bracket.');
  }
  return items;
}

export function readNames(cursor: TokenCursor): Name[] {
  const names = readBracketed(cursor, () => readName(cursor, "a column's name"));
  requireDistinct(names);
  return names;
}

export function requireDistinct(names: readonly Name[]): void {
  const seen = new Set<string>();
  for (const { text, span } of names) {
    if (seen.has(text)) throw new SqlError(`the column ${text} is named twice`, span, 'Remove or rename one.');
    seen.add(text);
  }
}

/** Unlike `cursor.unexpected`, this does not show the next token, which among options may be a password. */
export function missing(cursor: TokenCursor, expected: string, fix: string): SqlError {
  return new SqlError(`expected ${expected} here`, cursor.peek(), fix);
}

export function readProperty(cursor: TokenCursor): Property {
  const fix = "Write it as 'key' = 'value'. Inside quotes, write ' twice.";
  const span = cursor.peek();
  if (span.kind !== 'string') throw missing(cursor, 'a key in single quotes', fix);
  const key = cursor.string().trim();
  if (!cursor.accept('=')) throw missing(cursor, '"="', fix);
  if (cursor.peek().kind !== 'string') throw missing(cursor, 'a value in single quotes', fix);
  return { key, value: cursor.string(), span };
}

export function readProperties(cursor: TokenCursor): Property[] {
  return readBracketed(cursor, () => readProperty(cursor));
}

/** The table options that a hint overrides. Other hints steer joins and aggregates, which are refused anyway. */
export function readHints(cursor: TokenCursor): Property[] {
  const properties: Property[] = [];
  if (!cursor.accept('/*+')) return properties;
  while (!cursor.accept('*/')) {
    if (cursor.atEnd) throw cursor.unexpected('"*/"', 'Close the hint.');
    if (cursor.accept('OPTIONS')) properties.push(...readProperties(cursor));
    else cursor.next();
  }
  return properties;
}
