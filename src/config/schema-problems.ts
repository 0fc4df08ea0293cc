import type { z } from 'zod';
import { nearest } from '../base/nearest.js';
import { firstFaults, listChoices, type Problem } from './problems.js';
import { allKeys, alternatives, keysOf, type Shape, shapeAt } from './shape.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a section of keys',
};

function choicesOf(shape: Shape): unknown[] | undefined {
  return shape.enum ?? (shape.const === undefined ? undefined : [shape.const]);
}

function expectation(shape: Shape | undefined): string {
  const words = alternatives(shape).flatMap((each) => choicesOf(each) ?? TYPE_WORDS[String(each.type)] ?? []);
  return listChoices([...new Set(words)]);
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'a section of keys' : JSON.stringify(value);
}

function unknownKeyFix(path: Path, name: string): string {
  const siblings = keysOf(shapeAt(path));
  const elsewhere = allKeys().filter((key) => `.${key}`.endsWith(`.${name}`));
  const near = nearest(name, siblings);
  if (near !== undefined && (elsewhere.length === 0 || near.toLowerCase() === name.toLowerCase())) {
    return `Did you mean ${near}?`;
  }
  if (elsewhere.length > 0) {
    const homes = elsewhere.map((key) => (key === name ? 'the top level' : key.slice(0, -name.length - 1)));
    if (name.includes('.')) return `Write it as nested keys: ${name.replaceAll('.', ', then indented ')}.`;
    return `Move it to ${listChoices(homes.slice(0, 4))}, and check its indentation.`;
  }
  const far = nearest(name, new Set(allKeys().map((key) => key.slice(key.lastIndexOf('.') + 1))));
  if (far !== undefined) return `Did you mean ${allKeys().find((key) => `.${key}`.endsWith(`.${far}`))}?`;
  return `Remove it. The keys here are ${siblings.join(', ')}.`;
}

function wrongValue(path: Path, value: unknown): Problem {
  const key = path.join('.');
  const shape = shapeAt(path);
  const about = shape?.description ? ` ${shape.description}` : '';
  if (value === undefined) return { key, message: 'this key is missing', fix: `Add it.${about}` };
  if (value === null) return { key, message: 'this key has no value', fix: `Give it ${expectation(shape)}.` };
  const choices = alternatives(shape).flatMap((each) => choicesOf(each) ?? []);
  const near = typeof value === 'string' ? nearest(value, choices.map(String)) : undefined;
  return {
    key,
    message: `expected ${expectation(shape)}, found ${shape?.secret ? 'something else' : describeValue(value)}`,
    fix: near === undefined ? `Change the value.${about}` : `Did you mean ${near}?`,
  };
}

/** The member of a union that the user meant: one that took the value's type, and found the fewest faults. */
function meantBranch(branches: readonly Issue[][]): Issue[] | undefined {
  const isMismatch = (issue: Issue): boolean =>
    issue.path.length === 0 && ['invalid_type', 'invalid_value', 'invalid_union'].includes(issue.code);
  return branches.filter((issues) => !issues.some(isMismatch)).sort((a, b) => a.length - b.length)[0];
}

function problemsOf(issue: Issue, above: Path, input: unknown): Problem[] {
  const path = [...above, ...issue.path];
  const key = path.join('.');
  const value = path.reduce((parent, part) => (parent as Record<PropertyKey, unknown> | null)?.[part], input);
  const fix = `Change the value. ${shapeAt(path)?.description ?? ''}`.trim();
  switch (issue.code) {
    case 'unrecognized_keys':
      return firstFaults(issue.keys).map((name) => ({
        key: [...path, name].join('.'),
        message: 'unknown key',
        fix: unknownKeyFix(path, name),
      }));
    case 'invalid_union':
      return meantBranch(issue.errors)?.flatMap((each) => problemsOf(each, path, input)) ?? [wrongValue(path, value)];
    case 'invalid_type':
    case 'invalid_value':
      return [wrongValue(path, value)];
    case 'too_small':
    case 'too_big': {
      const [relation, limit] =
        issue.code === 'too_small'
          ? [issue.inclusive ? 'at least' : 'above', issue.minimum]
          : [issue.inclusive ? 'at most' : 'below', issue.maximum];
      const subject = typeof value === 'number' ? 'it' : 'its length';
      return [{ key, message: `${subject} must be ${relation} ${limit}`, fix }];
    }
    default:
      return [{ key, message: issue.message, fix }];
  }
}

/** Zod's issues in our words. A key that is missing only because it is misspelt is reported once. */
export function schemaProblems(issues: readonly Issue[], input: unknown): Problem[] {
  const problems = firstFaults(issues).flatMap((issue) => problemsOf(issue, [], input));
  const meant = new Set(
    problems.map(({ key, fix }) => key.replace(/[^.]*$/, () => /^Did you mean (\w+)\?$/.exec(fix ?? '')?.[1] ?? '')),
  );
  return problems.filter(({ key, message }) => message !== 'this key is missing' || !meant.has(key));
}
