import { EvaluationError, quoted } from './compiled.js';

export interface JsonPath {
  /** In lax mode a path that leads nowhere is empty; in strict mode it is an error. */
  readonly lax: boolean;
  readonly steps: readonly (string | number)[];
}

const STEP = /\.?\[\s*(?:(-?\d+)|'([^']*)'|"([^"]*)")\s*\]|\.([^.[\s*]+)/y;

/** Takes `$`, `.name`, `['name']` and `[0]`. */
export function parseJsonPath(text: string): JsonPath {
  const [, mode, rest] = /^\s*(?:(lax|strict)\s+)?(.*)$/is.exec(text.trimEnd()) as string[];
  const path = rest.startsWith('$') ? rest.slice(1) : `.${rest}`;
  const steps: (string | number)[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < path.length; ) {
    const match = STEP.exec(path);
    if (!match) throw new EvaluationError(`the JSON path ${quoted(text)} may hold only $, .name, ['name'] and [0]`);
    steps.push(match[1] === undefined ? (match[2] ?? match[3] ?? match[4]) : Number(match[1]));
  }
  return { lax: mode?.toLowerCase() === 'lax', steps };
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** The texts of an array's elements, or of an object's keys and values in turn. */
function membersOf(json: string): string[] {
  const members: string[] = [];
  let [start, depth] = [1, 0];
  for (let at = 1; at < json.length; at++) {
    const character = json[at];
    if (character === '"') at = endOfString(json, at) - 1;
    else if (character === '{' || character === '[') depth++;
    else if (depth > 0) depth -= character === '}' || character === ']' ? 1 : 0;
    else if (character === ',' || character === ':' || at === json.length - 1) {
      members.push(json.slice(start, at).trim());
      start = at + 1;
    }
  }
  return members[0] === '' ? [] : members;
}

/** The text of the value at the path in valid JSON. It is text because JSON.parse would lose a long number's digits. */
export function findJson(json: string, { steps }: JsonPath): string | undefined {
  let found: string | undefined = json.trim();
  for (const step of steps) {
    if (found?.[0] !== (typeof step === 'number' ? '[' : '{')) return undefined;
    const members = membersOf(found);
    if (typeof step === 'number') found = members.at(step);
    else found = members.findLast((_, i) => i % 2 === 1 && JSON.parse(members[i - 1]) === step);
  }
  return found;
}

/** Without the white space between tokens. */
export function compactJson(json: string): string {
  let compact = '';
  for (let at = 0; at < json.length; ) {
    const end = json[at] === '"' ? endOfString(json, at) : at + 1;
    if (json[at] > ' ') compact += json.slice(at, end);
    at = end;
  }
  return compact;
}
