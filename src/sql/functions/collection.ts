import type { SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import { applied, type Compiled, strict } from '../compiled.js';
import { BOOLEAN, commonType, INT, isStorable, STRING, type Type } from '../types.js';
import { type Call, type Definition, type Definitions, MANY } from './call.js';
import { compareValues } from './comparison.js';
import { joined } from './text.js';

type Entry = readonly Value[];

/** A bare NULL among nothing else is taken as text, which casts to any scalar. */
function storable(call: Call, type: Type): SqlType {
  if (type.kind === 'INTERVAL') throw call.mismatch();
  return isStorable(type) ? type : STRING;
}

function ofKind<Kind extends 'ARRAY' | 'MAP'>(call: Call, kind: Kind): Extract<SqlType, { kind: Kind }> {
  return call.checked(0, (type) => type.kind === kind, kind).type as Extract<SqlType, { kind: Kind }>;
}

/** The second argument, to be looked for among values of `type`. */
function sought(call: Call, type: SqlType): Compiled {
  if (!commonType(type, call.args[1].type)) throw call.mismatch();
  return call.convert(call.args[1], type);
}

const map: Definition = (call) => {
  if (call.args.length === 0 || call.args.length % 2 === 1) {
    throw call.refuse('MAP needs a value for each key', "Write it as MAP['a', 1, 'b', 2].");
  }
  const [keys, values] = [0, 1].map((side) => call.unify(call.args.filter((_, i) => i % 2 === side)));
  const type: SqlType = { kind: 'MAP', key: storable(call, keys[0].type), value: storable(call, values[0].type) };
  return applied(type, [...keys, ...values], (all: Value[]) => {
    const entries: Value[][] = [];
    for (let i = 0; i < keys.length; i++) {
      const earlier = entries.find(([key]) => compareValues(key, all[i]) === 0);
      if (earlier) earlier[1] = all[keys.length + i];
      else entries.push([all[i], all[keys.length + i]]);
    }
    return entries;
  });
};

/** An array counts from 1. An index or key that is not there gives null. */
const item: Definition = (call) => {
  call.expectCount(2);
  const [collection] = call.args;
  const { type } = collection;
  if (type.kind === 'MAP') {
    const find = (entries: Entry[], key: Value): Value =>
      entries.findLast((entry) => compareValues(entry[0], key) === 0)?.[1] ?? null;
    return strict(type.value, [collection, sought(call, type.key)], find);
  }
  if (type.kind !== 'ARRAY')
    throw call.refuse(`[ ] needs an ARRAY or a MAP, not ${type.kind}`, "A ROW's field is a.b.", 0);
  const index = call.arg(1, INT);
  if (index.dependsOn === 'nothing' && index.evaluate(0) === 0)
    throw call.refuse('arrays count from 1', 'Use [1] for the first element.', 1);
  return strict(type.element, [collection, index], (elements: Value[], n: number) => elements[n - 1] ?? null);
};

function mapSide(side: 0 | 1): Definition {
  return (call) => {
    call.expectCount(1);
    const { key, value } = ofKind(call, 'MAP');
    const type: SqlType = { kind: 'ARRAY', element: side === 0 ? key : value };
    return strict(type, call.args, (entries: Entry[]) => entries.map((entry) => entry[side]));
  };
}

export const collectionFunctions: Definitions = {
  ARRAY: (call) => {
    call.expectCount(1, MANY);
    const elements = call.unify(call.args);
    return applied({ kind: 'ARRAY', element: storable(call, elements[0].type) }, elements, (values) => values);
  },
  MAP: map,
  ROW: (call) => {
    call.expectCount(1, MANY);
    const fields = call.args.map((arg, i) => ({ name: `EXPR$${i}`, type: storable(call, arg.type) }));
    return applied({ kind: 'ROW', fields }, call.args, (values) => values);
  },
  ITEM: item,
  CARDINALITY: (call) => {
    call.expectCount(1);
    const list = call.checked(0, ({ kind }) => kind === 'ARRAY' || kind === 'MAP', 'an ARRAY or a MAP');
    return strict(INT, [list], (elements: Value[]) => elements.length);
  },
  MAP_KEYS: mapSide(0),
  MAP_VALUES: mapSide(1),
  ARRAY_CONTAINS: (call) => {
    call.expectCount(2);
    const args = [call.args[0], sought(call, ofKind(call, 'ARRAY').element)];
    return applied(BOOLEAN, args, ([elements, wanted]: (Value[] | null)[]) =>
      elements === null ? null : elements.some((element) => compareValues(element, wanted) === 0),
    );
  },
  ARRAY_JOIN: (call) => {
    call.expectCount(2, 3);
    if (ofKind(call, 'ARRAY').element.kind !== 'STRING') throw call.mismatch();
    const args = call.args.map((arg, index) => (index === 0 ? arg : call.arg(index, STRING)));
    return strict(STRING, args, (elements: (string | null)[], separator: string, forNull?: string) =>
      joined(
        elements.flatMap((element) => element ?? forNull ?? []),
        separator,
      ),
    );
  },
};
