import { decimalToText } from '../base/render.js';
import type { Value } from '../base/value.js';
import { EvaluationError, type Operation } from './compiled.js';
import { fitDecimal, parseExact, pow10 } from './decimal.js';
import { asDecimal, isApproximate, type Type } from './types.js';

const BITS: Partial<Record<Type['kind'], number>> = { TINYINT: 8, SMALLINT: 16, INT: 32, BIGINT: 64 };

/** Brings a number into the type's range as Java does: integers wrap around. Not for BIGINT or DECIMAL. */
export function narrowing(type: Type): (value: number) => number {
  if (isApproximate(type)) return type.kind === 'FLOAT' ? Math.fround : (value) => value;
  const shift = 32 - (BITS[type.kind] ?? 32);
  return (value) => (value << shift) >> shift;
}

/** A whole number as a value of an integer type, wrapped around. */
export function wrapping(type: Type): (value: bigint) => number | bigint {
  const bits = BITS[type.kind] ?? 64;
  return bits === 64 ? (value) => BigInt.asIntN(64, value) : (value) => Number(BigInt.asIntN(bits, value));
}

function saturatedLong(value: number): bigint {
  if (Math.abs(value) < 2 ** 63) return BigInt(Math.trunc(value));
  if (Number.isNaN(value)) return 0n;
  return value > 0 ? 2n ** 63n - 1n : -(2n ** 63n);
}

function fromApproximate(to: Type): (value: number) => Value {
  if (to.kind === 'BIGINT') return saturatedLong;
  if (to.kind === 'DECIMAL') {
    return (value) => {
      const exact = parseExact(String(value));
      if (!exact) throw new EvaluationError(`${value} is not a DECIMAL`);
      return fitDecimal(exact.unscaled, exact.scale, to);
    };
  }
  const narrow = narrowing(to);
  return isApproximate(to) ? narrow : (value) => narrow(Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value)));
}

/** Between numeric types, and from BOOLEAN. */
export function numberConversion(from: Type, to: Type): Operation {
  if (isApproximate(from)) return fromApproximate(to);
  const { scale } = asDecimal(from);
  if (to.kind === 'DECIMAL') return (value: bigint | number | boolean) => fitDecimal(BigInt(value), scale, to);
  if (isApproximate(to)) {
    const narrow = narrowing(to);
    return (value: bigint) => narrow(Number(scale === 0 ? value : decimalToText(value, scale)));
  }
  const wrap = wrapping(to);
  return (value: bigint | number | boolean) => wrap(BigInt(value) / pow10(scale));
}

/** Undefined if the text is not such a number. An integer may have a fraction, which is dropped. */
export function parseNumber(text: string, to: Type): Value | undefined {
  if (to.kind === 'DECIMAL') {
    const exact = parseExact(text);
    return exact && fitDecimal(exact.unscaled, exact.scale, to);
  }
  if (isApproximate(to)) {
    const match = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[dDfF]?$|^[-+]?(?:NaN|Infinity)$/.exec(text);
    return match ? narrowing(to)(Number(match[1] ?? text)) : undefined;
  }
  const match = /^([-+]?)(?=[\d.])0*(\d{0,19})(?:\.\d*)?$/.exec(text);
  if (!match) return undefined;
  const whole = BigInt(`${match[1]}0${match[2]}`);
  const value = wrapping(to)(whole);
  return BigInt(value) === whole ? value : undefined;
}
