import type { Expression } from './ast.js';
import { SqlError } from './error.js';
import { MILLIS_IN, MONTHS_IN } from './grammar.js';
import type { TokenCursor } from './lexer.js';

const RANGES = [
  ['YEAR', 'MONTH'],
  ['DAY', 'HOUR', 'MINUTE', 'SECOND'],
];

function readUnit(cursor: TokenCursor): string {
  const unit = cursor.keyword().replace(/S$/, '');
  if (!(unit in MILLIS_IN || unit in MONTHS_IN)) throw cursor.unexpected('YEAR, MONTH, DAY, HOUR, MINUTE or SECOND');
  cursor.next();
  if (cursor.accept('(')) {
    cursor.list(() => cursor.integer());
    cursor.expect(')');
  }
  return unit;
}

function readUnits(cursor: TokenCursor): string[] {
  const from = readUnit(cursor);
  if (!cursor.accept('TO')) return [from];
  const range = RANGES.find((units) => units.includes(from)) ?? [];
  return range.slice(range.indexOf(from), range.indexOf(readUnit(cursor)) + 1);
}

/** `INTERVAL '5' SECOND`, `INTERVAL '1 12:30' DAY TO MINUTE`, `INTERVAL '1-6' YEAR TO MONTH`. */
export function readInterval(cursor: TokenCursor): Expression {
  const first = cursor.next();
  const negated = cursor.accept('-');
  const text = (cursor.peek().kind === 'number' ? cursor.next().text : cursor.string()).trim();
  const units = readUnits(cursor);
  const span = cursor.spanFrom(first);
  const numbers = text.replace(/^[-+]/, '').split(/[-: ]/);
  const fits = (number: string, i: number): boolean =>
    (units[i] === 'SECOND' ? /^\d{1,13}(\.\d{1,9})?$/ : /^\d{1,9}$/).test(number);
  if (numbers.length !== units.length || !numbers.every(fits)) {
    const fix = "Write it as INTERVAL '5' SECOND or INTERVAL '1 12:30' DAY TO MINUTE.";
    throw new SqlError(`'${text}' does not match the interval's units`, span, fix);
  }
  const sizes = units[0] in MONTHS_IN ? MONTHS_IN : MILLIS_IN;
  const size = Math.round(numbers.reduce((sum, number, i) => sum + Number(number) * sizes[units[i]], 0));
  const amount = text.startsWith('-') === negated ? size : 0 - size;
  return { kind: 'interval', unit: sizes === MONTHS_IN ? 'months' : 'millis', amount, span };
}
