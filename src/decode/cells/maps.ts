import type { BytesColumn, ListColumn, RowColumn } from '../../base/columns/index.js';
import type { Value } from '../../base/value.js';
import { endList, endRow } from './put.js';
import type { Target } from './target.js';

/** Up to this many keys are compared pair by pair, with no string made. */
const FEW_KEYS = 24;

function sameKey({ offsets, bytes }: BytesColumn, a: number, b: number): boolean {
  const length = offsets[a + 1] - offsets[a];
  if (length !== offsets[b + 1] - offsets[b]) return false;
  for (let i = length - 1; i >= 0; i--) if (bytes[offsets[a] + i] !== bytes[offsets[b] + i]) return false;
  return true;
}

function identityOf(key: Value): unknown {
  return typeof key === 'object' ? JSON.stringify(key) : key;
}

function hasRepeatedKey(key: Target, from: number, to: number): boolean {
  if (key.shape === 'string' && to - from <= FEW_KEYS) {
    for (let a = from + 1; a < to; a++) {
      for (let b = from; b < a; b++) if (sameKey(key.column as BytesColumn, a, b)) return true;
    }
    return false;
  }
  const seen = new Set<unknown>();
  for (let row = from; row < to; row++) seen.add(identityOf(key.column.get(row)));
  return seen.size < to - from;
}

export function endEntry(map: Target): void {
  endRow((map.column as ListColumn).elements as RowColumn);
}

/** Ends a MAP whose entries are already appended. A repeated key keeps its last value, as readers refuse repeats. */
export function endMap(map: Target): void {
  const column = map.column as ListColumn;
  const entries = column.elements as RowColumn;
  const from = column.offsets[column.length];
  if (hasRepeatedKey(map.children[0], from, entries.length)) {
    const kept = new Map<unknown, Value>();
    for (let row = from; row < entries.length; row++) {
      const entry = entries.get(row) as Value[];
      kept.set(identityOf(entry[0]), entry);
    }
    entries.truncate(from);
    for (const entry of kept.values()) entries.push(entry);
  }
  endList(map, entries.length - from);
}
