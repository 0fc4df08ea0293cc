import type { ByteWriter } from '../../../base/byte-writer.js';
import type { Float64Column, Int32Column, TimeColumn, WideIntColumn } from '../../../base/columns/index.js';
import { OutputStream } from '../compression.js';
import { BooleanEncoder, ByteEncoder } from '../encoding/encoders.js';
import { MAX_RUN, WORD } from '../encoding/runs.js';
import { DATA, DIRECT_V2, SECONDARY, zoneOf } from '../layout.js';
import type { Summary } from '../statistics.js';
import { EPOCH_SECONDS, isStoredLate, packNanos } from '../timestamps.js';
import { ColumnWriter } from './column-writer.js';
import { NumberRange, WideRange } from './ranges.js';

export class BooleanWriter extends ColumnWriter<Int32Column> {
  private readonly data = this.addStream(DATA, new BooleanEncoder(this.layout.compression));
  private trues = 0;

  protected writeValues({ nulls, values }: Int32Column, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      this.data.pushBit(values[row]);
      this.trues += values[row];
    }
  }

  protected override takeSummary(): Summary {
    const sum = BigInt(this.trues);
    this.trues = 0;
    return { sum };
  }
}

/** A column whose values a double holds exactly. */
abstract class NumberWriter<C extends Int32Column | Float64Column | TimeColumn> extends ColumnWriter<C> {
  protected range = new NumberRange();

  protected override takeSummary(): Summary {
    const { range } = this;
    this.range = new NumberRange();
    return this.summarize(range);
  }

  protected summarize(range: NumberRange): Summary {
    return range.ofIntegers(this.count);
  }
}

export class TinyIntWriter extends NumberWriter<Int32Column> {
  private readonly data = this.addStream(DATA, new ByteEncoder(this.layout.compression));

  protected writeValues({ nulls, values }: Int32Column, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      this.data.push(values[row]);
      this.range.add(values[row]);
    }
  }
}

export class IntWriter extends NumberWriter<Int32Column> {
  override encoding = DIRECT_V2;
  private readonly data = this.addIntegers(DATA, true);

  protected writeValues({ nulls, values }: Int32Column, from: number, to: number): void {
    const { data, range } = this;
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      data.push(values[row], values[row] >> 31);
      range.add(values[row]);
    }
  }
}

/** ORC has no time of day, so it is a long of nanoseconds since midnight. */
export class TimeWriter extends NumberWriter<TimeColumn> {
  override encoding = DIRECT_V2;
  private readonly data = this.addIntegers(DATA, true);

  protected writeValues({ nulls, millis, nanos }: TimeColumn, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      const value = millis[row] * 1e6 + nanos[row];
      this.data.pushNumber(value);
      this.range.add(value);
    }
  }
}

export class FloatWriter extends NumberWriter<Float64Column> {
  private readonly data = this.addStream(DATA, new OutputStream(this.layout.compression));

  protected writeValues({ nulls, values, type }: Float64Column, from: number, to: number): void {
    const { data, range } = this;
    const width = type.kind === 'FLOAT' ? 4 : 8;
    for (let row = from; row < to; data.spill()) {
      const { raw } = data;
      const end = Math.min(to, row + MAX_RUN);
      raw.reserve((end - row) * width);
      const { view } = raw;
      let at = raw.length;
      for (; row < end; row++) {
        if (nulls[row] === 1) continue;
        if (width === 4) view.setFloat32(at, values[row], true);
        else view.setFloat64(at, values[row], true);
        at += width;
        range.add(values[row]);
      }
      raw.length = at;
    }
  }

  /** Engines disagree on where NaN sorts, so with one there is no range. Java sorts -0 before 0. */
  protected override summarize({ min, max, sum }: NumberRange): Summary {
    return Number.isNaN(sum) ? {} : { range: [min === 0 ? -0 : min, max === 0 ? 0 : max], sum };
  }
}

export class BigIntWriter extends ColumnWriter<WideIntColumn> {
  override encoding = DIRECT_V2;
  private readonly data = this.addIntegers(DATA, true);
  private exact = new WideRange(2);
  private rounded = new NumberRange();

  protected writeValues({ nulls, words }: WideIntColumn, from: number, to: number): void {
    const { data, exact, rounded } = this;
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      data.push(words[2 * row], words[2 * row + 1]);
      const value = words[2 * row + 1] * WORD + (words[2 * row] >>> 0);
      // Rounding keeps the order, so a value that is strictly inside the rounded range is inside the exact one.
      if (value <= rounded.min || value >= rounded.max) exact.add(words, 2 * row);
      rounded.add(value);
    }
  }

  protected override takeSummary(): Summary {
    const summary = { range: this.exact.range, sum: this.rounded.exactSum(this.count) };
    this.exact = new WideRange(2);
    this.rounded = new NumberRange();
    return summary;
  }
}

function zigzag128(out: ByteWriter, words: Int32Array, at: number): void {
  const sign = words[at + 3] >> 31;
  let a = (words[at] << 1) ^ sign;
  let b = ((words[at + 1] << 1) | (words[at] >>> 31)) ^ sign;
  let c = ((words[at + 2] << 1) | (words[at + 1] >>> 31)) ^ sign;
  let d = ((words[at + 3] << 1) | (words[at + 2] >>> 31)) ^ sign;
  while ((c | d) !== 0) {
    out.byte(a | 0x80);
    a = (a >>> 7) | (b << 25);
    b = (b >>> 7) | (c << 25);
    c = (c >>> 7) | (d << 25);
    d >>>= 7;
  }
  out.varint64(a, b);
}

export class DecimalWriter extends ColumnWriter<WideIntColumn> {
  override encoding = DIRECT_V2;
  private readonly data = this.addStream(DATA, new OutputStream(this.layout.compression));
  private readonly scales = this.addIntegers(SECONDARY, true);
  private range: WideRange | undefined;

  protected writeValues({ nulls, words, width, type }: WideIntColumn, from: number, to: number): void {
    this.range ??= new WideRange(width);
    const { data, scales, range } = this;
    const scale = type.kind === 'DECIMAL' ? type.scale : 0;
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      if (width === 2) data.raw.zigzag64(words[2 * row], words[2 * row + 1]);
      else zigzag128(data.raw, words, 4 * row);
      data.spill();
      scales.push(scale, 0);
      range.add(words, width * row);
    }
  }

  protected override takeSummary(): Summary {
    const range = this.range?.range;
    this.range = undefined;
    return { range };
  }
}

export class TimestampWriter extends ColumnWriter<TimeColumn> {
  override encoding = DIRECT_V2;
  private readonly seconds = this.addIntegers(DATA, true);
  private readonly fractions = this.addIntegers(SECONDARY, false);
  private readonly zone = zoneOf(this.layout, this.column);
  private minMillis = Infinity;
  private minNanos = 0;
  private maxMillis = -Infinity;
  private maxNanos = 0;

  protected writeValues(cells: TimeColumn, from: number, to: number): void {
    const { seconds, fractions, zone } = this;
    for (let row = from; row < to; row++) {
      if (cells.nulls[row] === 1) continue;
      const millis = zone ? zone.toWall(cells.millis[row]) : cells.millis[row];
      const second = Math.floor(millis / 1000);
      const nanosOfSecond = ((millis - second * 1000) * 1e6 + cells.nanos[row]) | 0;
      seconds.pushNumber(second - EPOCH_SECONDS + (isStoredLate(second, nanosOfSecond) ? 1 : 0));
      fractions.pushNumber(packNanos(nanosOfSecond));
      this.widen(millis, cells.nanos[row]);
    }
  }

  private widen(millis: number, nanos: number): void {
    if (millis < this.minMillis || (millis === this.minMillis && nanos < this.minNanos)) {
      this.minMillis = millis;
      this.minNanos = nanos;
    }
    if (millis > this.maxMillis || (millis === this.maxMillis && nanos > this.maxNanos)) {
      this.maxMillis = millis;
      this.maxNanos = nanos;
    }
  }

  protected override takeSummary(): Summary {
    const toNanos = (millis: number, nanos: number): bigint => BigInt(millis) * 1_000_000n + BigInt(nanos);
    const range = [toNanos(this.minMillis, this.minNanos), toNanos(this.maxMillis, this.maxNanos)] as const;
    this.minMillis = Infinity;
    this.maxMillis = -Infinity;
    return { range };
  }
}
