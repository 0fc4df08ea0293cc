import { viewOf } from '../../base/byte-writer.js';
import { lowerBound, upperBound } from '../columnar/byte-strings.js';
import type { Leaf } from './layout.js';
import { PHYSICAL, type Statistics } from './metadata.js';
import { endOfValue } from './plain.js';

/** A longer string is shortened to a bound, so that the footer stays small. */
const MAX_BOUND_BYTES = 64;

/** Readers may not know which zero a bound of zero stands for, so the least is -0 and the greatest +0. */
function withZeroAs(sign: number, value: Buffer): Buffer {
  const isZero = (value.length === 4 ? value.readFloatLE() : value.readDoubleLE()) === 0;
  return isZero ? Buffer.from(value).fill(sign, value.length - 1) : value;
}

/** The least and the greatest of a chunk's values. */
export class Bounds {
  /** Both, as PLAIN bytes, the least first. */
  private pair: Buffer | undefined;
  /** Readers disagree on where NaN sorts, so a chunk that has one gets no bounds. */
  private hasNaN = false;

  constructor(private readonly leaf: Leaf) {}

  get allocatedBytes(): number {
    return this.pair?.length ?? 0;
  }

  add(plainValues: Buffer): void {
    const pair = this.extremesOf(plainValues);
    if (pair !== undefined) this.pair = this.pair ? this.extremesOf(Buffer.concat([this.pair, pair])) : pair;
  }

  statistics(nullCount: number): Statistics {
    const { pair } = this;
    const { plain, type } = this.leaf;
    if (pair === undefined || this.hasNaN) return { nullCount };
    const middle = endOfValue(plain, viewOf(pair), 0);
    const prefix = plain.physical === PHYSICAL.bytes ? plain.width : 0;
    const least = pair.subarray(prefix, middle);
    const greatest = pair.subarray(middle + prefix);
    if (plain.physical === PHYSICAL.float || plain.physical === PHYSICAL.double) {
      return { nullCount, min: withZeroAs(0x80, least), max: withZeroAs(0, greatest) };
    }
    const min = lowerBound(least, MAX_BOUND_BYTES, type.kind === 'STRING');
    const max = upperBound(greatest, MAX_BOUND_BYTES, type.kind === 'STRING');
    if (max === undefined) return { nullCount };
    return { nullCount, min, max, minIsExact: min === least, maxIsExact: max === greatest };
  }

  private extremesOf(values: Buffer): Buffer | undefined {
    const { plain } = this.leaf;
    const { compare } = plain;
    if (compare === undefined || this.hasNaN || values.length === 0) return undefined;
    const view = viewOf(values);
    let min = 0;
    let max = 0;
    for (let at = 0; at < values.length; at = endOfValue(plain, view, at)) {
      const order = compare(view, at, max);
      if (order > 0) max = at;
      else if (Number.isNaN(order)) this.hasNaN = true;
      else if (compare(view, at, min) < 0) min = at;
    }
    return Buffer.concat([min, max].map((at) => values.subarray(at, endOfValue(plain, view, at))));
  }
}
