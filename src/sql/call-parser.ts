import { formatType } from '../base/sql-type.js';
import type { Expression } from './ast.js';
import { type Span, SqlError } from './error.js';
import { Binding } from './grammar.js';
import type { TokenCursor } from './lexer.js';
import { readType } from './type-parser.js';

/** Reads an expression whose operators bind at least that tightly. */
type Read = (binding?: number) => Expression;

interface Call {
  readonly name: string;
  readonly args: Expression[];
}

const AGGREGATES =
  /^(COUNT|SUM|AVG|MIN|MAX|COLLECT|LISTAGG|ARRAY_AGG|JSON_(OBJECT|ARRAY)AGG|(FIRST|LAST)_VALUE|(STDDEV|VAR)_(POP|SAMP)|VARIANCE)$/;
const WINDOWS = /^((TUMBLE|HOP|SESSION)(_[A-Z]+)?|CUMULATE|ROW_NUMBER|RANK|DENSE_RANK|LAG|LEAD|NTILE)$/;
const TRIMS: Readonly<Record<string, string>> = { BOTH: 'BTRIM', LEADING: 'LTRIM', TRAILING: 'RTRIM' };

/** Keywords that stand for the commas of a call. */
const SEPARATORS: Readonly<Record<string, readonly string[]>> = {
  SUBSTRING: ['FROM', 'FOR'],
  OVERLAY: ['PLACING', 'FROM', 'FOR'],
  POSITION: ['IN', 'FROM'],
  EXTRACT: ['FROM'],
  JSON_OBJECT: ['VALUE'],
};

const text = (value: string, span: Span): Expression => ({ kind: 'literal', form: 'string', text: value, span });

/** A unit such as DAY becomes the text 'DAY'. */
function readUnit(cursor: TokenCursor): Expression {
  const unit = cursor.peek().kind === 'string' ? cursor.string() : cursor.name('a unit such as DAY');
  return text(unit.toUpperCase(), cursor.previous);
}

function readTrim(cursor: TokenCursor, read: Read): Call {
  const side = TRIMS[cursor.keyword()];
  if (side) cursor.next();
  const name = side ?? 'BTRIM';
  if (cursor.accept('FROM')) return { name, args: [read()] };
  const first = read();
  return cursor.accept('FROM') ? { name, args: [read(), first] } : { name: side ?? 'TRIM', args: [first] };
}

/** `RETURNING t`, then `… ON EMPTY` and `… ON ERROR`, as a type's name and two pairs of a mode and a value. */
function readJsonValueClauses(cursor: TokenCursor, read: Read): Expression[] {
  const span = cursor.peek();
  const nothing: Expression = { kind: 'literal', form: 'null', text: 'NULL', span };
  const type = text(cursor.accept('RETURNING') ? formatType(readType(cursor)) : 'STRING', span);
  const clauses = { EMPTY: [text('DEFAULT', span), nothing], ERROR: [text('DEFAULT', span), nothing] };
  // The type's reader has taken the NULL of a `NULL ON …` that follows it.
  while (!cursor.at(')')) {
    const fails = cursor.accept('ERROR');
    const value: Expression = !fails && cursor.accept('DEFAULT') ? read() : nothing;
    if (!fails && value === nothing && !cursor.at('ON')) cursor.expect('NULL');
    cursor.expect('ON');
    const event = cursor.accept('EMPTY') ? 'EMPTY' : 'ERROR';
    if (event === 'ERROR') cursor.expect('ERROR');
    clauses[event] = [text(fails ? 'ERROR' : 'DEFAULT', span), value];
  }
  return [type, ...clauses.EMPTY, ...clauses.ERROR];
}

function readArguments(name: string, cursor: TokenCursor, read: Read): Expression[] {
  if (cursor.at(')')) return [];
  const startsWithUnit = name === 'EXTRACT' || name === 'TIMESTAMPADD' || name === 'TIMESTAMPDIFF';
  const args = [startsWithUnit ? readUnit(cursor) : read(name === 'POSITION' ? Binding.ADD : undefined)];
  while (cursor.accept(',') || SEPARATORS[name]?.some((keyword) => cursor.accept(keyword))) args.push(read());
  if (/^(FLOOR|CEIL|CEILING)$/.test(name) && cursor.accept('TO')) args.push(readUnit(cursor));
  if (name === 'JSON_VALUE' && !cursor.at(')')) args.push(...readJsonValueClauses(cursor, read));
  return args;
}

function stateful(what: string, span: Span): SqlError {
  const fix = 'Land the rows as they are, and compute this in a query over the table.';
  return new SqlError(`${what}, and this sink works on one record at a time`, span, fix);
}

/** Reads from a function's name to its closing bracket. */
export function readCall(cursor: TokenCursor, read: Read): Call {
  const token = cursor.next();
  const name = token.text.toUpperCase();
  if (AGGREGATES.test(name)) throw stateful(`${name} is an aggregate`, token);
  if (WINDOWS.test(name)) throw stateful(`${name} is a window function`, token);
  cursor.expect('(');
  const call = name === 'TRIM' ? readTrim(cursor, read) : { name, args: readArguments(name, cursor, read) };
  cursor.expect(')');
  if (cursor.at('OVER')) throw stateful('OVER opens a window', cursor.peek());
  return call;
}
