import { wrapping } from '../cast-number.js';
import { type Compiled, constant, strict } from '../compiled.js';
import { absolute, decimalOf, fitDecimal, parseExact, pow10, rescale } from '../decimal.js';
import { asDecimal, DOUBLE, INT, isApproximate, isNumeric, type Type } from '../types.js';
import { type Call, type Definition, type Definitions, plain } from './call.js';
import { roundedTime } from './time-fields.js';

/** Drops decimals: takes an unscaled number from one scale to a lower one. */
type Rounding = (unscaled: bigint, from: number, to: number) => bigint;

const towardZero: Rounding = (unscaled, from, to) => unscaled / pow10(from - to);
const down: Rounding = (unscaled, from, to) =>
  towardZero(unscaled < 0n ? unscaled - pow10(from - to) + 1n : unscaled, from, to);
const up: Rounding = (unscaled, from, to) => -down(-unscaled, from, to);

/** No number has digits beyond these places. */
const MAX_PLACES = 400;

function numberOf(call: Call): Compiled {
  return call.checked(0, isNumeric, 'a number');
}

/** Applies an operation that keeps the type, given for approximate numbers and for unscaled exact ones. */
function sameType(
  args: Compiled[],
  approximate: (value: number, places: number) => number,
  exact: (value: bigint, places: number) => bigint,
): Compiled {
  const { type } = args[0];
  if (type.kind === 'DOUBLE') return strict(type, args, approximate);
  if (type.kind === 'FLOAT')
    return strict(type, args, (value: number, n: number) => Math.fround(approximate(value, n)));
  if (type.kind === 'DECIMAL') return strict(type, args, exact);
  const wrap = wrapping(type);
  return strict(type, args, (value: number | bigint, places: number) => wrap(exact(BigInt(value), places)));
}

/** Keeps `places` decimals, and the scale. */
function keep(unscaled: bigint, scale: number, places: number, rounding: Rounding): bigint {
  const kept = Math.max(places, -MAX_PLACES);
  return kept >= scale ? unscaled : rescale(rounding(unscaled, scale, kept), kept, scale);
}

function roundedType(type: Type, places: number): Type {
  const { precision, scale } = asDecimal(type);
  return places >= scale ? type : decimalOf(precision - scale + 1, Math.max(places, 0));
}

/** An approximate number is rounded by its shortest decimal digits, so 2.675 gives 2.68. */
function toPlaces(rounding: Rounding): Definition {
  return (call) => {
    call.expectCount(1, 2);
    const value = numberOf(call);
    const places = call.args.length > 1 ? call.arg(1, INT) : constant(INT, 0);
    const { scale } = asDecimal(value.type);
    if (value.type.kind === 'DECIMAL') {
      const isFixed = places.dependsOn === 'nothing';
      const type = asDecimal(isFixed ? roundedType(value.type, Number(places.evaluate(0))) : value.type);
      return strict(type, [value, places], (own: bigint, n: number) =>
        fitDecimal(keep(own, scale, n, rounding), scale, type),
      );
    }
    const approximate = (own: number, n: number): number => {
      const exact = parseExact(String(own));
      return exact ? Number(`${keep(exact.unscaled, exact.scale, n, rounding)}e${-exact.scale}`) : own;
    };
    return sameType([value, places], approximate, (own, n) => keep(own, 0, n, rounding));
  };
}

function toWhole(direction: 'down' | 'up'): Definition {
  return (call) => {
    call.expectCount(1, 2);
    if (call.args.length === 2) return roundedTime(call, direction);
    const value = numberOf(call);
    const { type } = value;
    if (isApproximate(type)) return strict(type, [value], direction === 'down' ? Math.floor : Math.ceil);
    if (type.kind !== 'DECIMAL') return value;
    const rounding = direction === 'down' ? down : up;
    return strict({ ...type, scale: 0 }, [value], (own: bigint) => rounding(own, type.scale, 0));
  };
}

const real = (operation: (value: number) => number): Definition => plain([DOUBLE], DOUBLE, operation);
const power = plain([DOUBLE, DOUBLE], DOUBLE, Math.pow);

export const mathFunctions: Definitions = {
  ROUND: toPlaces(rescale),
  TRUNCATE: toPlaces(towardZero),
  FLOOR: toWhole('down'),
  CEIL: toWhole('up'),
  CEILING: toWhole('up'),
  ABS: (call) => {
    call.expectCount(1);
    return sameType([numberOf(call)], Math.abs, absolute);
  },
  SIGN: (call) => {
    call.expectCount(1);
    const one = pow10(asDecimal(numberOf(call).type).scale);
    return sameType([numberOf(call)], Math.sign, (value) => BigInt(Math.sign(Number(value))) * one);
  },
  POWER: power,
  POW: power,
  SQRT: real(Math.sqrt),
  EXP: real(Math.exp),
  LN: real(Math.log),
  LOG10: real(Math.log10),
  LOG2: real((value) => Math.log(value) / Math.LN2),
  LOG: plain(
    [DOUBLE, DOUBLE],
    DOUBLE,
    (a: number, b?: number) => (b === undefined ? Math.log(a) : Math.log(b) / Math.log(a)),
    1,
  ),
  SIN: real(Math.sin),
  COS: real(Math.cos),
  TAN: real(Math.tan),
  ASIN: real(Math.asin),
  ACOS: real(Math.acos),
  ATAN: real(Math.atan),
  ATAN2: plain([DOUBLE, DOUBLE], DOUBLE, Math.atan2),
  DEGREES: real((value) => value * (180 / Math.PI)),
  RADIANS: real((value) => value * (Math.PI / 180)),
  PI: plain([], DOUBLE, () => Math.PI),
};
