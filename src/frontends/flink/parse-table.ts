import { SqlError } from '../../sql/error.js';
import type { TokenCursor } from '../../sql/lexer.js';
import { readExpression } from '../../sql/parser.js';
import { readType } from '../../sql/type-parser.js';
import { readBracketed, readName, readNames, readProperties, readTableName } from './parse-parts.js';
import type { Column, Like, Table, TableName } from './statements.js';

const LIKE_PARTS = ['CONSTRAINTS', 'DISTRIBUTION', 'PARTITIONS', 'GENERATED', 'METADATA', 'OPTIONS', 'WATERMARKS'];

export function readComment(cursor: TokenCursor): string | undefined {
  return cursor.accept('COMMENT') ? cursor.string() : undefined;
}

/** Flink checks no key, and a file sink makes no use of one. */
function skipKey(cursor: TokenCursor, withColumns: boolean): boolean {
  const named = cursor.at('CONSTRAINT') && cursor.keyword(2) === 'PRIMARY';
  if (named) for (let i = 0; i < 2; i++) cursor.next();
  if (!cursor.accept('PRIMARY', 'KEY')) return false;
  if (withColumns) readNames(cursor);
  cursor.accept('NOT', 'ENFORCED');
  return true;
}

function readColumn(cursor: TokenCursor): Column {
  const name = readName(cursor, "a column's name");
  if (cursor.accept('AS')) {
    return { kind: 'computed', name, expression: readExpression(cursor), comment: readComment(cursor) };
  }
  const start = cursor.peek().start;
  const type = readType(cursor);
  const notNull = /\bNOT\s+NULL$/i.test(cursor.source.slice(start, cursor.previous.end));
  if (cursor.accept('METADATA')) {
    const key = cursor.accept('FROM') ? cursor.string() : name.text;
    cursor.accept('VIRTUAL');
    return { kind: 'metadata', name, type, key, comment: readComment(cursor) };
  }
  skipKey(cursor, false);
  return { kind: 'physical', name, type, notNull, comment: readComment(cursor) };
}

function readLike(cursor: TokenCursor): Like {
  const source = readTableName(cursor);
  const excluded = new Set<string>();
  if (!cursor.accept('(')) return { source, excluded };
  while (!cursor.accept(')')) {
    const excluding = cursor.accept('EXCLUDING');
    if (!excluding && !cursor.accept('OVERWRITING')) cursor.expect('INCLUDING');
    const parts = LIKE_PARTS.filter((part) => cursor.at(part) || cursor.at('ALL'));
    if (parts.length === 0) throw cursor.unexpected(`ALL or one of ${LIKE_PARTS.join(', ')}`);
    cursor.next();
    for (const part of parts) excluded[excluding ? 'add' : 'delete'](part);
    cursor.accept(',');
  }
  return { source, excluded };
}

/** What follows the name in CREATE TABLE. */
export function readTable(cursor: TokenCursor, name: TableName): { object: Table; like?: Like } {
  const columns: Column[] = [];
  let watermark: Table['watermark'];
  const readElement = (): void => {
    if (cursor.accept('WATERMARK', 'FOR')) {
      if (watermark) throw new SqlError('a table has one watermark', cursor.previous, 'Remove one.');
      const column = readName(cursor, "a column's name");
      cursor.expect('AS');
      watermark = { column, expression: readExpression(cursor) };
    } else if (!skipKey(cursor, true)) columns.push(readColumn(cursor));
  };
  if (cursor.at('(')) readBracketed(cursor, readElement);
  readComment(cursor);
  const partitionedBy = cursor.accept('PARTITIONED', 'BY') ? readNames(cursor) : [];
  const properties = cursor.accept('WITH') ? readProperties(cursor) : [];
  const like = cursor.accept('LIKE') ? readLike(cursor) : undefined;
  if (cursor.at('AS')) {
    throw new SqlError('CREATE TABLE AS is not supported', cursor.peek(), 'List the columns, then use INSERT INTO.');
  }
  return { object: { kind: 'table', name, columns, watermark, partitionedBy, properties }, like };
}
