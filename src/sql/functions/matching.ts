import type { Value } from '../../base/value.js';
import { constant, EvaluationError, quoted, strict } from '../compiled.js';
import { javaRegex, literally } from '../java-regex.js';
import { BOOLEAN, INT, STRING, type Type } from '../types.js';
import type { Definition, Definitions } from './call.js';
import { negated } from './comparison.js';
import { checkLength } from './text.js';

/** Finds each run between two `%` at its first place, so no pattern makes it backtrack. */
function likeMatcher(pattern: string, escapeCharacter: string): (text: string) => boolean {
  const runs = [''];
  const characters = [...pattern];
  for (let i = 0; i < characters.length; i++) {
    const character = characters[i];
    if (character === escapeCharacter) {
      if (++i === characters.length) throw new EvaluationError(`the pattern ${quoted(pattern)} ends in its escape`);
      runs[runs.length - 1] += literally(characters[i]);
    } else if (character === '%') runs.push('');
    else runs[runs.length - 1] += character === '_' ? '.' : literally(character);
  }
  const finders = runs.map(
    (run, i) => new RegExp(`${i === 0 ? '^' : ''}${run}${i === runs.length - 1 ? '$' : ''}`, 'gsu'),
  );
  return (text) => {
    let at = 0;
    return finders.every((finder) => {
      finder.lastIndex = at;
      const found = finder.test(text);
      at = finder.lastIndex;
      return found;
    });
  };
}

function similarMatcher(pattern: string, escapeCharacter: string): (text: string) => boolean {
  const element = new RegExp(
    `${escapeCharacter ? `${literally(escapeCharacter)}(.)|` : '()(?!)|'}\\[.*?\\]|[%_.^$\\\\]`,
    'gsu',
  );
  const source = pattern.replace(element, (text: string, escaped: string | undefined) => {
    if (escaped) return literally(escaped);
    if (text.startsWith('[')) return text;
    return text === '%' ? '.*' : text === '_' ? '.' : literally(text);
  });
  const regex = javaRegex(`\\A(?:${source.replaceAll('\\u{', '\\x{')})\\z`, 's');
  return (text) => regex.test(text);
}

function matching(matcherOf: typeof likeMatcher): Definition {
  return (call) => {
    const escapeCharacter = call.args.length > 2 ? String(call.fixed(2, STRING)) : '';
    const pattern = call.arg(1, STRING);
    const matchers = call.prepared(pattern, (text) => matcherOf(text, escapeCharacter));
    return strict(BOOLEAN, [call.arg(0, STRING), pattern], (text: string, own: string) => matchers(own)(text));
  };
}

/** A function of text, a regular expression and perhaps one more argument, which `fallback` makes optional. */
function withRegex(
  result: Type,
  flags: string,
  operation: (text: string, regex: RegExp, extra: never) => Value,
  extra?: { type: Type; fallback?: Value },
): Definition {
  return (call) => {
    call.expectCount(extra && extra.fallback === undefined ? 3 : 2, extra ? 3 : 2);
    const args = [call.arg(0, STRING), call.arg(1, STRING)];
    if (extra) args.push(call.args.length > 2 ? call.arg(2, extra.type) : constant(extra.type, extra.fallback ?? null));
    const regexes = call.prepared(args[1], (pattern) => javaRegex(pattern, flags));
    return strict(result, args, (text: string, pattern: string, more: never) =>
      operation(text, regexes(pattern), more),
    );
  };
}

function replaceAll(text: string, regex: RegExp, replacement: string): string {
  let length = text.length;
  return text.replace(regex, (match) => {
    length += replacement.length - match.length;
    checkLength(length);
    return replacement;
  });
}

export const matchingFunctions: Definitions = {
  LIKE: matching(likeMatcher),
  'NOT LIKE': negated(matching(likeMatcher)),
  'SIMILAR TO': matching(similarMatcher),
  'NOT SIMILAR TO': negated(matching(similarMatcher)),
  REGEXP: withRegex(BOOLEAN, '', (text, regex) => regex.test(text)),
  REGEXP_EXTRACT: withRegex(STRING, '', (text, regex, group: number) => regex.exec(text)?.[group] ?? null, {
    type: INT,
    fallback: 0,
  }),
  // As in Flink, the replacement is plain text: `$1` is not a group.
  REGEXP_REPLACE: withRegex(STRING, 'g', replaceAll, {
    type: STRING,
  }),
};
