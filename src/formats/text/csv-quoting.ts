import { isAscii } from 'node:buffer';
import type { ByteWriter } from '../../base/byte-writer.js';
import type { CsvOptions } from '../../config/schema/output-format.js';
import { unfit } from '../rows/cells.js';
import { holdsJust, markFinder } from './scalar-text.js';

/** Turns the text that `out` holds from `start` on into a field. */
export type FieldQuoter = (out: ByteWriter, start: number) => void;

/** Flink quotes longer text without looking into it. */
const LONGEST_UNQUOTED = 24;

const NEEDS_QUOTES = 1;
const IS_DOUBLED = 2;
/** Part of a character beyond ASCII. */
const IS_WIDE = 4;

/** The length of UTF-8 text as Java counts it. */
function unitsIn(bytes: Buffer, from: number, to: number): number {
  let units = 0;
  for (let at = from; at < to; at++) units += bytes[at] >= 0xf0 ? 2 : Number((bytes[at] & 0xc0) !== 0x80);
  return units;
}

/** Moves the text up, last byte first, to make room for the quotes and the doubled bytes. */
function encloseInPlace(out: ByteWriter, start: number, quote: number, doubles?: Uint8Array): void {
  const { length } = out;
  let extra = 2;
  if (doubles) for (let at = start; at < length; at++) if (doubles[out.buffer[at]] & IS_DOUBLED) extra++;
  out.reserve(extra);
  const { buffer } = out;
  out.length += extra;
  let at = length;
  for (let to = out.length - 1; doubles && to > at + 1; ) {
    buffer[--to] = buffer[--at];
    if (doubles[buffer[to]] & IS_DOUBLED) buffer[--to] = buffer[at];
  }
  buffer.copyWithin(start + 1, start, at);
  buffer[start] = buffer[out.length - 1] = quote;
}

/** Flink's rule: any character up to the greater of the delimiter and the quote calls for quotes. */
function quoting(options: CsvOptions, quote: string): FieldQuoter {
  const lastUnsafe = Math.max(...[options.delimiter, quote, '\r'].map((character) => character.charCodeAt(0)));
  const isDoubled = (character: string): boolean => character === quote || character === options.escape;
  const isUnsafe = (character: string): boolean => character.charCodeAt(0) <= lastUnsafe || isDoubled(character);
  const needs = Uint8Array.from({ length: 256 }, (_, byte) => {
    const character = String.fromCharCode(byte);
    if (byte > 0x7f) return IS_WIDE;
    return (isDoubled(character) ? IS_DOUBLED : 0) | (isUnsafe(character) ? NEEDS_QUOTES : 0);
  });
  const nullText = Buffer.from(options.nullLiteral);
  const readsAsNull = (out: ByteWriter, start: number): boolean =>
    options.quoteNullText && holdsJust(nullText, out.buffer, start, out.length);

  const byCharacters: FieldQuoter = (out, start) => {
    const text = out.buffer.toString('utf8', start, out.length);
    if (!readsAsNull(out, start) && text.length <= LONGEST_UNQUOTED && !text.split('').some(isUnsafe)) return;
    out.length = start;
    out.text(quote + doubled(doubled(text, quote), options.escape === quote ? undefined : options.escape) + quote);
  };
  const byBytes: FieldQuoter = (out, start) => {
    const { buffer, length } = out;
    let need = readsAsNull(out, start) ? NEEDS_QUOTES : 0;
    for (let at = start; at < length; at++) need |= needs[buffer[at]];
    if (need & NEEDS_QUOTES || (need & IS_WIDE ? unitsIn(buffer, start, length) : length - start) > LONGEST_UNQUOTED) {
      encloseInPlace(out, start, quote.charCodeAt(0), need & IS_DOUBLED ? needs : undefined);
    }
  };
  return isAscii(Buffer.from(options.delimiter + quote + (options.escape ?? ''))) ? byBytes : byCharacters;
}

function doubled(text: string, character: string | undefined): string {
  return character === undefined ? text : text.split(character).join(character + character);
}

/** With no quotes, text that a reader would cut up or change has no form. */
function refusing({ delimiter, escape: escapeCharacter, nullLiteral, quoteNullText }: CsvOptions): FieldQuoter {
  const specials = [delimiter, '\n', '\r', ...(escapeCharacter ?? '')];
  const nullText = Buffer.from(nullLiteral);
  const hasSpecial = markFinder(specials);
  return (out, start) => {
    if (!hasSpecial(out.buffer, start, out.length) && !holdsJust(nullText, out.buffer, start, out.length)) return;
    const text = out.buffer.toString('utf8', start, out.length);
    const found = specials.find((special) => text.includes(special));
    if (found) throw unfit(`holds ${JSON.stringify(found)}, which needs quotes. Set \`sink.csv.quote\``);
    if (quoteNullText && text !== '' && text === nullLiteral) {
      throw unfit(`holds ${text}, which reads as null without quotes. Set \`sink.csv.quote\``);
    }
  };
}

export function fieldQuoter(options: CsvOptions): FieldQuoter {
  return options.quote === null ? refusing(options) : quoting(options, options.quote);
}
