import { SqlError } from '../../sql/error.js';
import type { TokenCursor } from '../../sql/lexer.js';
import { readExpression } from '../../sql/parser.js';
import { readBracketed, readHints, readName, readNames, readTableName, requireDistinct } from './parse-parts.js';
import type { Insert, Query, SelectItem, View } from './statements.js';

/** Clauses that need more than one record at a time, by the word that starts them. */
const REFUSED = new Map(
  Object.entries({
    'a join': ', JOIN INNER LEFT RIGHT FULL CROSS NATURAL OUTER FOR',
    'an aggregate': 'GROUP HAVING',
    'a window': 'WINDOW QUALIFY MATCH_RECOGNIZE',
    'sorting or limiting': 'ORDER LIMIT FETCH OFFSET',
    'a union or other set operation': 'UNION INTERSECT EXCEPT MINUS',
  }).flatMap(([what, words]) => words.split(' ').map((word) => [word, what] as const)),
);

/** With a semicolon missing, these start the next statement; they are never an alias. */
const NOT_ALIASES = new Set(['FROM', 'WHERE', 'INSERT', 'CREATE', 'END', 'SET']);

function refuse(cursor: TokenCursor, what: string): SqlError {
  const fix = 'Each record lands by itself here. Do this step before the topic, or in a query on the table.';
  return new SqlError(`${what} is not supported`, cursor.peek(), fix);
}

function refuseClause(cursor: TokenCursor): void {
  const what = REFUSED.get(cursor.keyword());
  if (what) throw refuse(cursor, what);
}

function readAlias(cursor: TokenCursor): string | undefined {
  if (cursor.accept('AS')) return cursor.name();
  const { kind } = cursor.peek();
  const word = cursor.keyword();
  const isName = kind === 'quoted' || (kind === 'word' && !NOT_ALIASES.has(word) && !REFUSED.has(word));
  return isName ? cursor.name() : undefined;
}

function readItem(cursor: TokenCursor): SelectItem {
  if (cursor.accept('*')) return { kind: 'star' };
  if (cursor.keyword(1) === '.' && cursor.keyword(2) === '*') {
    const table = readName(cursor);
    cursor.expect('.', '*');
    return { kind: 'star', table };
  }
  return { kind: 'value', expression: readExpression(cursor), alias: readAlias(cursor) };
}

function readCommonTable(cursor: TokenCursor): View {
  const name = readName(cursor);
  const columns = cursor.at('(') ? readNames(cursor) : undefined;
  cursor.expect('AS');
  return { kind: 'view', name, columns, query: readSubquery(cursor) };
}

function readSubquery(cursor: TokenCursor): Query {
  cursor.expect('(');
  const query = readQuery(cursor);
  cursor.expect(')');
  return query;
}

function readSelect(cursor: TokenCursor): Query {
  const span = cursor.peek();
  const common = cursor.accept('WITH') ? cursor.list(() => readCommonTable(cursor)) : [];
  if (cursor.at('VALUES')) throw new SqlError('VALUES is not supported', cursor.peek(), 'SELECT from a Kafka table.');
  cursor.expect('SELECT');
  readHints(cursor);
  if (cursor.at('DISTINCT')) throw refuse(cursor, 'SELECT DISTINCT');
  cursor.accept('ALL');
  const items = cursor.list(() => readItem(cursor));
  cursor.expect('FROM');
  if (cursor.at('LATERAL') || (cursor.peek().kind === 'word' && cursor.keyword(1) === '(')) {
    throw refuse(cursor, 'a window or other table function');
  }
  const from = cursor.at('(') ? readSubquery(cursor) : readTableName(cursor);
  const hints = readHints(cursor);
  const alias = readAlias(cursor);
  refuseClause(cursor);
  const where = cursor.accept('WHERE') ? readExpression(cursor) : undefined;
  return { span, with: common, items, from, hints, alias, where };
}

export function readQuery(cursor: TokenCursor): Query {
  const query = cursor.nested(() => (cursor.at('(') ? readSubquery(cursor) : readSelect(cursor)));
  refuseClause(cursor);
  return query;
}

function readColumnList(cursor: TokenCursor): Insert['columns'] {
  return cursor.at('(') && !['SELECT', 'WITH', '('].includes(cursor.keyword(1)) ? readNames(cursor) : undefined;
}

function readStaticPartition(cursor: TokenCursor): Insert['partition'][number] {
  const name = readName(cursor, "a partition column's name");
  cursor.expect('=');
  const value = readExpression(cursor);
  if (value.kind === 'literal') return { name, value };
  throw new SqlError('a static partition takes a plain value', value.span, 'Compute it in the SELECT list.');
}

export function readInsert(cursor: TokenCursor): Insert {
  const span = cursor.peek();
  cursor.expect('INSERT');
  const overwrite = cursor.accept('OVERWRITE');
  if (!overwrite) cursor.expect('INTO');
  if (cursor.at('TABLE') && ['word', 'quoted'].includes(cursor.peek(1).kind)) cursor.next();
  const table = readTableName(cursor);
  const hints = readHints(cursor);
  const leading = readColumnList(cursor);
  const partition = cursor.accept('PARTITION') ? readBracketed(cursor, () => readStaticPartition(cursor)) : [];
  const columns = leading ?? readColumnList(cursor);
  requireDistinct([...partition.map(({ name }) => name), ...(columns ?? [])]);
  return { kind: 'insert', span, overwrite, table, hints, partition, columns, query: readQuery(cursor) };
}
