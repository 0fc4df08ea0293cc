import { MAX_RECORD_BYTES } from '../../base/limits.js';
import type { Value } from '../../base/value.js';
import { lengthOf, sliceOf } from '../characters.js';
import { applied, type Compiled, EvaluationError } from '../compiled.js';
import { BOOLEAN, INT, STRING } from '../types.js';
import { type Call, type Definition, type Definitions, MANY, plain } from './call.js';

/** A count in a record must not be able to fill the memory. */
export function checkLength(length: number): void {
  if (length > MAX_RECORD_BYTES) throw new EvaluationError(`the result would be ${length} characters long`);
}

export function joined(parts: readonly string[], separator: string): string {
  checkLength(parts.reduce((length, part) => length + part.length + separator.length, 0));
  return parts.join(separator);
}

function texts(call: Call): Compiled[] {
  call.expectCount(1, MANY);
  return call.args.map((_, index) => call.arg(index, STRING));
}

const concat: Definition = (call) =>
  applied(STRING, texts(call), (parts: Value[]) => (parts.includes(null) ? null : joined(parts as string[], '')));

/** Counts from 1, or back from the end if `start` is negative. */
function substring(text: string, start: number, count = Number.POSITIVE_INFINITY): string | null {
  if (count < 0) return null;
  const from = start < 0 ? lengthOf(text) + start : Math.max(start - 1, 0);
  return from < 0 ? '' : sliceOf(text, from, from + count);
}

function trim(sides: { left?: boolean; right?: boolean }): Definition {
  const operation = (text: string, unwanted = ' '): string => {
    const characters = [...text];
    let [from, to] = [0, characters.length];
    while (sides.left && from < to && unwanted.includes(characters[from])) from++;
    while (sides.right && from < to && unwanted.includes(characters[to - 1])) to--;
    return to - from === characters.length ? text : characters.slice(from, to).join('');
  };
  return plain([STRING, STRING], STRING, operation, 1);
}

/** Flink pads by UTF-16 units. */
function pad(side: 'padStart' | 'padEnd'): Definition {
  return plain([STRING, INT, STRING], STRING, (text: string, length: number, filler: string) => {
    if (length < 0 || filler === '') return null;
    checkLength(length);
    return text.slice(0, length)[side](length, filler);
  });
}

/** Counts from 1, and gives 0 if `part` is not there. */
function locate(part: string, text: string, start = 1): number {
  if (part === '') return 1;
  const at = text.indexOf(part, sliceOf(text, 0, Math.max(start - 1, 0)).length);
  return at < 0 ? 0 : lengthOf(text.slice(0, at)) + 1;
}

function replace(text: string, part: string, replacement: string): string {
  const pieces = part === '' ? ['', ...text, ''] : text.split(part);
  checkLength(text.length + (pieces.length - 1) * (replacement.length - part.length));
  return pieces.join(replacement);
}

function overlay(text: string, part: string, start: number, count = part.length): string {
  if (start < 1 || start > text.length) return text;
  return text.slice(0, start - 1) + part + (count > 0 ? text.slice(start - 1 + count) : '');
}

function splitIndex(text: string, separator: string, index: number): string | null {
  return text === '' ? null : (text.split(separator || /\s/)[index] ?? null);
}

/** The separator may also be given as a character's code. */
const splitIndexCall: Definition = (call) => {
  if (call.args[1]?.type.kind !== 'INT') return plain([STRING, STRING, INT], STRING, splitIndex)(call);
  const byCode = (text: string, code: number, index: number): Value =>
    code < 1 || code > 255 ? null : splitIndex(text, String.fromCharCode(code), index);
  return plain([STRING, INT, INT], STRING, byCode)(call);
};

const mapped = (operation: (text: string) => string): Definition => plain([STRING], STRING, operation);
const substringCall = plain([STRING, INT, INT], STRING, substring, 1);
const lengthCall = plain([STRING], INT, lengthOf);
const locateCall = plain([STRING, STRING, INT], INT, locate, 1);
const trimCall = trim({ left: true, right: true });

export const textFunctions: Definitions = {
  '||': concat,
  CONCAT: concat,
  CONCAT_WS: (call) =>
    applied(STRING, texts(call), ([separator, ...parts]: (string | null)[]) =>
      separator === null
        ? null
        : joined(
            parts.filter((part) => part !== null),
            separator,
          ),
    ),
  SUBSTRING: substringCall,
  SUBSTR: substringCall,
  LEFT: plain([STRING, INT], STRING, (text: string, count: number) => sliceOf(text, 0, Math.max(count, 0))),
  RIGHT: plain([STRING, INT], STRING, (text: string, count: number) => (count > 0 ? sliceOf(text, -count) : '')),
  CHAR_LENGTH: lengthCall,
  CHARACTER_LENGTH: lengthCall,
  LOWER: mapped((text) => text.toLowerCase()),
  UPPER: mapped((text) => text.toUpperCase()),
  INITCAP: mapped((text) =>
    text.replace(/[A-Za-z0-9]+/g, (word) => word[0].toUpperCase() + word.slice(1).toLowerCase()),
  ),
  REVERSE: mapped((text) => [...text].reverse().join('')),
  TRIM: trimCall,
  BTRIM: trimCall,
  LTRIM: trim({ left: true }),
  RTRIM: trim({ right: true }),
  LPAD: pad('padStart'),
  RPAD: pad('padEnd'),
  REPLACE: plain([STRING, STRING, STRING], STRING, replace),
  OVERLAY: plain([STRING, STRING, INT, INT], STRING, overlay, 1),
  REPEAT: plain([STRING, INT], STRING, (text: string, count: number) => {
    checkLength(text.length * count);
    return text.repeat(Math.max(count, 0));
  }),
  POSITION: locateCall,
  LOCATE: locateCall,
  INSTR: plain([STRING, STRING], INT, (text: string, part: string) => locate(part, text)),
  STARTSWITH: plain([STRING, STRING], BOOLEAN, (text: string, part: string) => text.startsWith(part)),
  ENDSWITH: plain([STRING, STRING], BOOLEAN, (text: string, part: string) => text.endsWith(part)),
  SPLIT_INDEX: splitIndexCall,
  SPLIT: plain([STRING, STRING], { kind: 'ARRAY', element: STRING }, (text: string, separator: string) =>
    separator === '' ? [...text] : text.split(separator),
  ),
  CHR: plain([INT], STRING, (code: number) => (code < 0 ? '' : String.fromCharCode(code & 0xff))),
  ASCII: plain([STRING], INT, (text: string) => (text === '' ? 0 : Buffer.from(text.slice(0, 2)).readInt8(0))),
};
