import { SqlError } from '../../sql/error.js';
import { TokenCursor } from '../../sql/lexer.js';
import { missing, readNames, readProperty, readTableName } from './parse-parts.js';
import { readInsert, readQuery } from './parse-query.js';
import { readComment, readTable } from './parse-table.js';
import type { Statement } from './statements.js';

const MAX_STATEMENTS = 1000;

const IGNORED = [
  ...['ADD JAR', 'REMOVE JAR', 'LOAD MODULE', 'UNLOAD MODULE', 'USE MODULES', 'USE CATALOG'],
  ...['CREATE DATABASE', 'SHOW', 'DESCRIBE', 'DESC', 'QUIT', 'EXIT'],
];

const REFUSED: Record<string, [string, string]> = {
  FUNCTION: ['a user-defined function is not supported', 'Use the built-in functions, or a `bucketer` module in YAML.'],
  CATALOG: ['a catalog is not supported', 'Declare the Kafka table and the file table in this file.'],
};

function skipStatement(cursor: TokenCursor): void {
  while (!cursor.atEnd && !cursor.at(';')) {
    if (cursor.at('INSERT') || cursor.at('CREATE', 'TABLE') || cursor.at('SET')) return;
    // SHOW CREATE TABLE is one statement.
    if (!cursor.accept('SHOW', 'CREATE')) cursor.next();
  }
}

function readCreate(cursor: TokenCursor): Statement {
  cursor.accept('OR', 'REPLACE');
  cursor.accept('TEMPORARY');
  cursor.accept('SYSTEM');
  const refused = REFUSED[cursor.keyword()];
  if (refused) throw new SqlError(refused[0], cursor.peek(), refused[1]);
  const isView = cursor.accept('VIEW');
  if (!isView && !cursor.accept('TABLE')) throw cursor.unexpected('TABLE or VIEW');
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  const name = readTableName(cursor);
  if (!isView) return { kind: 'create', ifNotExists, ...readTable(cursor, name) };
  const columns = cursor.at('(') ? readNames(cursor) : undefined;
  readComment(cursor);
  cursor.expect('AS');
  return { kind: 'create', ifNotExists, object: { kind: 'view', name, columns, query: readQuery(cursor) } };
}

function readStatement(cursor: TokenCursor): Statement {
  const label = IGNORED.find((words) => cursor.at(...words.split(' ')));
  if (label) {
    skipStatement(cursor);
    return { kind: 'ignored', label };
  }
  if (cursor.accept('CREATE')) return readCreate(cursor);
  if (cursor.accept('SET')) return { kind: 'set', property: readProperty(cursor) };
  if (cursor.accept('RESET'))
    return { kind: 'reset', key: cursor.at(';') || cursor.atEnd ? undefined : cursor.string() };
  if (cursor.accept('USE')) return { kind: 'use', database: readTableName(cursor).text };
  if (cursor.accept('DROP')) {
    cursor.accept('TEMPORARY');
    if (!cursor.accept('VIEW')) cursor.expect('TABLE');
    cursor.accept('IF', 'EXISTS');
    return { kind: 'drop', name: readTableName(cursor) };
  }
  cursor.accept('EXECUTE');
  if (cursor.at('INSERT')) return readInsert(cursor);
  throw cursor.unexpected('SET, CREATE TABLE, CREATE VIEW or INSERT', 'A job declares its tables, then inserts.');
}

/** Each INSERT is a connector of its own, so a statement set's brackets mean nothing more. */
export function parseScript(text: string): Statement[] {
  const cursor = new TokenCursor(text);
  const statements: Statement[] = [];
  let inSet = false;
  while (!cursor.atEnd) {
    if (cursor.accept(';')) continue;
    if (statements.length === MAX_STATEMENTS) {
      throw new SqlError(`a file has ${MAX_STATEMENTS} statements at most`, cursor.peek(), 'Split it.');
    }
    if (cursor.accept('BEGIN', 'STATEMENT', 'SET') || cursor.accept('EXECUTE', 'STATEMENT', 'SET', 'BEGIN')) {
      inSet = true;
    } else if (inSet && cursor.accept('END')) inSet = false;
    else {
      statements.push(readStatement(cursor));
      const ends = cursor.atEnd || cursor.at(';') || (inSet && cursor.at('END'));
      if (!ends) throw missing(cursor, '";"', 'End the statement before this with a semicolon, or remove this text.');
    }
  }
  if (inSet) throw cursor.unexpected('END', 'Close the statement set with END;');
  return statements;
}
