import { MAX_NESTING } from '../base/limits.js';

export interface HiveField {
  /** Empty within an array or a map. */
  readonly name: string;
  readonly type: HiveType;
}

export interface HiveType {
  readonly name: string;
  /** A decimal's precision and scale, or a varchar's length. */
  readonly sizes?: readonly number[];
  readonly children?: readonly HiveField[];
  /** For a string of ours, the most characters that it holds. */
  readonly longest?: number;
}

export function formatHiveType({ name, sizes, children }: HiveType): string {
  if (!children) return sizes ? `${name}(${sizes.join(',')})` : name;
  const parts = children.map((child) => (child.name ? `${child.name}:` : '') + formatHiveType(child.type));
  return `${name}<${parts.join(',')}>`;
}

function splitAtTopCommas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if ('<('.includes(character)) depth++;
    if ('>)'.includes(character)) depth--;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

/** Text that is no known form becomes a type of that name, which matches only itself. */
export function parseHiveType(text: string, depth = 0): HiveType {
  const [, outer, bracket, inner] = /^\s*(\w+)\s*([<(])(.*)[>)]\s*$/s.exec(text) ?? [];
  const name = (outer ?? text).trim().toLowerCase();
  if (depth > MAX_NESTING) return { name: text };
  if (bracket === undefined) return name === 'decimal' ? { name, sizes: [10, 0] } : { name };
  if (bracket === '(') {
    const [first, second = 0] = inner.split(',').map(Number);
    return { name, sizes: name === 'decimal' ? [first, second] : [first] };
  }
  const children = splitAtTopCommas(inner).map((part) => {
    const colon = name === 'struct' ? part.indexOf(':') : -1;
    return { name: part.slice(0, Math.max(0, colon)).trim(), type: parseHiveType(part.slice(colon + 1), depth + 1) };
  });
  return { name, children };
}

const BOUNDED_TEXT = ['char', 'varchar'];
const FAMILIES = [
  ['tinyint', 'smallint', 'int', 'bigint'],
  ['float', 'double'],
];

function widerScalar(theirs: HiveType, ours: HiveType): HiveType | undefined {
  const family = FAMILIES.find((names) => names.includes(theirs.name) && names.includes(ours.name));
  if (family) return family.indexOf(ours.name) > family.indexOf(theirs.name) ? ours : theirs;
  const [theirSize, theirScale] = theirs.sizes ?? [];
  if (theirs.name === 'string' && BOUNDED_TEXT.includes(ours.name)) return theirs;
  if (ours.name === 'string' && BOUNDED_TEXT.includes(theirs.name)) {
    return ours.longest !== undefined && ours.longest <= theirSize ? theirs : ours;
  }
  if (theirs.name !== ours.name) return undefined;
  const [ourSize, ourScale] = ours.sizes ?? [];
  if (ourScale !== theirScale) return undefined;
  return ourSize > theirSize ? ours : theirs;
}

/** Called with the path of a column that no type can cover, and what is wrong with it. It throws. */
export type Conflict = (column: string, why: string) => never;

/** The table's fields, widened to hold ours, and then those that only we have. */
export function coverFields<Field extends HiveField>(
  theirs: readonly Field[],
  ours: readonly Field[],
  byPosition: boolean,
  conflict: Conflict,
): Field[] {
  const sameName = (a: Field, b: Field): boolean => a.name.toLowerCase() === b.name.toLowerCase();
  const kept = theirs.map((field, i) => {
    const own = byPosition ? ours[i] : ours.find((other) => sameName(field, other));
    if (!own) return field;
    if (!sameName(field, own)) {
      conflict(
        field.name,
        `is at place ${i + 1}, where the files hold ${own.name}, and this format is read by position`,
      );
    }
    const within: Conflict = (column, why) => conflict([field.name, column].filter(Boolean).join('.'), why);
    return { ...field, type: coverType(field.type, own.type, byPosition, within) };
  });
  const added = byPosition ? ours.slice(theirs.length) : ours.filter((a) => !theirs.some((b) => sameName(a, b)));
  return [...kept, ...added];
}

function coverType(theirs: HiveType, ours: HiveType, byPosition: boolean, conflict: Conflict): HiveType {
  const clash = (): never => conflict('', `is ${formatHiveType(theirs)}, but the files hold ${formatHiveType(ours)}`);
  const { children } = ours;
  if (!children || !theirs.children) return widerScalar(theirs, ours) ?? clash();
  if (theirs.name !== ours.name) return clash();
  if (ours.name === 'struct')
    return { ...theirs, children: coverFields(theirs.children, children, byPosition, conflict) };
  if (theirs.children.length !== children.length) return clash();
  const covered = theirs.children.map(({ type }, i) => coverType(type, children[i].type, byPosition, conflict));
  return { ...theirs, children: covered.map((type) => ({ name: '', type })) };
}
