const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;
const PLUS = 0x2b;
const TWO_32 = 2 ** 32;
/** An exponent stops growing here, far past any type's range and any record's length. */
const HUGE_EXPONENT = 1e8;
const MAX_DIGITS = 38;

/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** A 128-bit unsigned integer, for exact arithmetic with no BigInt. Factors and divisors stay under 2^20. */
export class Magnitude {
  readonly words = new Uint32Array(4);

  clear(): void {
    for (let i = 0; i < 4; i++) this.words[i] = 0;
  }

  isZero(): boolean {
    const { words } = this;
    return (words[0] | words[1] | words[2] | words[3]) === 0;
  }

  multiplyAdd(factor: number, addend: number): void {
    let carry = addend;
    for (let i = 0; i < 4; i++) {
      const product = this.words[i] * factor + carry;
      this.words[i] = product;
      carry = Math.floor(product / TWO_32);
    }
  }

  /** Returns the remainder. */
  divide(divisor: number): number {
    let remainder = 0;
    for (let i = 3; i >= 0; i--) {
      const part = remainder * TWO_32 + this.words[i];
      this.words[i] = Math.floor(part / divisor);
      remainder = part - this.words[i] * divisor;
    }
    return remainder;
  }

  exceeds(limit: Uint32Array): boolean {
    for (let i = 3; i >= 0; i--) if (this.words[i] !== limit[i]) return this.words[i] > limit[i];
    return false;
  }

  toNumber(): number {
    return this.words.reduceRight((sum, word) => sum * TWO_32 + word, 0);
  }
}

/** What `scaleInto` had to cut off. */
export type Remainder = 'none' | 'under-half' | 'half-or-more' | 'overflow';

/** A decimal number in some text: its digits, times ten to the `exponent`. One instance is scanned again and again. */
export class Numeral {
  bytes: Buffer = Buffer.alloc(0);
  from = 0;
  to = 0;
  negative = false;
  /** All digits as one integer. It is exact up to MAX_SAFE_INTEGER. */
  digits = 0.5;
  digitCount = 0;
  exponent = 0;
  /** Whether JSON allows this spelling. `+1`, `01`, `.5` and `5.` are numbers only in quotes. */
  isJson = false;

  /** Reads the number that starts at `from`. Returns the position after it, or -1 if there is none. */
  scan(bytes: Buffer, from: number, end: number): number {
    if (from >= end) return -1;
    const sign = bytes[from];
    const first = sign === MINUS || sign === PLUS ? from + 1 : from;
    let at = first;
    let digits = 0;
    for (; at < end && (bytes[at] ^ ZERO) < 10; at++) digits = digits * 10 + (bytes[at] ^ ZERO);
    let count = at - first;
    let exponent = 0;
    let isJson = sign !== PLUS && count > 0 && (count === 1 || bytes[first] !== ZERO);
    if (at < end && bytes[at] === POINT) {
      const fraction = ++at;
      for (; at < end && (bytes[at] ^ ZERO) < 10; at++) digits = digits * 10 + (bytes[at] ^ ZERO);
      exponent = fraction - at;
      count -= exponent;
      isJson &&= at > fraction;
    }
    if (count === 0) return -1;
    this.bytes = bytes;
    this.from = from;
    this.negative = sign === MINUS;
    this.digits = digits;
    this.digitCount = count;
    this.exponent = exponent;
    this.isJson = isJson;
    this.to = at < end && (bytes[at] | 0x20) === 0x65 ? this.scanExponent(at + 1, end) : at;
    return this.to;
  }

  private scanExponent(from: number, end: number): number {
    const { bytes } = this;
    if (from >= end) return -1;
    const first = bytes[from] === MINUS || bytes[from] === PLUS ? from + 1 : from;
    let at = first;
    let value = 0;
    for (; at < end && (bytes[at] ^ ZERO) < 10; at++) value = Math.min(HUGE_EXPONENT, value * 10 + (bytes[at] ^ ZERO));
    this.exponent += bytes[from] === MINUS ? 0 - value : value;
    return at > first ? at : -1;
  }

  text(): string {
    return this.bytes.toString('latin1', this.from, this.to);
  }

  /** Correctly rounded: one operation on two exact doubles is, and the rest goes to the engine's parser. */
  toDouble(): number {
    const { digits, exponent } = this;
    if (digits > Number.MAX_SAFE_INTEGER || exponent < -22 || exponent > 22) return Number(this.text());
    const value = exponent < 0 ? digits / POWERS_OF_TEN[-exponent] : digits * POWERS_OF_TEN[exponent];
    return this.negative ? -value : value;
  }

  /** Correctly rounded. Going through a double errs only where that double lies just between two floats. */
  toFloat(): number {
    const double = this.toDouble();
    const near = Math.fround(double);
    const other = 2 * double - near;
    if (near === double || !Number.isFinite(near) || Math.fround(other) !== other) return near;
    const order = this.compareSize(Math.abs(double));
    return order === 0 || order > 0 === Math.abs(near) > Math.abs(other) ? near : other;
  }

  /** Compares the absolute value with a tie between two floats. No tie has over 150 binary or decimal places. */
  private compareSize(tie: number): number {
    const all = this.text().replace(/^[-+]|\.|e.*/gi, '');
    const kept = Math.max(0, all.length + Math.min(0, this.exponent + 150));
    const scaled = BigInt(all.slice(0, kept)) * 10n ** BigInt(Math.max(0, this.exponent + 150));
    const difference = scaled - BigInt(tie * 2 ** 150) * 5n ** 150n;
    return difference === 0n ? Number(/[1-9]/.test(all.slice(kept))) : Number(difference);
  }

  /** Sets `out` to the whole part of the absolute value times ten to the `scale`, if that has at most 38 digits. */
  scaleInto(out: Magnitude, scale: number): Remainder {
    const { bytes, digitCount } = this;
    const wanted = digitCount + this.exponent + scale;
    out.clear();
    let remainder: Remainder = 'none';
    let significant = 0;
    let chunk = 0;
    let factor = 1;
    for (let at = this.from, index = 0; index < digitCount || (index < wanted && significant > 0); index++) {
      while (index < digitCount && (bytes[at] ^ ZERO) > 9) at++;
      const digit = index < digitCount ? bytes[at++] ^ ZERO : 0;
      if (index >= wanted) {
        if (digit === 0) continue;
        remainder = index === wanted && digit >= 5 ? 'half-or-more' : 'under-half';
        break;
      }
      if ((significant > 0 || digit > 0) && ++significant > MAX_DIGITS) return 'overflow';
      chunk = chunk * 10 + digit;
      factor *= 10;
      if (factor === 1e6) {
        out.multiplyAdd(factor, chunk);
        chunk = 0;
        factor = 1;
      }
    }
    out.multiplyAdd(factor, chunk);
    return remainder;
  }
}
