// `npm run reference`: writes the JSON Schema and the key reference from the connector's zod schema.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { OVERRIDES } from '../src/config/overrides.js';
import { alternatives, childShape, connectorShape, keysOf, type Shape, typesOf } from '../src/config/shape.js';

const VARIABLE = { type: 'string', pattern: '\\$\\{' };

function mapValues<T, U>(record: Record<string, T>, change: (value: T) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}

/** The loader takes more than the model does: `${NAME}` for any value, digits as text, and one item as a list. */
function asTyped({ path: _path, secret: _secret, quantity: _quantity, ...shape }: Shape): object {
  const { description, default: fallback, ...rules } = shape;
  const { properties, additionalProperties, items, anyOf, oneOf } = shape;
  const about = { description, default: fallback };
  const members = anyOf ?? oneOf;
  if (members) return { ...about, anyOf: members.map(asTyped) };
  if (items) return { ...about, anyOf: [{ ...rules, items: asTyped(items) }, asTyped(items)] };
  if (shape.type === 'object') {
    const others = typeof additionalProperties === 'object' ? asTyped(additionalProperties) : additionalProperties;
    return { ...shape, properties: properties && mapValues(properties, asTyped), additionalProperties: others };
  }
  if (shape.type === undefined) return shape;
  const isFreeText = shape.type === 'string' && Object.keys(rules).length === 1;
  return isFreeText ? { ...about, type: ['string', 'number', 'boolean'] } : { ...about, anyOf: [rules, VARIABLE] };
}

export function jsonSchema(): string {
  const schema = { title: 'kafka-hdfs-sink connector', ...asTyped(connectorShape()) };
  return `${JSON.stringify({ ...schema, patternProperties: { '^(x-|\\$schema$)': {} } }, null, 2)}\n`;
}

const TYPE_WORDS: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'section' };

function code(value: unknown): string {
  const isPlain = typeof value === 'string' && /^[!-~]+$/.test(value);
  return `\`${isPlain ? value : JSON.stringify(value)}\``;
}

function valuesOf(shape: Shape): string {
  if (shape.quantity) return shape.quantity;
  const words = alternatives(shape).flatMap((each) => {
    const choices = each.enum ?? (each.const === undefined ? undefined : [each.const]);
    if (choices) return choices.map(code);
    if (each.type === 'array') return 'list';
    if (each.type === 'object' && !each.properties) return 'map';
    return typesOf(each).map((type) => (type === 'string' && shape.path ? 'path' : (TYPE_WORDS[type] ?? type)));
  });
  return [...new Set(words)].join(', ') + (shape.secret ? ' (secret)' : '');
}

function row(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [row(head), row(head.map(() => '---')), ...rows.map(row)].join('\n');
}

function isRequired(parent: Shape, name: string): boolean {
  return alternatives(parent).every(({ properties, required }) => !properties || required?.includes(name));
}

/** A section's table, then its subsections'. One that repeats an earlier section points to it. */
function sections(shape: Shape, path: string, seen: Map<string, string>): string[] {
  const entry = alternatives(shape).find((each) => typeof each.additionalProperties === 'object');
  if (entry) return sections(entry.additionalProperties as Shape, `${path}.NAME`, seen);
  const children = keysOf(shape).map((name) => [name, childShape(shape, name) as Shape] as const);
  if (children.length === 0) return [];
  const heading = path === '' ? '## Top level' : `${path.includes('.') ? '###' : '##'} \`${path}\``;
  const content = JSON.stringify(children);
  const twin = seen.get(content);
  if (twin) return [heading, `The same keys as \`${twin}\`.`];
  seen.set(content, path);
  const rows = children.map(([name, child]) => {
    const hasDefault = child.default !== undefined && JSON.stringify(child.default) !== '{}';
    const fallback = hasDefault ? code(child.default) : isRequired(shape, name) ? 'required' : '';
    return [code(name), valuesOf(child), fallback, child.description ?? 'See its table below.'];
  });
  const below = children.flatMap(([name, child]) => sections(child, path === '' ? name : `${path}.${name}`, seen));
  return [heading, table(['Key', 'Value', 'Default', 'Meaning'], rows), ...below];
}

export function reference(): string {
  const overrides = OVERRIDES.map(({ flag, variable, key }) => [`--${flag}`, variable, key].map(code));
  return `${[
    '# Configuration reference',
    '<!-- Written by `npm run reference` from src/config/schema. Edit the schema, not this page. -->',
    'Every key of a connector file. [Configuration](configuration.md) explains the file, its units and its variables.',
    ...sections(connectorShape(), '', new Map()),
    '## Flags and environment variables',
    'A flag wins over its variable, which wins over the file. They apply to every kind of job file.',
    table(['Flag', 'Variable', 'Sets'], overrides),
  ].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(new URL('../connector.schema.json', import.meta.url), jsonSchema());
  writeFileSync(new URL('../docs/reference.md', import.meta.url), reference());
}
