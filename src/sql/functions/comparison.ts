import type { BytesColumn } from '../../base/columns/index.js';
import type { TimeValue, Value } from '../../base/value.js';
import { compareText } from '../characters.js';
import { applied, type Compiled, derive, isConstant, strict } from '../compiled.js';
import {
  asDecimal,
  BOOLEAN,
  DOUBLE,
  isApproximate,
  isNested,
  isNumeric,
  isTemporal,
  isTimestamp,
  type TimeType,
  type Type,
} from '../types.js';
import { type Call, type Definition, type Definitions, MANY } from './call.js';

/** Negative, zero or positive; NaN where two values are unordered. */
type Comparator = (a: Value, b: Value) => number;

function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a === b) return 0;
  return a < b ? -1 : a > b ? 1 : Number.NaN;
}

/** Compares two values of one type. Nested values are only equal or not, and their nulls are equal. */
export const compareValues: Comparator = (a, b) => {
  if (a === null || b === null) return a === b ? 0 : Number.NaN;
  if (typeof a === 'string') return compareText(a, b as string);
  if (typeof a !== 'object') return compareNumbers(a as number, b as number);
  if (a instanceof Uint8Array) return Buffer.compare(a, b as Uint8Array);
  if ('millis' in a) return a.millis - (b as TimeValue).millis || a.nanos - (b as TimeValue).nanos;
  const other = b as Value[];
  return a.length === other.length && a.every((item, i) => compareValues(item, other[i]) === 0) ? 0 : Number.NaN;
};

/** Text stands for a time, and constant text for any scalar. */
function readAs(call: Call, text: Compiled, other: Type): Compiled {
  const fits = isTemporal(other) || (isConstant(text) && (isNumeric(other) || other.kind === 'BOOLEAN'));
  return text.type.kind === 'STRING' && fits ? call.convert(text, other) : text;
}

/** Both sides as one type, with no digit lost. Of an instant and a wall time, the right one's kind wins. */
function comparable(call: Call, left: Compiled, right: Compiled): Compiled[] {
  const sides = [readAs(call, left, right.type), readAs(call, right, left.type)];
  const types = sides.map((side) => side.type);
  if (types.every(isTimestamp) && types[0].kind !== types[1].kind) {
    return sides.map((side) => call.convert(side, { ...(types[1] as TimeType), precision: 9 }));
  }
  if (!types.some((type) => type.kind === 'DECIMAL') || !types.every(isNumeric)) return call.unify(sides);
  if (types.some(isApproximate)) return sides.map((side) => call.convert(side, DOUBLE));
  const scale = Math.max(...types.map((type) => asDecimal(type).scale));
  return sides.map((side) => call.convert(side, { kind: 'DECIMAL', precision: 76, scale }));
}

function compared(call: Call, left: Compiled, right: Compiled, holds: (order: number) => boolean): Compiled {
  return strict(BOOLEAN, comparable(call, left, right), (a: Value, b: Value) => holds(compareValues(a, b)));
}

/** `country = 'DE'`, the usual filter, on the column's bytes. */
function textEquality({ type, column }: Compiled, other: Compiled): Compiled['evaluate'] | undefined {
  const text = isConstant(other) ? other.evaluate(0) : null;
  if (type.kind !== 'STRING' || !column || typeof text !== 'string') return undefined;
  const wanted = Buffer.from(text);
  return (row) => {
    const { nulls, offsets, bytes } = column() as BytesColumn;
    if (nulls[row] === 1) return null;
    if (offsets[row + 1] - offsets[row] !== wanted.length) return false;
    for (let i = 0, at = offsets[row]; i < wanted.length; i++) if (bytes[at++] !== wanted[i]) return false;
    return true;
  };
}

export function equality(call: Call, left: Compiled, right: Compiled): Compiled {
  const quick = textEquality(left, right);
  return quick ? derive(BOOLEAN, [left, right], quick) : compared(call, left, right, (order) => order === 0);
}

function ordering(holds: (order: number) => boolean): Definition {
  return (call) => {
    if (call.args.some((arg) => isNested(arg.type))) throw call.mismatch();
    return compared(call, call.args[0], call.args[1], holds);
  };
}

/** AND or OR in three-valued logic. It stops at the first `decisive` value. */
export function junction(decisive: boolean, terms: readonly Compiled[]): Compiled {
  return derive(BOOLEAN, terms, (row) => {
    let result: Value = !decisive;
    for (const term of terms) {
      const value = term.evaluate(row);
      if (value === decisive) return decisive;
      if (value === null) result = null;
    }
    return result;
  });
}

export function negated(definition: Definition): Definition {
  return (call) => strict(BOOLEAN, [definition(call)], (value: boolean) => !value);
}

const isIn: Definition = (call) => {
  const [value, ...choices] = call.args;
  const sides = choices.map((choice) => comparable(call, value, choice));
  const isPlain = /^(STRING|INT|BIGINT)$/.test(value.type.kind);
  if (!isPlain || !sides.every(([own, choice]) => own.type.kind === value.type.kind && isConstant(choice))) {
    return junction(
      true,
      choices.map((choice) => equality(call, value, choice)),
    );
  }
  const set = new Set(sides.map(([, choice]) => choice.evaluate(0)));
  return strict(BOOLEAN, [value], (own: Value) => set.has(own) || (set.has(null) ? null : false));
};

const between: Definition = (call) => {
  const [value, low, high] = call.args;
  return junction(false, [
    compared(call, value, low, (order) => order >= 0),
    compared(call, value, high, (order) => order <= 0),
  ]);
};

const same: Definition = (call) =>
  applied(BOOLEAN, comparable(call, call.args[0], call.args[1]), ([a, b]) => compareValues(a, b) === 0);

const equal: Definition = (call) => equality(call, call.args[0], call.args[1]);

function extreme(sign: 1 | -1): Definition {
  return (call) => {
    call.expectCount(1, MANY);
    const args = call.unify(call.args);
    if (isNested(args[0].type)) throw call.mismatch();
    const pick = (best: Value, value: Value): Value => (compareValues(value, best) * sign > 0 ? value : best);
    return applied(args[0].type, args, (values: Value[]) => (values.includes(null) ? null : values.reduce(pick)));
  };
}

export const comparisonFunctions: Definitions = {
  '=': equal,
  '<>': negated(equal),
  '<': ordering((order) => order < 0),
  '<=': ordering((order) => order <= 0),
  '>': ordering((order) => order > 0),
  '>=': ordering((order) => order >= 0),
  IN: isIn,
  'NOT IN': negated(isIn),
  BETWEEN: between,
  'NOT BETWEEN': negated(between),
  'IS NOT DISTINCT FROM': same,
  'IS DISTINCT FROM': negated(same),
  GREATEST: extreme(1),
  LEAST: extreme(-1),
};
