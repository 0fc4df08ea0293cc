import { messageOf } from '../base/errors.js';
import { EvaluationError, quoted } from './compiled.js';

const SPACE = ' \\t\\n\\x0b\\f\\r';
const POSIX: Readonly<Record<string, string>> = {
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Upper: 'A-Z',
  Lower: 'a-z',
  XDigit: '0-9a-fA-F',
  Punct: '!-\\/:-@\\[-`\\{-~',
  Space: SPACE,
  Blank: ' \\t',
};
/** Java's `$` also matches before a last line break. */
const END = '(?=(?:\\r\\n|[\\n\\r])?(?![^]))';
const ANCHORS: Readonly<Record<string, string>> = { '\\A': '(?<![^])', '\\z': '(?![^])', '\\Z': END };
const ELEMENT = /\\Q(.*?)(?:\\E|$)|\\[pP]\{\w+\}|\\x\{\w+\}|\{\d+(?:,\d*)?\}|\\.|&&|./gsu;

/** A pattern that matches just this text. */
export function literally(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

function translateEscape(element: string, inClass: boolean): string {
  const name = element.slice(3, -1);
  const set = element.toLowerCase() === '\\s' ? SPACE : Object.hasOwn(POSIX, name) && POSIX[name];
  const isNegated = /^\\[SP]/.test(element);
  if (set && !inClass) return `[${isNegated ? '^' : ''}${set}]`;
  if (set && !isNegated) return set;
  if (element.startsWith('\\x{')) return `\\u{${name}}`;
  if (/^\\[pP]\{Is/.test(element)) return element.replace(/Is(?=\w{3})/, 'Script=').replace('Is', '');
  return ANCHORS[element] ?? (/^\\[A-Za-z0-9]/.test(element) ? element : literally(element.slice(1)));
}

function translate(pattern: string, multiline: boolean): string {
  let inClass = false;
  return pattern.replace(ELEMENT, (element: string, quotedText: string | undefined, at: number) => {
    if (quotedText !== undefined) return literally(quotedText);
    if (element.startsWith('\\')) return translateEscape(element, inClass);
    if (inClass) {
      if (element === '[' || element === '&&') throw new Error('a class within a class is not supported');
      // A hyphen beside a set such as \w is plain text to Java.
      const besideSet =
        /\\[wdsWDS]$/.test(pattern.slice(at - 2, at)) || /^\\[wdsWDS]/.test(pattern.slice(at + 1, at + 3));
      inClass = element !== ']';
      return element === '-' && besideSet ? '\\-' : element;
    }
    inClass = element === '[';
    if (element === '$' && !multiline) return END;
    return element === ']' || element === '}' ? literally(element) : element;
  });
}

/** Compiles a regular expression in Java's syntax. What JavaScript's engine cannot do the same way is refused. */
export function javaRegex(pattern: string, flags = ''): RegExp {
  const [prefix = '', inline = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  try {
    const source = translate(pattern.slice(prefix.length), inline.includes('m'));
    return new RegExp(source, [...new Set(`u${inline}${flags}`)].join(''));
  } catch (error) {
    const cause = messageOf(error).split(': ').pop()?.toLowerCase();
    throw new EvaluationError(`the regular expression ${quoted(pattern)} cannot be used: ${cause}`);
  }
}
