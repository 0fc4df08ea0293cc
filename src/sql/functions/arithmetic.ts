import { narrowing } from '../cast-number.js';
import { type Compiled, EvaluationError, strict } from '../compiled.js';
import { decimalOf, divideRounding, type Exact, fitDecimal, pow10, rescale } from '../decimal.js';
import { asDecimal, type DecimalType, DOUBLE, isApproximate, isInteger, isNumeric, isTemporal } from '../types.js';
import type { Call, Definition, Definitions } from './call.js';
import { shifted } from './time-shift.js';

/** One operator, for each kind of number. */
interface Arithmetic {
  approximate(a: number, b: number): number;
  int(a: number, b: number): number;
  long(a: bigint, b: bigint): bigint;
  decimalType(a: DecimalType, b: DecimalType): DecimalType;
  /** The result with at least `scale` decimals right. */
  decimal(a: Exact, b: Exact, scale: number): Exact;
}

const whole = (type: DecimalType): number => type.precision - type.scale;

function divisor<T extends number | bigint>(value: T): T {
  if (value === 0 || value === 0n) throw new EvaluationError('division by zero');
  return value;
}

function aligned(combine: Arithmetic['long']): Arithmetic['decimal'] {
  return (a, b) => {
    const scale = Math.max(a.scale, b.scale);
    return { unscaled: combine(rescale(a.unscaled, a.scale, scale), rescale(b.unscaled, b.scale, scale)), scale };
  };
}

function additive(sign: 1 | -1): Arithmetic {
  const long: Arithmetic['long'] = sign === 1 ? (a, b) => a + b : (a, b) => a - b;
  const approximate = (a: number, b: number): number => a + sign * b;
  return {
    approximate,
    int: approximate,
    long,
    decimalType: (a, b) => decimalOf(Math.max(whole(a), whole(b)) + 1, Math.max(a.scale, b.scale)),
    decimal: aligned(long),
  };
}

const MULTIPLY: Arithmetic = {
  approximate: (a, b) => a * b,
  int: Math.imul,
  long: (a, b) => a * b,
  decimalType: (a, b) => decimalOf(whole(a) + whole(b) + 1, a.scale + b.scale),
  decimal: (a, b) => ({ unscaled: a.unscaled * b.unscaled, scale: a.scale + b.scale }),
};

const DIVIDE: Arithmetic = {
  approximate: (a, b) => a / b,
  int: (a, b) => a / divisor(b),
  long: (a, b) => a / divisor(b),
  decimalType: (a, b) => decimalOf(whole(a) + b.scale, Math.max(6, a.scale + b.precision + 1)),
  decimal: (a, b, scale) => ({
    unscaled: divideRounding(a.unscaled * pow10(scale + b.scale), divisor(b.unscaled) * pow10(a.scale)),
    scale,
  }),
};

const REMAINDER: Arithmetic = {
  approximate: (a, b) => a % b,
  int: (a, b) => a % divisor(b),
  long: (a, b) => a % divisor(b),
  decimalType: (a, b) => decimalOf(Math.min(whole(a), whole(b)), Math.max(a.scale, b.scale)),
  decimal: aligned((a, b) => a % divisor(b)),
};

function numeric(call: Call, operator: Arithmetic): Compiled {
  call.expectCount(2);
  const types = call.args.map((arg) => arg.type);
  if (!types.some(isNumeric) || !types.every((type) => isNumeric(type) || type.kind === 'NULL')) throw call.mismatch();
  if (types.some((type) => type.kind === 'DECIMAL') && !types.some(isApproximate)) {
    const [left, right] = types.map(asDecimal);
    const type = operator.decimalType(left, right);
    return strict(type, call.args, (a: bigint | number, b: bigint | number) => {
      const x = { unscaled: BigInt(a), scale: left.scale };
      const { unscaled, scale } = operator.decimal(x, { unscaled: BigInt(b), scale: right.scale }, type.scale);
      return fitDecimal(unscaled, scale, type);
    });
  }
  const args = call.unify(call.args);
  const { type } = args[0];
  if (type.kind === 'BIGINT')
    return strict(type, args, (a: bigint, b: bigint) => BigInt.asIntN(64, operator.long(a, b)));
  const [narrow, apply] = [narrowing(type), isInteger(type) ? operator.int : operator.approximate];
  return strict(type, args, (a: number, b: number) => narrow(apply(a, b)));
}

function addition(sign: 1 | -1): Definition {
  const operator = additive(sign);
  return (call) => {
    const [left, right] = call.args;
    if (isTemporal(left.type) && right.type.kind === 'INTERVAL') return shifted(left, right, sign);
    if (left.type.kind !== 'INTERVAL') return numeric(call, operator);
    if (sign === 1 && isTemporal(right.type)) return shifted(right, left, sign);
    return strict(left.type, call.unify(call.args), operator.approximate);
  };
}

const multiplication: Definition = (call) => {
  const index = call.args.findIndex((arg) => arg.type.kind === 'INTERVAL');
  if (index < 0) return numeric(call, MULTIPLY);
  const interval = call.args[index];
  return strict(interval.type, [interval, call.arg(1 - index, DOUBLE)], (a: number, b: number) => Math.trunc(a * b));
};

/** Of two integers, the remainder has the divisor's type. */
const remainder: Definition = (call) => {
  const result = numeric(call, REMAINDER);
  return isInteger(result.type) && isInteger(call.args[1].type) ? call.convert(result, call.args[1].type) : result;
};

const negation: Definition = (call) => {
  call.expectCount(1);
  const { type } = call.checked(0, (type) => isNumeric(type) || type.kind === 'INTERVAL', 'a number');
  if (type.kind === 'BIGINT') return strict(type, call.args, (value: bigint) => BigInt.asIntN(64, -value));
  if (!isInteger(type)) return strict(type, call.args, (value: number | bigint) => -value);
  const narrow = narrowing(type);
  return strict(type, call.args, (value: number) => narrow(-value));
};

export const arithmeticFunctions: Definitions = {
  '+': addition(1),
  '-': addition(-1),
  '*': multiplication,
  '/': (call) => numeric(call, DIVIDE),
  '%': remainder,
  MOD: remainder,
  NEGATE: negation,
};
