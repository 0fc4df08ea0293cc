import { z } from 'zod';
import { isSettings } from './draft.js';
import { connectorSchema } from './schema/connector.js';

/** The part of JSON Schema that describes our keys, with our own three marks. */
export interface Shape {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: unknown[];
  const?: unknown;
  properties?: Record<string, Shape>;
  required?: string[];
  additionalProperties?: Shape | boolean;
  items?: Shape;
  anyOf?: Shape[];
  oneOf?: Shape[];
  path?: boolean;
  secret?: boolean;
  quantity?: 'duration' | 'size';
}

let cached: Shape | undefined;

/** The connector as users write it. Loading, messages, `convert` and the reference all read this. */
export function connectorShape(): Shape {
  cached ??= z.toJSONSchema(connectorSchema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    // Zod leaves out the default of a key that holds a transform.
    override: ({ zodSchema: { _zod }, jsonSchema }) => {
      if (_zod.def.type === 'default') jsonSchema.default ??= _zod.def.defaultValue;
    },
  }) as Shape;
  return cached;
}

/** A union's members, or the shape itself. */
export function alternatives(shape: Shape | undefined): Shape[] {
  return shape ? ((shape.anyOf ?? shape.oneOf)?.flatMap(alternatives) ?? [shape]) : [];
}

export function typesOf(shape: Shape | undefined): string[] {
  return [...new Set(alternatives(shape).flatMap((each) => each.type ?? []))];
}

export function keysOf(shape: Shape | undefined): string[] {
  return [...new Set(alternatives(shape).flatMap((each) => Object.keys(each.properties ?? {})))];
}

/** The shape of a named key, of a map's entry, or of a list's element. */
export function childShape(shape: Shape | undefined, part: PropertyKey): Shape | undefined {
  for (const { properties, additionalProperties, items } of alternatives(shape)) {
    if (typeof part === 'number') {
      if (items) return items;
    } else if (properties && Object.hasOwn(properties, part)) return properties[part as string];
    else if (typeof additionalProperties === 'object') return additionalProperties;
  }
  return undefined;
}

export function shapeAt(path: readonly PropertyKey[]): Shape | undefined {
  return path.reduce<Shape | undefined>(childShape, connectorShape());
}

/** Every named key, dotted, parents first. */
export function allKeys(shape: Shape = connectorShape(), prefix = ''): string[] {
  return keysOf(shape).flatMap((name) => [
    prefix + name,
    ...allKeys(childShape(shape, name) as Shape, `${prefix}${name}.`),
  ]);
}

export interface TextSite {
  readonly path: readonly (string | number)[];
  readonly isPath: boolean;
  readonly isSecret: boolean;
  /** An entry of a map whose keys the user names, as Kafka's or Hadoop's properties. */
  readonly inMap: boolean;
}

type TextMapper = (text: string, site: TextSite) => string;

function mapBelow(value: unknown, shape: Shape | undefined, above: TextSite, change: TextMapper): unknown {
  const marked = (mark: 'path' | 'secret'): boolean => [shape, ...alternatives(shape)].some((each) => each?.[mark]);
  const site = { ...above, isPath: above.isPath || marked('path'), isSecret: above.isSecret || marked('secret') };
  const child = (item: unknown, part: string | number): unknown => {
    const inMap = typeof part === 'string' && !keysOf(shape).includes(part);
    return mapBelow(item, childShape(shape, part), { ...site, path: [...site.path, part], inMap }, change);
  };
  if (typeof value === 'string') return change(value, site);
  if (Array.isArray(value)) return value.map(child);
  if (!isSettings(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, child(item, name)]));
}

/** A copy of a connector, checked or not, with each text value changed. */
export function mapText<T extends object>(connector: T, change: TextMapper): T {
  const root = { path: [], isPath: false, isSecret: false, inMap: false };
  return mapBelow(connector, connectorShape(), root, change) as T;
}
