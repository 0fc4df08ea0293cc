import { hasCode, type SinkError } from '../base/errors.js';
import { Draft, reservedName, type Settings } from './draft.js';
import type { JobText } from './job-text.js';
import { throwIfAny } from './problems.js';
import { childShape, connectorShape, type Shape, typesOf } from './shape.js';
import type { Variables } from './variables.js';

export interface ScalarNode {
  readonly kind: 'scalar';
  readonly offset: number;
  /** As it was typed, so that a password of `0123` stays whole. */
  readonly text: string;
  /** As YAML or JSON reads it. */
  readonly value: string | number | boolean | null;
}

export interface Entry {
  readonly name: string;
  readonly offset: number;
  readonly node: TreeNode;
}

export interface MapNode {
  readonly kind: 'map';
  readonly offset: number;
  readonly entries: readonly Entry[];
}

/** A YAML or JSON document, in which each part knows its place in the file. */
export type TreeNode =
  ScalarNode | MapNode | { readonly kind: 'list'; readonly offset: number; readonly items: readonly TreeNode[] };

/** Refuses a key that is given twice, since one of its values would be dropped unseen. */
export function mapNode(file: JobText, offset: number, entries: readonly Entry[]): MapNode {
  const seen = new Map<string, number>();
  for (const entry of entries) {
    if (entry.name === '__proto__') throw reservedName(file.place(entry.offset));
    const first = seen.get(entry.name);
    if (first !== undefined) {
      const message = `${entry.name} is given twice; the first is at ${file.place(first)}`;
      throw file.error(entry.offset, message, 'Remove one of them.');
    }
    seen.set(entry.name, entry.offset);
  }
  return { kind: 'map', offset, entries };
}

/** Reads text as the type that the key takes. What fits none is left for the schema to refuse. */
function typed(text: string, value: ScalarNode['value'], shape: Shape | undefined): unknown {
  const types = typesOf(shape);
  const takesNumber = types.includes('number') || types.includes('integer');
  if (types.length === 0) return value;
  if (types.includes('string')) {
    const fits = typeof value === 'boolean' ? types.includes('boolean') : takesNumber;
    return fits && String(value) === text ? value : text;
  }
  if (types.includes('boolean') && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (takesNumber && /^-?\d+(\.\d+)?$/.test(text.trim())) return Number(text);
  if (types.includes('array')) return [typed(text, value, childShape(shape, 0))];
  return value;
}

/** Fills in variables, which only ever become single values, and notes each key's place. */
export function draftFromTree(file: JobText, root: MapNode, variables: Variables): Draft {
  const draft = new Draft(file.place(root.offset));
  const errors: SinkError[] = [];

  function scalar(node: ScalarNode, shape: Shape | undefined): unknown {
    // A key with nothing after it is ambiguous, so it stays null for the schema to report. `null` unsets a key.
    if (node.value === null) return node.text === '' || typesOf(shape).includes('null') ? null : undefined;
    if (/^[“”„‘’].*[“”‘’]$/s.test(node.text) && file.text[node.offset] === node.text[0]) {
      throw file.error(node.offset, 'this value is in curly quotes', 'Use straight quotes, or none.');
    }
    const text = variables.expand(node.text, file.place(node.offset));
    if (text === node.text) return typed(text, node.value, shape);
    return text === '' ? undefined : typed(text, text, shape);
  }

  function child(node: TreeNode, shape: Shape | undefined, key: string, offset: number): unknown {
    draft.locate(key, { place: file.place(offset) });
    if (node.kind === 'map') return section(node, shape, `${key}.`);
    if (node.kind === 'list') {
      const items = node.items.map((item, index) => child(item, childShape(shape, 0), `${key}.${index}`, item.offset));
      return items.filter((item) => item !== undefined);
    }
    try {
      return scalar(node, shape);
    } catch (error) {
      if (!hasCode(error, 'CONFIG_INVALID')) throw error;
      errors.push(draft.error({ key, message: error.message, fix: error.fix }));
      return undefined;
    }
  }

  function section(node: MapNode, shape: Shape | undefined, prefix: string): Settings {
    const settings: Settings = {};
    for (const entry of node.entries) {
      const entryShape = childShape(shape, entry.name);
      const value = child(entry.node, entryShape, prefix + entry.name, entry.offset);
      // An unknown key or a column must not vanish for want of a value: null has the schema report it.
      const mayBeUnset = entryShape !== undefined && !/^(schema|sink\.columns|sink\.partitionBy)\.$/.test(prefix);
      if (value !== undefined || !mayBeUnset) settings[entry.name] = value ?? null;
    }
    return settings;
  }

  Object.assign(draft.input, section(root, connectorShape(), ''));
  throwIfAny(errors);
  return draft;
}
