import { MAX_NESTING } from '../base/limits.js';
import { type CaseBranch, type Expression, type LiteralForm, partsOf } from './ast.js';
import { readCall } from './call-parser.js';
import { type Span, SqlError } from './error.js';
import { Binding, INFIX, NILADIC, RESERVED } from './grammar.js';
import { readInterval } from './interval-parser.js';
import { TokenCursor, tooDeep } from './lexer.js';
import { readType } from './type-parser.js';

/** A run of one of these is one call, so its length is not nesting. */
const FLAT = new Set(['AND', 'OR', '||']);
const MATCHERS = new Set(['IN', 'BETWEEN', 'LIKE', 'SIMILAR']);
const TRUTHS: Readonly<Record<string, string>> = { NULL: 'NULL', UNKNOWN: 'NULL', TRUE: 'TRUE', FALSE: 'FALSE' };

class ExpressionParser {
  /** `a + b + …` grows deep without any recursion here, so each node's height is tracked. */
  private readonly heights = new Map<Expression, number>();

  constructor(private readonly cursor: TokenCursor) {}

  readonly read = (binding: number = Binding.OR): Expression =>
    this.cursor.nested(() => {
      const first = this.cursor.peek();
      let left = this.prefixed(first);
      for (let next = this.extend(left, first, binding); next; next = this.extend(left, first, binding)) left = next;
      return left;
    });

  private node(node: Expression): Expression {
    const height = 1 + partsOf(node).reduce((most, part) => Math.max(most, this.heights.get(part) ?? 1), 0);
    if (height > MAX_NESTING) throw tooDeep(node.span);
    this.heights.set(node, height);
    return node;
  }

  private call(name: string, args: Expression[], first: Span): Expression {
    return this.node({ kind: 'call', name, args, span: this.cursor.spanFrom(first) });
  }

  private literal(form: LiteralForm, text: string, first: Span): Expression {
    return { kind: 'literal', form, text, span: this.cursor.spanFrom(first) };
  }

  private listUntil(close: string): Expression[] {
    const items = this.cursor.list(this.read);
    this.cursor.expect(close);
    return items;
  }

  /** Applies the next operator to `left`, if it binds tightly enough. */
  private extend(left: Expression, first: Span, least: number): Expression | undefined {
    const { cursor } = this;
    const operator = cursor.at('!=') ? '<>' : cursor.keyword();
    const binding = INFIX.get(operator) ?? 0;
    if (binding >= least) {
      const args = [left];
      do {
        cursor.next();
        args.push(this.read(binding + 1));
      } while (FLAT.has(operator) && cursor.at(operator));
      return this.call(operator, args, first);
    }
    if (least <= Binding.IS && cursor.accept('IS')) return this.is(left, first);
    if (least <= Binding.MATCH && MATCHERS.has(cursor.keyword(operator === 'NOT' ? 1 : 0)))
      return this.match(left, first);
    return undefined;
  }

  private is(left: Expression, first: Span): Expression {
    const { cursor } = this;
    const is = cursor.accept('NOT') ? 'IS NOT' : 'IS';
    if (cursor.accept('DISTINCT', 'FROM'))
      return this.call(`${is} DISTINCT FROM`, [left, this.read(Binding.MATCH)], first);
    const truth = cursor.at('JSON') ? 'JSON' : TRUTHS[cursor.keyword()];
    if (!truth) throw cursor.unexpected('NULL, TRUE, FALSE, JSON or DISTINCT FROM');
    cursor.next();
    return this.call(`${is} ${truth}`, [left], first);
  }

  private match(left: Expression, first: Span): Expression {
    const { cursor } = this;
    const not = cursor.accept('NOT') ? 'NOT ' : '';
    if (cursor.accept('IN')) {
      cursor.expect('(');
      return this.call(`${not}IN`, [left, ...this.listUntil(')')], first);
    }
    if (cursor.accept('BETWEEN')) {
      const low = this.read(Binding.ADD);
      cursor.expect('AND');
      return this.call(`${not}BETWEEN`, [left, low, this.read(Binding.ADD)], first);
    }
    const operator = cursor.at('LIKE') ? 'LIKE' : 'SIMILAR TO';
    cursor.expect(...operator.split(' '));
    const args = [left, this.read(Binding.ADD)];
    if (cursor.accept('ESCAPE')) args.push(this.read(Binding.ADD));
    return this.call(not + operator, args, first);
  }

  private prefixed(first: Span): Expression {
    const { cursor } = this;
    if (cursor.accept('NOT')) return this.call('NOT', [this.read(Binding.NOT)], first);
    if (cursor.accept('+')) return this.read(Binding.SIGN);
    if (cursor.accept('-')) {
      if (cursor.peek().kind === 'number') return this.literal('number', `-${cursor.next().text}`, first);
      return this.call('NEGATE', [this.read(Binding.SIGN)], first);
    }
    let value = this.atom();
    for (;;) {
      if (cursor.accept('[')) {
        const index = this.read();
        cursor.expect(']');
        value = this.call('ITEM', [value, index], first);
      } else if (cursor.accept('.')) {
        const name = cursor.name("a field's name");
        value = this.node({ kind: 'field', of: value, name, span: cursor.spanFrom(first) });
      } else {
        return value;
      }
    }
  }

  private atom(): Expression {
    const { cursor } = this;
    const token = cursor.peek();
    if (token.kind === 'word') return this.word(token);
    if (token.kind === 'quoted') return { kind: 'column', name: cursor.name(), span: token };
    if (token.kind !== 'symbol' && token.kind !== 'end') return this.literal(token.kind, cursor.next().text, token);
    if (!cursor.accept('(')) throw cursor.unexpected('an expression');
    const items = this.listUntil(')');
    return items.length === 1 ? items[0] : this.call('ROW', items, token);
  }

  private word(first: Span): Expression {
    const { cursor } = this;
    const word = cursor.keyword();
    const following = cursor.peek(1).kind;
    if (cursor.accept('NULL')) return this.literal('null', word, first);
    if (cursor.accept('TRUE') || cursor.accept('FALSE')) return this.literal('boolean', word, first);
    if (cursor.accept('CASE')) return this.caseWhen(first);
    if (cursor.accept('CAST', '(') || cursor.accept('TRY_CAST', '(')) return this.cast(word === 'TRY_CAST', first);
    if (cursor.accept('ARRAY', '[') || cursor.accept('MAP', '[')) return this.call(word, this.listUntil(']'), first);
    if ((word === 'DATE' || word === 'TIME' || word === 'TIMESTAMP') && following === 'string') {
      cursor.next();
      return this.literal(word, cursor.string(), first);
    }
    const amount = cursor.keyword(1) === '-' ? cursor.peek(2).kind === 'string' : /^(string|number)$/.test(following);
    if (word === 'INTERVAL' && amount) return readInterval(cursor);
    if (word === 'SELECT') {
      throw new SqlError('a subquery cannot be used here', first, "Use the record's own columns.");
    }
    if (RESERVED.has(word) && !NILADIC.has(word)) {
      throw cursor.unexpected('an expression', "If that is a column's name, put it in `backquotes`.");
    }
    if (cursor.keyword(1) === '(') {
      const { name, args } = readCall(cursor, this.read);
      return this.call(name, args, first);
    }
    const name = cursor.name();
    return NILADIC.has(word) ? this.call(word, [], first) : { kind: 'column', name, span: cursor.spanFrom(first) };
  }

  private cast(safe: boolean, first: Span): Expression {
    const value = this.read();
    this.cursor.expect('AS');
    const type = readType(this.cursor);
    this.cursor.expect(')');
    return this.node({ kind: 'cast', value, type, safe, span: this.cursor.spanFrom(first) });
  }

  private caseWhen(first: Span): Expression {
    const { cursor } = this;
    const operand = cursor.at('WHEN') ? undefined : this.read();
    const branches: CaseBranch[] = [];
    do {
      cursor.expect('WHEN');
      const when = operand ? cursor.list(this.read) : [this.read()];
      cursor.expect('THEN');
      branches.push({ when, result: this.read() });
    } while (cursor.at('WHEN'));
    const otherwise = cursor.accept('ELSE') ? this.read() : undefined;
    cursor.expect('END');
    return this.node({ kind: 'case', operand, branches, otherwise, span: cursor.spanFrom(first) });
  }
}

/** Reads one expression, and stops before the first token that cannot continue it. */
export function readExpression(cursor: TokenCursor): Expression {
  return new ExpressionParser(cursor).read();
}

/** Throws SqlError. Wrap the call in `underKey` to report it under a setting. */
export function parseExpression(text: string): Expression {
  const cursor = new TokenCursor(text);
  const expression = readExpression(cursor);
  cursor.expectEnd();
  return expression;
}
