import { ByteWriter } from '../../../base/byte-writer.js';
import { compareBytes, copyBytes, lowerBound, orderKey, sameBytes, upperBound } from '../../columnar/byte-strings.js';
import type { Summary } from '../statistics.js';

/** The least, the greatest and the sum of some numbers. A NaN shows in the sum alone. */
export class NumberRange {
  min = Infinity;
  max = -Infinity;
  sum = 0;

  add(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.sum += value;
  }

  /** The sum of `count` integers, if no step of it can have been rounded. */
  exactSum(count: number): bigint | undefined {
    return count * Math.max(this.max, -this.min) <= Number.MAX_SAFE_INTEGER ? BigInt(this.sum) : undefined;
  }

  ofIntegers(count: number): Summary {
    return { range: [BigInt(this.min), BigInt(this.max)], sum: this.exactSum(count) };
  }
}

function isLess(a: Int32Array, aAt: number, b: Int32Array, bAt: number, width: number): boolean {
  let i = width - 1;
  if (a[aAt + i] !== b[bAt + i]) return a[aAt + i] < b[bAt + i];
  for (i--; i > 0 && a[aAt + i] === b[bAt + i]; ) i--;
  return a[aAt + i] >>> 0 < b[bAt + i] >>> 0;
}

/** The least and the greatest of some integers of `width` words, least significant first. */
export class WideRange {
  /** The least, then the greatest. */
  private readonly bounds: Int32Array;
  private empty = true;

  constructor(private readonly width: number) {
    this.bounds = new Int32Array(2 * width);
  }

  add(words: Int32Array, at: number): void {
    const { bounds, width, empty } = this;
    if (empty || isLess(words, at, bounds, 0, width)) for (let i = 0; i < width; i++) bounds[i] = words[at + i];
    if (empty || isLess(bounds, width, words, at, width)) {
      for (let i = 0; i < width; i++) bounds[width + i] = words[at + i];
    }
    this.empty = false;
  }

  get range(): [bigint, bigint] {
    const { bounds, width } = this;
    const valueAt = (at: number): bigint => {
      let value = BigInt(bounds[at + width - 1]);
      for (let i = width - 2; i >= 0; i--) value = (value << 32n) | BigInt(bounds[at + i] >>> 0);
      return value;
    };
    return [valueAt(0), valueAt(width)];
  }
}

const MAX_BOUND_BYTES = 1024;
/** Enough of a value to cut it at the limit, between characters. */
const KEPT_BYTES = MAX_BOUND_BYTES + 4;

function keep(bound: ByteWriter, source: DataView, from: number, to: number): void {
  bound.length = 0;
  bound.reserve(to - from);
  copyBytes(source, from, to, bound.view, 0);
  bound.length = to - from;
}

/**
 * Bounds of some strings. ORC orders them by code point, but the Java reader compares them in UTF-16, where U+E000 to
 * U+FFFF come last. The bounds are widened where that matters, so that they hold in both orders.
 */
export class TextRange {
  private readonly min = new ByteWriter();
  private readonly max = new ByteWriter();
  private empty = true;
  /** How many bytes both bounds start with, and the four that follow in each. */
  private prefix = 0;
  private lowKey = 0;
  private highKey = 0;

  add(source: DataView, from: number, end: number): void {
    if (!this.isWellInside(source, from, end)) this.widen(source, from, Math.min(end, from + KEPT_BYTES));
  }

  /** Returns the bounds, if there is an upper one, and starts again. */
  take(): Summary['range'] {
    this.empty = true;
    this.lowKey = this.highKey = 0;
    const least = lowerBound(this.min.take(), MAX_BOUND_BYTES, true);
    const lateInUtf16 = least.findIndex((byte) => byte === 0xee || byte === 0xef);
    let greatest = upperBound(this.max.take(), MAX_BOUND_BYTES, true);
    while (greatest) {
      const earlyInUtf16 = greatest.findIndex((byte) => byte >= 0xf0);
      if (earlyInUtf16 < 0) return [lateInUtf16 < 0 ? least : least.subarray(0, lateInUtf16), greatest];
      greatest = upperBound(greatest, earlyInUtf16, true);
    }
    return undefined;
  }

  /** Most strings start as both bounds do, and the next four bytes put them strictly between. */
  private isWellInside(source: DataView, from: number, end: number): boolean {
    const { prefix } = this;
    if (end - from < prefix + 4) return false;
    const key = source.getUint32(from + prefix);
    return key > this.lowKey && key < this.highKey && sameBytes(source, from, this.min.view, 0, prefix);
  }

  private widen(source: DataView, from: number, to: number): void {
    const { min, max, empty } = this;
    const isLeast = empty || compareBytes(source, from, to, min.view, 0, min.length) < 0;
    const isGreatest = empty || compareBytes(source, from, to, max.view, 0, max.length) > 0;
    if (!isLeast && !isGreatest) return;
    if (isLeast) keep(min, source, from, to);
    if (isGreatest) keep(max, source, from, to);
    this.empty = false;
    let prefix = 0;
    while (prefix < Math.min(min.length, max.length) && min.buffer[prefix] === max.buffer[prefix]) prefix++;
    this.prefix = prefix;
    this.lowKey = orderKey(min.view, prefix, min.length);
    this.highKey = orderKey(max.view, prefix, max.length);
  }
}
