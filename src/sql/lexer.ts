import { MAX_NESTING } from '../base/limits.js';
import { type Span, SqlError } from './error.js';

export interface Token extends Span {
  /** A `word` is a keyword or a bare name; `quoted` is a backquoted name. The marks around a hint are symbols. */
  readonly kind: 'word' | 'quoted' | 'string' | 'binary' | 'number' | 'symbol' | 'end';
  /** Without its quotes and escapes. For `binary`, the hex digits. */
  readonly text: string;
}

const BLANK = /(?:\s+|(?:--|\/\/)[^\r\n]*)/y;
const WORD = /[\p{L}_$][\p{L}\p{M}\p{N}_$]*/uy;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const SYMBOL = /<>|<=|>=|!=|=>|\|\||[-+*/%=<>(),.;:[\]]/y;
const BINARY = /[xX]'[0-9a-fA-F]*'/y;

class Scanner {
  private at = 0;
  private line = 1;
  private lineStart = 0;
  private inHint = false;

  constructor(private readonly source: string) {}

  next(): Token {
    this.skipBlanks();
    const { source, at } = this;
    if (at >= source.length) return this.take('end', 0);
    if (source[at] === "'") return this.quoted('string');
    if (source[at] === '`') return this.quoted('quoted');
    const hintMark = this.inHint ? '*/' : '/*+';
    if (source.startsWith(hintMark, at)) {
      this.inHint = !this.inHint;
      return this.take('symbol', hintMark.length);
    }
    const binary = this.match(BINARY);
    if (binary) return this.take('binary', binary, source.slice(at + 2, at + binary - 1));
    const word = this.match(WORD);
    if (word) return this.take('word', word);
    const number = this.match(NUMBER);
    if (number) return this.take('number', number);
    const symbol = this.match(SYMBOL);
    if (symbol) return this.take('symbol', symbol);
    const character = String.fromCodePoint(source.codePointAt(at) ?? 0);
    const fix = /["‘’“”]/.test(character)
      ? "Put text in plain 'single quotes' and names in `backquotes`."
      : 'Remove it, or put it in quotes.';
    throw new SqlError(`unexpected character ${JSON.stringify(character)}`, this.take('symbol', 1), fix);
  }

  private match(pattern: RegExp): number {
    pattern.lastIndex = this.at;
    return pattern.test(this.source) ? pattern.lastIndex - this.at : 0;
  }

  private skipBlanks(): void {
    for (;;) {
      let length = this.match(BLANK);
      if (length === 0 && this.source.startsWith('/*', this.at) && this.source[this.at + 2] !== '+') {
        const close = this.source.indexOf('*/', this.at + 2);
        if (close < 0) throw new SqlError('this comment never ends', this.take('symbol', 2), 'Close it with */.');
        length = close + 2 - this.at;
      }
      if (length === 0) return;
      this.advance(length);
    }
  }

  private quoted(kind: 'string' | 'quoted'): Token {
    const { source, at } = this;
    const quote = source[at];
    let close = source.indexOf(quote, at + 1);
    while (close >= 0 && source[close + 1] === quote) close = source.indexOf(quote, close + 2);
    if (close < 0) {
      const what = kind === 'string' ? 'text' : 'name';
      const fix = `Close it with ${quote}. Inside it, write ${quote} twice.`;
      throw new SqlError(`this quoted ${what} never ends`, this.take('symbol', 1), fix);
    }
    return this.take(kind, close + 1 - at, source.slice(at + 1, close).replaceAll(quote + quote, quote));
  }

  private take(kind: Token['kind'], length: number, text = this.source.slice(this.at, this.at + length)): Token {
    const { at, line, lineStart } = this;
    this.advance(length);
    return { kind, text, start: at, end: at + length, line, column: at - lineStart + 1 };
  }

  private advance(length: number): void {
    for (const end = this.at + length; this.at < end; this.at++) {
      const character = this.source[this.at];
      if (character === '\n' || (character === '\r' && this.source[this.at + 1] !== '\n')) {
        this.line++;
        this.lineStart = this.at + 1;
      }
    }
  }
}

function describeToken(token: Token): string {
  if (token.kind === 'end') return 'the end';
  const text = token.text.length > 40 ? `${token.text.slice(0, 40)}…` : token.text;
  return token.kind === 'string' ? `'${text}'` : `"${text}"`;
}

/**
 * Walks the tokens of SQL text, reading them as they are asked for. Keywords and symbols are given in upper case, and
 * a backquoted name never matches one.
 */
export class TokenCursor {
  private readonly scanner: Scanner;
  private readonly ahead: Token[] = [];
  private depth = 0;
  /** The token consumed last. */
  previous: Token = { kind: 'end', text: '', start: 0, end: 0, line: 1, column: 1 };

  constructor(readonly source: string) {
    this.scanner = new Scanner(source);
  }

  get atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  peek(distance = 0): Token {
    while (this.ahead.length <= distance) this.ahead.push(this.scanner.next());
    return this.ahead[distance];
  }

  next(): Token {
    this.previous = this.peek();
    this.ahead.shift();
    return this.previous;
  }

  /** The keyword, in upper case, or the symbol at that distance. Empty for any other token. */
  keyword(distance = 0): string {
    const { kind, text } = this.peek(distance);
    return kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '';
  }

  /** Whether these keywords or symbols come next, in order. */
  at(...keywords: string[]): boolean {
    return keywords.every((keyword, distance) => this.keyword(distance) === keyword);
  }

  /** Consumes all of them, or none. */
  accept(...keywords: string[]): boolean {
    if (!this.at(...keywords)) return false;
    for (const _ of keywords) this.next();
    return true;
  }

  expect(...keywords: string[]): void {
    for (const keyword of keywords) {
      if (!this.accept(keyword)) throw this.unexpected(/^\w/.test(keyword) ? keyword : `"${keyword}"`);
    }
  }

  expectEnd(): void {
    if (!this.atEnd) throw this.unexpected('the end');
  }

  name(what = 'a name'): string {
    const { kind } = this.peek();
    if (kind !== 'word' && kind !== 'quoted') throw this.unexpected(what);
    return this.next().text;
  }

  string(what = "text in 'single quotes'"): string {
    if (this.peek().kind !== 'string') throw this.unexpected(what);
    return this.next().text;
  }

  integer(what = 'a whole number'): number {
    const { kind, text } = this.peek();
    if (kind !== 'number' || !/^\d+$/.test(text)) throw this.unexpected(what);
    return Number(this.next().text);
  }

  /** One or more items between commas. */
  list<T>(readItem: () => T): T[] {
    const items = [readItem()];
    while (this.accept(',')) items.push(readItem());
    return items;
  }

  /** Wraps each recursion of a parser, so that deep nesting is refused before the stack runs out. */
  nested<T>(read: () => T): T {
    if (this.depth >= MAX_NESTING) throw tooDeep(this.peek());
    this.depth++;
    try {
      return read();
    } finally {
      this.depth--;
    }
  }

  /** From `first` to the token consumed last. */
  spanFrom(first: Span): Span {
    return { start: first.start, end: this.previous.end, line: first.line, column: first.column };
  }

  /** The error for a next token that is not what the grammar needs. */
  unexpected(expected: string, fix?: string): SqlError {
    return new SqlError(`expected ${expected} but found ${describeToken(this.peek())}`, this.peek(), fix);
  }
}

export function tooDeep(span: Span): SqlError {
  return new SqlError(`this is nested more than ${MAX_NESTING} levels deep`, span, 'Make it flatter.');
}
