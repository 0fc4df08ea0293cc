// Parquet's PLAIN encoding. Every value passes through it: pages, dictionaries and statistics all work on its bytes.
import type { ByteReader } from '../../base/byte-reader.js';
import { type ByteWriter, viewOf } from '../../base/byte-writer.js';
import type { BytesColumn, Column, Float64Column, Int32Column, WideIntColumn } from '../../base/columns/index.js';
import { compareBytes, copyBytes } from '../columnar/byte-strings.js';
import { PHYSICAL } from './metadata.js';

/** How one kind of column becomes PLAIN bytes and back. */
export interface Plain<C extends Column = Column> {
  readonly physical: number;
  /** Bytes a value. For a byte string, those of the length before it. */
  readonly width: number;
  /** Appends the slots that are not null. `out` has room for them. */
  write(out: ByteWriter, column: C, from: number, to: number): void;
  /** Fills one slot, for which the column has room. */
  read(input: ByteReader, column: C, slot: number): void;
  /** Orders the values at two offsets. NaN means that they have no order. Absent for a type that has none. */
  readonly compare?: (view: DataView, a: number, b: number) => number;
}

/** Where the value that starts at `at` ends. */
export function endOfValue(plain: Plain, view: DataView, at: number): number {
  return at + plain.width + (plain.physical === PHYSICAL.bytes ? view.getInt32(at, true) : 0);
}

export function compareInt32(view: DataView, a: number, b: number): number {
  const x = view.getInt32(a, true);
  const y = view.getInt32(b, true);
  return x < y ? -1 : x > y ? 1 : 0;
}

export function compareInt64(view: DataView, a: number, b: number): number {
  return compareInt32(view, a + 4, b + 4) || Math.sign(view.getUint32(a, true) - view.getUint32(b, true));
}

function compareFloats(x: number, y: number): number {
  return x < y ? -1 : x > y ? 1 : x === y ? 0 : Number.NaN;
}

/** A byte a value here. The page packs them into bits. */
export const BOOLEAN: Plain<Int32Column> = {
  physical: PHYSICAL.boolean,
  width: 1,
  write(out, { nulls, values }, from, to) {
    const { buffer } = out;
    let at = out.length;
    for (let i = from; i < to; i++) if (nulls[i] === 0) buffer[at++] = values[i];
    out.length = at;
  },
  read(input, column, slot) {
    column.values[slot] = input.byte();
  },
  compare: (view, a, b) => view.getUint8(a) - view.getUint8(b),
};

export const INT32: Plain<Int32Column> = {
  physical: PHYSICAL.int32,
  width: 4,
  write(out, { nulls, values }, from, to) {
    const { view } = out;
    let at = out.length;
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      view.setInt32(at, values[i], true);
      at += 4;
    }
    out.length = at;
  },
  read(input, column, slot) {
    column.values[slot] = input.int32LE();
  },
  compare: compareInt32,
};

export const INT64: Plain<WideIntColumn> = {
  physical: PHYSICAL.int64,
  width: 8,
  write(out, { nulls, words }, from, to) {
    const { view } = out;
    let at = out.length;
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      view.setInt32(at, words[2 * i], true);
      view.setInt32(at + 4, words[2 * i + 1], true);
      at += 8;
    }
    out.length = at;
  },
  read(input, column, slot) {
    column.words[2 * slot] = input.int32LE();
    column.words[2 * slot + 1] = input.int32LE();
  },
  compare: compareInt64,
};

export const FLOAT: Plain<Float64Column> = {
  physical: PHYSICAL.float,
  width: 4,
  write(out, { nulls, values }, from, to) {
    for (let i = from; i < to; i++) if (nulls[i] === 0) out.float32LE(values[i]);
  },
  read(input, column, slot) {
    column.values[slot] = input.float32LE();
  },
  compare: (view, a, b) => compareFloats(view.getFloat32(a, true), view.getFloat32(b, true)),
};

export const DOUBLE: Plain<Float64Column> = {
  physical: PHYSICAL.double,
  width: 8,
  write(out, { nulls, values }, from, to) {
    const { view } = out;
    let at = out.length;
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      view.setFloat64(at, values[i], true);
      at += 8;
    }
    out.length = at;
  },
  read(input, column, slot) {
    column.values[slot] = input.float64LE();
  },
  compare: (view, a, b) => compareFloats(view.getFloat64(a, true), view.getFloat64(b, true)),
};

export const BYTES: Plain<BytesColumn> = {
  physical: PHYSICAL.bytes,
  width: 4,
  write(out, { nulls, offsets, bytes }, from, to) {
    const source = viewOf(bytes);
    const { view } = out;
    let at = out.length;
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      const length = offsets[i + 1] - offsets[i];
      view.setInt32(at, length, true);
      copyBytes(source, offsets[i], offsets[i + 1], view, at + 4);
      at += 4 + length;
    }
    out.length = at;
  },
  read(input, column) {
    const start = input.skip(input.int32LE());
    column.pushBytes(input.buffer, start, input.position);
  },
  compare: (view, a, b) =>
    compareBytes(view, a + 4, a + 4 + view.getInt32(a, true), view, b + 4, b + 4 + view.getInt32(b, true)),
};

/** Big-endian two's complement in the fewest bytes that hold the precision: the only form that Hive 2 reads. */
export function decimal(precision: number): Plain<WideIntColumn> {
  const width = Math.ceil(((10n ** BigInt(precision)).toString(2).length + 1) / 8);
  return {
    physical: PHYSICAL.fixed,
    width,
    write(out, { nulls, words, width: wordCount }, from, to) {
      const { buffer } = out;
      let at = out.length;
      for (let i = from; i < to; i++) {
        if (nulls[i] === 1) continue;
        for (let byte = width - 1; byte >= 0; byte--)
          buffer[at++] = words[i * wordCount + (byte >> 2)] >> (8 * (byte & 3));
      }
      out.length = at;
    },
    read(input, { words, width: wordCount }, slot) {
      let at = input.skip(width);
      const first = slot * wordCount;
      words.fill(input.buffer[at] < 0x80 ? 0 : -1, first, first + wordCount);
      for (let byte = width - 1; byte >= 0; byte--) {
        words[first + (byte >> 2)] = (words[first + (byte >> 2)] << 8) | input.buffer[at++];
      }
    },
    compare: (view, a, b) => view.getInt8(a) - view.getInt8(b) || compareBytes(view, a, a + width, view, b, b + width),
  };
}
