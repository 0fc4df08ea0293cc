import { MAX_NESTING } from '../../base/limits.js';
import { BadRecord, excerpt } from '../cells/bad-record.js';
import { characterLength, Input, NOT_UTF8 } from '../cells/input.js';
import { Numeral } from '../cells/numeral.js';

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const BACKSLASH = 0x5c;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const END = -1;

const NULL_WORD = 0x6c6c756e;
const TRUE_WORD = 0x65757274;
const FALS_WORD = 0x736c6166;

/** What follows a backslash, and the byte that the pair stands for. */
export const ESCAPES = new Uint8Array(256);
for (const pair of ['""', '\\\\', '//', 'b\b', 'f\f', 'n\n', 'r\r', 't\t']) {
  ESCAPES[pair.charCodeAt(0)] = pair.charCodeAt(1);
}

const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** The four hex digits at `at`, or a negative number. */
export function hexUnit(bytes: Buffer, at: number): number {
  let unit = 0;
  for (let i = 0; i < 4; i++) unit = (unit << 4) | HEX_DIGITS[bytes[at + i]];
  return unit;
}

/**
 * Looks at four bytes of a string at once. The result is 0 if all are plain ASCII text. Otherwise its lowest set bit
 * lies in the first byte that is a quote, a backslash, a control character or part of a longer character.
 */
export function specialBytes(word: number): number {
  const quotes = ((word ^ 0x22222222) - 0x01010101) | 0;
  const backslashes = ((word ^ 0x5c5c5c5c) - 0x01010101) | 0;
  return (word | ((word - 0x20202020) | 0) | quotes | backslashes) & 0x80808080;
}

/** How many plain bytes come before the first special one. */
export function plainBytes(special: number): number {
  return (31 - Math.clz32(special & ~(special - 1))) >> 3;
}

/** JSON's grammar over bytes. All that it passes over is checked, wanted or not. */
export class JsonCursor extends Input {
  readonly numeral = new Numeral();
  /** Whether the last string passed over holds an escape. */
  escaped = false;

  /** `controlCharacters` lets raw tabs and newlines stand in strings. */
  constructor(private readonly controlCharacters: boolean) {
    super();
  }

  /** Moves past white space, and returns the next byte or END. */
  peek(): number {
    const { at } = this;
    const byte = at < this.end ? this.bytes[at] : END;
    return byte > 0x20 ? byte : this.skipSpace();
  }

  private skipSpace(): number {
    const { bytes, end } = this;
    for (let at = this.at; at < end; at++) {
      const byte = bytes[at];
      if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) {
        this.at = at;
        return byte;
      }
    }
    this.at = end;
    return END;
  }

  expect(byte: number, what: string): void {
    if (this.peek() !== byte) throw this.unexpected(what);
    this.at++;
  }

  expectEnd(): void {
    if (this.peek() !== END) throw this.unexpected('the end of the record');
  }

  /** Moves past the opening bracket at the cursor, and says whether a member follows. */
  enter(close: number, depth: number): boolean {
    if (depth >= MAX_NESTING) throw new BadRecord(`the JSON is nested more than ${MAX_NESTING} deep`);
    this.at++;
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  /** Moves past the comma or closing bracket after a member, and says whether another follows. */
  more(close: number): boolean {
    const byte = this.peek();
    if (byte !== COMMA && byte !== close) throw this.unexpected(`, or ${String.fromCharCode(close)}`);
    this.at++;
    return byte === COMMA;
  }

  takeNull(): boolean {
    return this.takeWord(NULL_WORD);
  }

  takeTrue(): boolean {
    return this.takeWord(TRUE_WORD);
  }

  takeFalse(): boolean {
    if (this.at + 5 > this.end || this.bytes[this.at + 4] !== 0x65 || !this.takeWord(FALS_WORD)) return false;
    this.at++;
    return true;
  }

  private takeWord(word: number): boolean {
    if (this.at + 4 > this.end || this.view.getInt32(this.at, true) !== word) return false;
    this.at += 4;
    return true;
  }

  number(): Numeral {
    const { numeral } = this;
    const after = numeral.scan(this.bytes, this.at, this.end);
    if (after < 0 || !numeral.isJson) throw this.unexpected('a value');
    this.at = after;
    return numeral;
  }

  /** Moves past the string whose text goes on at `from`. Returns the position of its closing quote. */
  skipString(from: number): number {
    const { bytes, view, end } = this;
    this.escaped = false;
    for (let at = from; at < end; ) {
      if (at + 4 <= end) {
        const special = specialBytes(view.getInt32(at, true));
        if (special === 0) {
          at += 4;
          continue;
        }
        at += plainBytes(special);
      }
      const byte = bytes[at];
      if (byte === QUOTE) {
        this.at = at + 1;
        return at;
      }
      at += this.lengthOf(byte, at);
    }
    this.at = end;
    throw this.unexpected('a closing quote');
  }

  /** The length of the character or escape at `at`. */
  private lengthOf(byte: number, at: number): number {
    const { bytes, end } = this;
    this.at = at;
    if (byte >= 0x80) {
      const length = characterLength(bytes, at, end);
      if (length === 0) throw new BadRecord(`the text at byte ${at - this.start} ${NOT_UTF8}`);
      return length;
    }
    if (byte === BACKSLASH) {
      this.escaped = true;
      if (at + 2 <= end && ESCAPES[bytes[at + 1]] !== 0) return 2;
      if (at + 6 <= end && bytes[at + 1] === 0x75 && hexUnit(bytes, at + 2) >= 0) return 6;
      throw this.unexpected('a known escape');
    }
    if (byte < 0x20 && !this.controlCharacters) throw this.unexpected('a control character to be escaped');
    return 1;
  }

  /** Moves past the key at the cursor and its colon. Returns the position of the key's closing quote. */
  skipKey(): number {
    if (this.peek() !== QUOTE) throw this.unexpected('a key in double quotes');
    const close = this.skipString(this.at + 1);
    this.expect(COLON, ':');
    return close;
  }

  skipValue(depth: number): void {
    const first = this.peek();
    if (first === QUOTE) this.skipString(this.at + 1);
    else if (first === OPEN_OBJECT) {
      for (let more = this.enter(CLOSE_OBJECT, depth); more; more = this.more(CLOSE_OBJECT)) {
        this.skipKey();
        this.skipValue(depth + 1);
      }
    } else if (first === OPEN_ARRAY) {
      for (let more = this.enter(CLOSE_ARRAY, depth); more; more = this.more(CLOSE_ARRAY)) this.skipValue(depth + 1);
    } else if (first < 0x66 || !(this.takeNull() || this.takeTrue() || this.takeFalse())) this.number();
  }

  unexpected(wanted: string): BadRecord {
    const { bytes, start, at, end } = this;
    if (start === end) return new BadRecord('not JSON: the record is empty');
    const found = at < end ? excerpt(bytes, at, Math.min(end, at + 20)) : 'the end of the record';
    return new BadRecord(`not JSON: expected ${wanted} at byte ${at - start}, found ${found}${this.hint()}`);
  }

  /** Names the usual things that are sent in place of JSON. */
  private hint(): string {
    const { bytes, start, at, end } = this;
    const head = bytes.toString('latin1', start, Math.min(end, start + 5));
    if (/^(\xff\xfe|\xfe\xff|\{\0|\0\{)/.test(head)) return '; for UTF-16 set source.charset';
    if (head.length === 5 && bytes[start] === 0) {
      return '; for the Confluent wire format set source.format to avro and source.avro.registry';
    }
    const isNonFinite = /^(NaN|-?Inf)/.test(bytes.toString('latin1', at, Math.min(end, at + 4)));
    return isNonFinite ? '; JSON has NaN and Infinity only in quotes' : '';
  }
}
