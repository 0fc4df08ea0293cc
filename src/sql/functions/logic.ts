import type { Value } from '../../base/value.js';
import { type Compiled, derive } from '../compiled.js';
import { BOOLEAN } from '../types.js';
import { type Call, type Definition, type Definitions, MANY, plain } from './call.js';
import { equality, junction, negated } from './comparison.js';

/** The result for the first condition that is true, or else the last result. Only that one is evaluated. */
export function choice(call: Call, conditions: readonly Compiled[], results: readonly Compiled[]): Compiled {
  const values = call.unify(results);
  return derive(values[0].type, [...conditions, ...values], (row) => {
    let index = 0;
    while (index < conditions.length && conditions[index].evaluate(row) !== true) index++;
    return index < values.length ? values[index].evaluate(row) : null;
  });
}

function connective(decisive: boolean): Definition {
  return (call) =>
    junction(
      decisive,
      call.args.map((_, index) => call.arg(index, BOOLEAN)),
    );
}

function is(expected: Value): Definition {
  return (call) => {
    const arg = expected === null ? call.args[0] : call.arg(0, BOOLEAN);
    return derive(BOOLEAN, [arg], (row) => arg.evaluate(row) === expected);
  };
}

function coalesce(least: number, most: number): Definition {
  return (call) => {
    call.expectCount(least, most);
    const args = call.unify(call.args);
    return derive(args[0].type, args, (row) => {
      for (const arg of args) {
        const value = arg.evaluate(row);
        if (value !== null) return value;
      }
      return null;
    });
  };
}

export const logicFunctions: Definitions = {
  AND: connective(false),
  OR: connective(true),
  NOT: plain([BOOLEAN], BOOLEAN, (value: boolean) => !value),
  'IS NULL': is(null),
  'IS NOT NULL': negated(is(null)),
  'IS TRUE': is(true),
  'IS NOT TRUE': negated(is(true)),
  'IS FALSE': is(false),
  'IS NOT FALSE': negated(is(false)),
  COALESCE: coalesce(1, MANY),
  IFNULL: coalesce(2, 2),
  IF: (call) => {
    call.expectCount(3);
    return choice(call, [call.arg(0, BOOLEAN)], call.args.slice(1));
  },
  NULLIF: (call) => {
    call.expectCount(2);
    const [value, other] = call.args;
    const isEqual = equality(call, value, other);
    return derive(value.type, call.args, (row) => (isEqual.evaluate(row) ? null : value.evaluate(row)));
  },
};
