import { type BadValue, badText } from './bad-record.js';
import { Magnitude, type Numeral, POWERS_OF_TEN } from './numeral.js';
import { putDouble, putInt, putSafe, putWords } from './put.js';
import type { Target } from './target.js';

const OUT_OF_RANGE = 'is out of range; widen the type';
const magnitude = new Magnitude();

export function badNumeral(target: Target, numeral: Numeral, problem: string): BadValue {
  return badText(target, numeral.bytes, numeral.from, numeral.to, problem);
}

/** Into TINYINT, SMALLINT or INT. */
export function appendInt(target: Target, numeral: Numeral): void {
  const { digits } = numeral;
  if (numeral.exponent === 0 && digits <= target.largestSafe) putInt(target, (numeral.negative ? -digits : digits) | 0);
  else appendExactly(target, numeral);
}

/** Into BIGINT or DECIMAL. */
export function appendWide(target: Target, numeral: Numeral): void {
  const shift = numeral.exponent + target.scale;
  const value = shift >= 0 && shift <= 22 ? numeral.digits * POWERS_OF_TEN[shift] : Number.POSITIVE_INFINITY;
  if (value <= target.largestSafe) putSafe(target, numeral.negative ? -value : value);
  else appendExactly(target, numeral);
}

/** Into FLOAT or DOUBLE. */
export function appendReal(target: Target, numeral: Numeral): void {
  const value = target.shape === 'double' ? numeral.toDouble() : numeral.toFloat();
  if (!Number.isFinite(value)) throw badNumeral(target, numeral, OUT_OF_RANGE);
  putDouble(target, value);
}

function appendExactly(target: Target, numeral: Numeral): void {
  const isDecimal = target.type.kind === 'DECIMAL';
  const remainder = numeral.scaleInto(magnitude, target.scale);
  if (remainder === 'overflow') throw badNumeral(target, numeral, OUT_OF_RANGE);
  if (remainder !== 'none') {
    if (isDecimal && !target.rules.roundDecimals) {
      throw badNumeral(target, numeral, 'has too many decimal places; raise the scale, or set source.roundDecimals');
    }
    if (!isDecimal && !target.rules.flink) {
      throw badNumeral(target, numeral, 'is not a whole number; use DOUBLE or DECIMAL');
    }
    if (isDecimal && remainder === 'half-or-more') magnitude.multiplyAdd(1, 1);
  }
  const negative = numeral.negative && !magnitude.isZero();
  const { words } = magnitude;
  const tooLarge = magnitude.exceeds(target.largest);
  // -m is ~(m - 1), and an integer type holds one more negative value than positive ones.
  if (negative) for (let i = 0; i < 4 && words[i]-- === 0; ) i++;
  if (isDecimal ? tooLarge : magnitude.exceeds(target.largest)) throw badNumeral(target, numeral, OUT_OF_RANGE);
  const flip = negative ? -1 : 0;
  if (target.shape === 'int') putInt(target, words[0] ^ flip);
  else putWords(target, words[0] ^ flip, words[1] ^ flip, words[2] ^ flip, words[3] ^ flip);
}
