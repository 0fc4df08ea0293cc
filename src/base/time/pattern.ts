import { SinkError } from '../errors.js';
import { MILLIS_PER_DAY } from './calendar.js';
import { LETTERS, type Moment, momentOf, type Part, SIMPLE_LETTERS } from './pattern-letters.js';
import { type Leniency, type ParsedTime, parseParts } from './pattern-parse.js';
import { parseUsualTimestamp } from './wall-text.js';

export type { Leniency, ParsedTime };

export interface PatternOptions {
  /** Read the letters as SimpleDateFormat does, not as java.time. */
  readonly simple?: boolean;
  /** The dotted key of the setting, for errors. */
  readonly place?: string;
}

/** A Java date pattern, with English names. */
export interface DatePattern {
  /** At one offset, the text is the same throughout each such stretch of wall time, in ms. 0 if it is finer. */
  readonly resolution: number;
  /** Whether it writes the offset from UTC. */
  readonly hasOffset: boolean;
  format(wall: number, nanos?: number, offset?: number): string;
  /** Fields that the pattern lacks are those of 1970-01-01 00:00. The default is `strict`. */
  parse(text: string, leniency?: Leniency): ParsedTime | undefined;
}

const MAX_PATTERN_LENGTH = 256;
const ELEMENT = /'((?:[^']|'')*)'|([A-Za-z])\2*|./gs;

function letterPart(run: string, simple: boolean): Part | undefined {
  const [symbol] = run;
  const width = run.length;
  if (symbol === 'Z') return { kind: 'offset', colon: width > 4, short: false, zero: width > 4 ? 'Z' : undefined };
  if (symbol === 'X' || symbol === 'x') {
    return {
      kind: 'offset',
      colon: width % 2 === 1 && width > 1,
      short: width === 1,
      zero: symbol === 'X' ? 'Z' : undefined,
    };
  }
  const letter = (simple ? SIMPLE_LETTERS : LETTERS)[symbol];
  if (!letter) return undefined;
  if (letter.names && width >= (letter.namedFrom ?? 1)) {
    return { kind: 'name', letter, names: width > 3 ? letter.names : letter.names.map((name) => name.slice(0, 3)) };
  }
  if (symbol === 'S' && !simple) return width > 9 ? undefined : { kind: 'fraction', letter, width };
  const isYear = symbol === 'Y' || letter.field === 'year';
  return { kind: isYear && width === 2 ? 'shortYear' : 'number', letter, width };
}

function readPattern(pattern: string, { simple = false, place }: PatternOptions): Part[] {
  const refuse = (cause: string, fix: string): SinkError =>
    new SinkError('CONFIG_INVALID', `the date pattern "${pattern.slice(0, 60)}" ${cause}`, { place, fix });
  if (pattern.length > MAX_PATTERN_LENGTH) throw refuse('is too long', `Use ${MAX_PATTERN_LENGTH} characters at most.`);
  const sections: Part[][] = [[]];
  for (const [text, quoted, symbol] of pattern.matchAll(ELEMENT)) {
    const parts = sections[sections.length - 1];
    if (symbol) {
      const part = letterPart(text, simple);
      if (!part) {
        throw refuse(
          `has "${text}", which is not a field`,
          "Write it as yyyy-MM-dd HH:mm:ss, with other letters in quotes: 'T'.",
        );
      }
      parts.push(part);
    } else if (quoted !== undefined) {
      parts.push({ kind: 'text', text: quoted === '' ? "'" : quoted.replaceAll("''", "'") });
    } else if (text === "'") {
      throw refuse('has a quote that never ends', "Close it, or write '' for a quote itself.");
    } else if (text === '[' && !simple) {
      const inner: Part[] = [];
      parts.push({ kind: 'optional', parts: inner });
      sections.push(inner);
    } else if (text === ']' && !simple) {
      if (sections.length === 1) throw refuse('has ] without [', 'Remove it, or put it in quotes.');
      sections.pop();
    } else {
      parts.push({ kind: 'text', text });
    }
  }
  return sections[0];
}

function padded(value: number, width: number): string {
  return value < 0 ? `-${padded(-value, width)}` : String(value).padStart(width, '0');
}

function formatPart(part: Exclude<Part, { kind: 'optional' }>, moment: Moment, offset: number): string {
  switch (part.kind) {
    case 'text':
      return part.text;
    case 'number':
      return padded(part.letter.value(moment), part.width);
    case 'shortYear':
      return padded(Math.abs(part.letter.value(moment)) % 100, 2);
    case 'fraction':
      return padded(part.letter.value(moment), 9).slice(0, part.width);
    case 'name':
      return part.names[part.letter.value(moment)];
    case 'offset': {
      if (offset === 0 && part.zero) return part.zero;
      const minutes = Math.floor(Math.abs(offset) / 60_000);
      const hours = (offset < 0 ? '-' : '+') + padded(Math.floor(minutes / 60), 2);
      return part.short && minutes % 60 === 0 ? hours : hours + (part.colon ? ':' : '') + padded(minutes % 60, 2);
    }
  }
}

function flatten(parts: readonly Part[]): Exclude<Part, { kind: 'optional' }>[] {
  return parts.flatMap((part) => (part.kind === 'optional' ? flatten(part.parts) : [part]));
}

/** Throws CONFIG_INVALID for a pattern that is not one. */
export function compilePattern(pattern: string, options: PatternOptions = {}): DatePattern {
  const parts = readPattern(pattern, options);
  const written = flatten(parts);
  const isUsual = /^yyyy-MM-dd HH:mm:ss(\.SSS)?$/.test(pattern);
  return {
    resolution: Math.min(
      MILLIS_PER_DAY,
      ...written.flatMap((part) => ('letter' in part ? part.letter.resolution : [])),
    ),
    hasOffset: written.some((part) => part.kind === 'offset'),
    format(wall: number, nanos = 0, offset = 0): string {
      const moment = momentOf(wall, nanos);
      let text = '';
      for (const part of written) text += formatPart(part, moment, offset);
      return text;
    },
    parse: (text, leniency = 'strict') =>
      (isUsual && text.length === pattern.length && parseUsualTimestamp(text)) || parseParts(parts, text, leniency),
  };
}
