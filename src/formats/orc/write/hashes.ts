/**
 * A 64-bit register of two words. BigInt would allocate at each step, and Node 20's optimising compiler crashes the
 * process on these hashes when they are written with `BigInt.asIntN`.
 */
export class Long {
  low = 0;
  high = 0;

  set(high: number, low: number): this {
    this.high = high | 0;
    this.low = low | 0;
    return this;
  }

  add(high: number, low: number): this {
    const sum = (this.low >>> 0) + (low >>> 0);
    return this.set(this.high + high + (sum > 0xffffffff ? 1 : 0), sum);
  }

  multiply(high: number, low: number): this {
    const [a, b] = [this.low >>> 0, low >>> 0];
    const carry = Math.floor((a * (b >>> 16) + Math.floor((a * (b & 0xffff)) / 0x10000)) / 0x10000);
    return this.set(Math.imul(this.high, low) + Math.imul(a, high) + carry, Math.imul(a, b));
  }

  xor(high: number, low: number): this {
    return this.set(this.high ^ high, this.low ^ low);
  }

  /** By 1 to 31 bits, as is `xorSignedShift`. */
  rotateLeft(bits: number): this {
    const { high, low } = this;
    return this.set((high << bits) | (low >>> (32 - bits)), (low << bits) | (high >>> (32 - bits)));
  }

  xorSignedShift(bits: number): this {
    return this.xor(this.high >> bits, (this.low >>> bits) | (this.high << (32 - bits)));
  }

  xorShift33(): this {
    return this.xor(0, this.high >>> 1);
  }
}

// Each function returns `hash`, which is valid until the next call.
const hash = new Long();
const block = new Long();

/** Thomas Wang's mix, with the signed shifts that ORC gives it. */
export function hashLong(high: number, low: number): Long {
  hash.set(~high, ~low).add((high << 21) | (low >>> 11), low << 21);
  return hash
    .xorSignedShift(24)
    .multiply(0, 265)
    .xorSignedShift(14)
    .multiply(0, 21)
    .xorSignedShift(28)
    .multiply(0, 0x80000001);
}

const MURMUR_SEED = 104_729;

function mixIn(high: number, low: number): Long {
  block.set(high, low).multiply(0x87c37b91, 0x114253d5).rotateLeft(31).multiply(0x4cf5ad43, 0x2745937f);
  return hash.xor(block.high, block.low);
}

/** Up to four bytes, low byte first. */
function wordAt(bytes: Uint8Array, from: number, end: number): number {
  let word = 0;
  for (let at = Math.min(from + 4, end) - 1; at >= from; at--) word = (word << 8) | bytes[at];
  return word;
}

/** The first lane of Murmur3's 128-bit form, by itself. */
export function hashBytes(bytes: Uint8Array, from: number, to: number): Long {
  hash.set(0, MURMUR_SEED);
  let at = from;
  for (; at + 8 <= to; at += 8) {
    mixIn(wordAt(bytes, at + 4, to), wordAt(bytes, at, to))
      .rotateLeft(27)
      .multiply(0, 5)
      .add(0, 0x52dce729);
  }
  mixIn(wordAt(bytes, at + 4, to), wordAt(bytes, at, to)).xor(0, to - from);
  return hash.xorShift33().multiply(0xff51afd7, 0xed558ccd).xorShift33().multiply(0xc4ceb9fe, 0x1a85ec53).xorShift33();
}
