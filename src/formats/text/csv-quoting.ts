import type { ByteWriter } from '../../base/byte-writer.js';
import type { CsvOptions } from '../../config/schema/output-format.js';
import { unfit } from '../rows/cells.js';
import { holdsJust } from './scalar-text.js';

/** Turns the text that `out` holds from `start` on into a field. */
export type FieldQuoter = (out: ByteWriter, start: number) => void;

/** Flink quotes longer text without looking into it. */
const LONGEST_UNQUOTED = 24;

const NEEDS_QUOTES = 1;
/** The byte is doubled, or is part of a wider character. */
const NEEDS_CARE = 2;

/** Flink's rule: any character up to the greater of the delimiter and the quote calls for quotes. */
function quoting(options: CsvOptions, quote: string): FieldQuoter {
  const lastUnsafe = Math.max(...[options.delimiter, quote, '\r'].map((character) => character.charCodeAt(0)));
  const isDoubled = (character: string): boolean => character === quote || character === options.escape;
  const isUnsafe = (character: string): boolean => character.charCodeAt(0) <= lastUnsafe || isDoubled(character);
  const needs = Uint8Array.from({ length: 256 }, (_, byte) => {
    const character = String.fromCharCode(byte);
    return byte > 0x7f || isDoubled(character) ? NEEDS_CARE : isUnsafe(character) ? NEEDS_QUOTES : 0;
  });
  const nullText = Buffer.from(options.nullLiteral);
  const quoteByte = quote.charCodeAt(0);

  return (out, start) => {
    out.reserve(2);
    const { buffer, length } = out;
    let need = options.quoteNullText && holdsJust(nullText, buffer, start, length) ? NEEDS_QUOTES : 0;
    for (let at = start; at < length; at++) need |= needs[buffer[at]];
    if (need === 0 && length - start <= LONGEST_UNQUOTED) return;
    if (need < NEEDS_CARE && quoteByte <= 0x7f) {
      buffer.copyWithin(start + 1, start, length);
      buffer[start] = buffer[length + 1] = quoteByte;
      out.length += 2;
      return;
    }
    const text = buffer.toString('utf8', start, length);
    if (!(need & NEEDS_QUOTES) && text.length <= LONGEST_UNQUOTED && !text.split('').some(isUnsafe)) return;
    out.length = start;
    out.text(quote + doubled(doubled(text, quote), options.escape === quote ? undefined : options.escape) + quote);
  };
}

function doubled(text: string, character: string | undefined): string {
  return character === undefined ? text : text.split(character).join(character + character);
}

/** With no quotes, text that a reader would cut up or change has no form. */
function refusing({ delimiter, escape: escapeCharacter, nullLiteral, quoteNullText }: CsvOptions): FieldQuoter {
  const specials = [delimiter, '\n', '\r', ...(escapeCharacter ?? '')];
  return (out, start) => {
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
