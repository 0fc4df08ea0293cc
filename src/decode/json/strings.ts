import { ByteWriter } from '../../base/byte-writer.js';
import type { BytesColumn } from '../../base/columns/index.js';
import { doubleToText } from '../../base/render.js';
import { badText } from '../cells/bad-record.js';
import { Input } from '../cells/input.js';
import { endBytes, putBytes } from '../cells/put.js';
import type { Target } from '../cells/target.js';
import { appendText } from '../cells/text.js';
import { BACKSLASH, ESCAPES, hexUnit, type JsonCursor, plainBytes, QUOTE, specialBytes } from './cursor.js';

const QUESTION_MARK = 0x3f;
const unescaped = new Input();
const compact = new ByteWriter();
const reused = Buffer.allocUnsafeSlow(4096);

function writeCharacter(code: number, out: Buffer, from: number): number {
  if (code < 0x80) {
    out[from] = code;
    return from + 1;
  }
  const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out[from] = (0xff80 >> following) | (code >> (6 * following));
  for (let i = 1; i <= following; i++) out[from + i] = 0x80 | ((code >> (6 * (following - i))) & 0x3f);
  return from + following + 1;
}

/**
 * The text of a checked string that holds escapes, valid until the next call. Half a surrogate pair is no character:
 * it gives `?` as in Java if `lenient`, and otherwise there is no text.
 */
export function decodeEscapes(bytes: Buffer, from: number, to: number, lenient: boolean): Input | undefined {
  const out = to - from <= reused.length ? reused : Buffer.allocUnsafe(to - from);
  let written = 0;
  for (let at = from; at < to; ) {
    const byte = bytes[at++];
    if (byte !== BACKSLASH) out[written++] = byte;
    else if (bytes[at] !== 0x75) out[written++] = ESCAPES[bytes[at++]];
    else {
      let code = hexUnit(bytes, at + 1);
      at += 5;
      if (code >> 11 === 0x1b) {
        const low = code < 0xdc00 && bytes[at] === BACKSLASH && bytes[at + 1] === 0x75 ? hexUnit(bytes, at + 2) : 0;
        if (low >> 10 === 0x37) {
          code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
          at += 6;
        } else if (lenient) code = QUESTION_MARK;
        else return undefined;
      }
      written = writeCharacter(code, out, written);
    }
  }
  unescaped.open(out, 0, written);
  return unescaped;
}

/** Appends the string that the cursor has just passed over, to a column of any type. */
export function appendSkipped(target: Target, cursor: JsonCursor, from: number, to: number): void {
  if (cursor.escaped) {
    const text = decodeEscapes(cursor.bytes, from, to, target.rules.flink);
    if (!text) throw badText(target, cursor.bytes, from, to, 'holds half of a UTF-16 surrogate pair');
    if (target.shape === 'string') putBytes(target, text, 0, text.end);
    else appendText(target, text, 0, text.end);
  } else if (target.shape === 'string') putBytes(target, cursor, from, to);
  else appendText(target, cursor, from, to);
}

/** Reads the string at the cursor into a STRING. Plain ASCII is checked and copied in one pass. */
export function readString(target: Target, cursor: JsonCursor): void {
  const column = target.column as BytesColumn;
  const { bytes, view, end } = cursor;
  const out = target.viewOf(column.bytes);
  const from = cursor.at + 1;
  const shift = column.offsets[column.length] - from;
  // A word may reach past the record's end, but not past either buffer's.
  const limit = Math.min(end, bytes.length - 3, column.bytes.length - 3 - shift);
  let at = from;
  for (; at < limit; at += 4) {
    const word = view.getInt32(at, true);
    out.setInt32(at + shift, word, true);
    const special = specialBytes(word);
    if (special === 0) continue;
    at += plainBytes(special);
    if (at >= end || bytes[at] !== QUOTE) break;
    cursor.at = at + 1;
    endBytes(target, at - from);
    return;
  }
  appendSkipped(target, cursor, from, cursor.skipString(at));
}

/** A string as Jackson writes it. */
function respellString(token: string): string {
  const text: string = JSON.parse(token.replace(/[^ -\uffff]/g, (control) => JSON.stringify(control).slice(1, -1)));
  return JSON.stringify(text).replace(/\\(?:u(....)|.)/g, (pair, hex?: string) =>
    hex === undefined ? pair : hex.startsWith('00') ? `\\u${hex.toUpperCase()}` : '?',
  );
}

function respellNumber(token: string): string {
  if (/[.e]/i.test(token)) return Number.isFinite(Number(token)) ? doubleToText(Number(token)) : token;
  return token === '-0' ? '0' : token;
}

/** Reads the object or array at the cursor into a STRING, as JSON text with no white space between its tokens. */
export function readAsJsonText(target: Target, cursor: JsonCursor, depth: number): void {
  const from = cursor.at;
  cursor.skipValue(depth);
  const { bytes, at: to } = cursor;
  compact.length = 0;
  for (cursor.at = from; cursor.at < to; ) {
    const first = cursor.peek();
    const start = cursor.at;
    const isNumber = first === 0x2d || (first ^ 0x30) < 10;
    if (first === QUOTE) cursor.skipString(start + 1);
    else if (isNumber) cursor.number();
    else cursor.at++;
    const respell = isNumber ? respellNumber : first === QUOTE ? respellString : undefined;
    if (respell && target.rules.flink) compact.text(respell(bytes.toString('utf8', start, cursor.at)));
    else compact.bytes(bytes, start, cursor.at);
  }
  (target.column as BytesColumn).pushBytes(compact.buffer, 0, compact.length);
}
