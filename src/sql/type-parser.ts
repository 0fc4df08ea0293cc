import { MAX_NESTING } from '../base/limits.js';
import type { Field, SqlType } from '../base/sql-type.js';
import { SqlError } from './error.js';
import { TokenCursor, tooDeep } from './lexer.js';
import { suggest } from './suggest.js';

type TypeReader = (cursor: TokenCursor) => SqlType;

const MAX_LENGTH = 2 ** 31 - 1;

function bounded(cursor: TokenCursor, what: string, low: number, high: number): number {
  const value = cursor.integer(`the ${what}`);
  if (value >= low && value <= high) return value;
  throw new SqlError(`the ${what} ${value} is out of range`, cursor.previous, `Use ${low} to ${high}.`);
}

function parameter(cursor: TokenCursor, what: string, low: number, high: number, fallback: number): number {
  if (!cursor.accept('(')) return fallback;
  const value = bounded(cursor, what, low, high);
  cursor.expect(')');
  return value;
}

function decimal(cursor: TokenCursor): SqlType {
  if (!cursor.accept('(')) return { kind: 'DECIMAL', precision: 10, scale: 0 };
  const precision = bounded(cursor, 'precision', 1, 38);
  const scale = cursor.accept(',') ? bounded(cursor, 'scale', 0, precision) : 0;
  cursor.expect(')');
  return { kind: 'DECIMAL', precision, scale };
}

function varchar(cursor: TokenCursor): SqlType {
  const length = parameter(cursor, 'length', 1, MAX_LENGTH, MAX_LENGTH);
  return length === MAX_LENGTH ? { kind: 'STRING' } : { kind: 'STRING', length };
}

function char(cursor: TokenCursor): SqlType {
  if (cursor.accept('VARYING')) return varchar(cursor);
  return { kind: 'STRING', length: parameter(cursor, 'length', 1, MAX_LENGTH, 1), fixed: true };
}

function bytes(cursor: TokenCursor): SqlType {
  parameter(cursor, 'length', 1, MAX_LENGTH, 1);
  return { kind: 'BYTES' };
}

function time(cursor: TokenCursor): SqlType {
  const precision = parameter(cursor, 'precision', 0, 9, 0);
  cursor.accept('WITHOUT', 'TIME', 'ZONE');
  return { kind: 'TIME', precision };
}

function timestamp(cursor: TokenCursor): SqlType {
  const precision = parameter(cursor, 'precision', 0, 9, 6);
  if (cursor.accept('WITH', 'LOCAL', 'TIME', 'ZONE')) return { kind: 'TIMESTAMP_LTZ', precision };
  if (cursor.at('WITH', 'TIME', 'ZONE')) {
    throw new SqlError('files cannot hold TIMESTAMP WITH TIME ZONE', cursor.peek(), 'Use TIMESTAMP_LTZ.');
  }
  cursor.accept('WITHOUT', 'TIME', 'ZONE');
  return { kind: 'TIMESTAMP', precision };
}

function angled(cursor: TokenCursor): SqlType {
  cursor.expect('<');
  const element = readType(cursor);
  cursor.expect('>');
  return element;
}

function map(cursor: TokenCursor): SqlType {
  cursor.expect('<');
  const key = readType(cursor);
  cursor.expect(',');
  const value = readType(cursor);
  cursor.expect('>');
  return { kind: 'MAP', key, value };
}

function row(cursor: TokenCursor): SqlType {
  const round = cursor.accept('(');
  if (!round) cursor.expect('<');
  const names = new Set<string>();
  const fields = cursor.list((): Field => {
    const name = cursor.name("a field's name");
    if (names.has(name)) throw new SqlError(`there are two fields named ${name}`, cursor.previous, 'Rename one.');
    names.add(name);
    cursor.accept(':');
    const type = readType(cursor);
    if (cursor.accept('COMMENT') || cursor.peek().kind === 'string') cursor.string();
    return { name, type };
  });
  cursor.expect(round ? ')' : '>');
  return { kind: 'ROW', fields };
}

/** A multiset is stored as a map from each element to its count. */
function multiset(element: SqlType): SqlType {
  return { kind: 'MAP', key: element, value: { kind: 'INT' } };
}

const READERS: Readonly<Record<string, TypeReader>> = {
  STRING: () => ({ kind: 'STRING' }),
  BOOLEAN: () => ({ kind: 'BOOLEAN' }),
  TINYINT: () => ({ kind: 'TINYINT' }),
  SMALLINT: () => ({ kind: 'SMALLINT' }),
  INT: () => ({ kind: 'INT' }),
  INTEGER: () => ({ kind: 'INT' }),
  BIGINT: () => ({ kind: 'BIGINT' }),
  FLOAT: () => ({ kind: 'FLOAT' }),
  REAL: () => ({ kind: 'FLOAT' }),
  DOUBLE: (cursor) => {
    cursor.accept('PRECISION');
    return { kind: 'DOUBLE' };
  },
  DECIMAL: decimal,
  DEC: decimal,
  NUMERIC: decimal,
  VARCHAR: varchar,
  CHAR: char,
  CHARACTER: char,
  BYTES: bytes,
  BINARY: bytes,
  VARBINARY: bytes,
  DATE: () => ({ kind: 'DATE' }),
  TIME: time,
  TIMESTAMP: timestamp,
  TIMESTAMP_LTZ: (cursor) => ({ kind: 'TIMESTAMP_LTZ', precision: parameter(cursor, 'precision', 0, 9, 6) }),
  ARRAY: (cursor) => ({ kind: 'ARRAY', element: angled(cursor) }),
  MULTISET: (cursor) => multiset(angled(cursor)),
  MAP: map,
  ROW: row,
  STRUCT: row,
};

/** What people bring from other systems. */
const FOREIGN_NAMES: Readonly<Record<string, string>> = {
  LONG: 'BIGINT',
  TEXT: 'STRING',
  JSON: 'STRING',
  UUID: 'STRING',
  BOOL: 'BOOLEAN',
  DATETIME: 'TIMESTAMP(3)',
  TIMESTAMPTZ: 'TIMESTAMP_LTZ(3)',
};

function depthOf(type: SqlType): number {
  if (type.kind === 'ARRAY') return 1 + depthOf(type.element);
  if (type.kind === 'MAP') return 1 + Math.max(depthOf(type.key), depthOf(type.value));
  return type.kind === 'ROW' ? 1 + type.fields.reduce((most, field) => Math.max(most, depthOf(field.type)), 0) : 1;
}

/** Reads a type in Flink's or Hive's spelling. A NULL or NOT NULL after it is consumed and dropped. */
export function readType(cursor: TokenCursor): SqlType {
  if (cursor.peek().kind !== 'word') throw cursor.unexpected('a type');
  const name = cursor.keyword();
  const token = cursor.next();
  if (!Object.hasOwn(READERS, name)) {
    const fix = name in FOREIGN_NAMES ? `Use ${FOREIGN_NAMES[name]}.` : suggest(name, Object.keys(READERS));
    throw new SqlError(`there is no type ${token.text}`, token, fix);
  }
  let type = cursor.nested(() => READERS[name](cursor));
  for (;;) {
    if (!cursor.accept('NOT', 'NULL')) cursor.accept('NULL');
    if (cursor.accept('ARRAY')) type = { kind: 'ARRAY', element: type };
    else if (cursor.accept('MULTISET')) type = multiset(type);
    else return type;
    if (depthOf(type) > MAX_NESTING) throw tooDeep(cursor.previous);
  }
}

/** Throws SqlError. Wrap the call in `underKey` to report it under a setting. */
export function parseType(text: string): SqlType {
  const cursor = new TokenCursor(text);
  const type = readType(cursor);
  cursor.expectEnd();
  return type;
}
