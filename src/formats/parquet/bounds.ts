import { viewOf } from '../../base/byte-writer.js';
import { lowerBound, upperBound } from '../columnar/byte-strings.js';
import { extremesOf } from './extremes.js';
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
  private isOrdered = true;

  constructor(private readonly leaf: Leaf) {}

  get allocatedBytes(): number {
    return this.pair?.length ?? 0;
  }

  add(plainValues: Buffer): void {
    if (!this.isOrdered || plainValues.length === 0) return;
    const pair = this.pairOf(plainValues);
    this.pair = pair && this.pair ? this.pairOf(Buffer.concat([this.pair, pair])) : pair;
    this.isOrdered = pair !== undefined;
  }

  statistics(nullCount: number): Statistics {
    const { pair } = this;
    const { plain, type } = this.leaf;
    if (pair === undefined) return { nullCount };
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

  private pairOf(values: Buffer): Buffer | undefined {
    const { plain } = this.leaf;
    const view = viewOf(values);
    const extremes = extremesOf(view, plain);
    return extremes && Buffer.concat(extremes.map((at) => values.subarray(at, endOfValue(plain, view, at))));
  }
}
