import { type DecimalType, MAX_PRECISION } from './types.js';

/** An exact number: `unscaled` / 10^`scale`. */
export interface Exact {
  readonly unscaled: bigint;
  readonly scale: number;
}

const POWERS = Array.from({ length: 80 }, (_, exponent) => 10n ** BigInt(exponent));
/** Past this many digits either way, a number is too large for any DECIMAL or rounds to zero. */
const MAX_SHIFT = 2000;

export function pow10(exponent: number): bigint {
  return POWERS[exponent] ?? 10n ** BigInt(exponent);
}

export function absolute(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** Halves go away from zero. */
export function divideRounding(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  if (2n * absolute(dividend % divisor) < absolute(divisor)) return quotient;
  return dividend < 0n === divisor < 0n ? quotient + 1n : quotient - 1n;
}

export function rescale(unscaled: bigint, from: number, to: number): bigint {
  const shift = Math.min(Math.abs(to - from), MAX_SHIFT);
  return to >= from ? unscaled * pow10(shift) : divideRounding(unscaled, pow10(shift));
}

/** Rounds to the type's scale. A number with too many whole digits is null, as in Flink. */
export function fitDecimal(unscaled: bigint, scale: number, type: DecimalType): bigint | null {
  const fitted = scale === type.scale ? unscaled : rescale(unscaled, scale, type.scale);
  return absolute(fitted) < POWERS[type.precision] ? fitted : null;
}

export function parseExact(text: string): Exact | undefined {
  const match = text.length > MAX_SHIFT / 2 ? null : /^([-+]?)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d{1,9}))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** The type for a result with that many digits. Past 38, whole digits come first and up to 6 decimals stay. */
export function decimalOf(whole: number, scale: number): DecimalType {
  if (whole + scale <= MAX_PRECISION) return { kind: 'DECIMAL', precision: Math.max(whole + scale, 1), scale };
  return { kind: 'DECIMAL', precision: MAX_PRECISION, scale: Math.max(MAX_PRECISION - whole, Math.min(scale, 6)) };
}
