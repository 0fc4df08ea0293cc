// Parquet's PLAIN encoding. Every value passes through it: pages, dictionaries and statistics all work on its bytes.
import type { ByteReader } from '../../base/byte-reader.js';
import { viewOf } from '../../base/byte-writer.js';
import type { BytesColumn, Column, Float64Column, Int32Column, WideIntColumn } from '../../base/columns/index.js';
import { BLOCK_BYTES, copyBlocks, copyBytes } from '../columnar/byte-strings.js';
import { PHYSICAL } from './metadata.js';

/** How one kind of column becomes PLAIN bytes and back. */
export interface Plain<C extends Column = Column> {
  readonly physical: number;
  /** Bytes a value. For a byte string, those of the length before it. */
  readonly width: number;
  /**
   * Writes the slots that are not null, and returns where they end. `view` has room for every slot and BLOCK_BYTES
   * more, so a null may be written and then overwritten, which spares a branch.
   */
  write(view: DataView, at: number, column: C, from: number, to: number): number;
  /** Fills one slot, for which the column has room. */
  read(input: ByteReader, column: C, slot: number): void;
}

/** Where the value that starts at `at` ends. */
export function endOfValue(plain: Plain, view: DataView, at: number): number {
  return at + plain.width + (plain.physical === PHYSICAL.bytes ? view.getInt32(at, true) : 0);
}

/** A byte a value here. The page packs them into bits. */
export const BOOLEAN: Plain<Int32Column> = {
  physical: PHYSICAL.boolean,
  width: 1,
  write(view, at, { nulls, values }, from, to) {
    for (let i = from; i < to; i++) {
      view.setUint8(at, values[i]);
      at += nulls[i] ^ 1;
    }
    return at;
  },
  read(input, column, slot) {
    column.values[slot] = input.byte();
  },
};

export const INT32: Plain<Int32Column> = {
  physical: PHYSICAL.int32,
  width: 4,
  write(view, at, { nulls, values }, from, to) {
    for (let i = from; i < to; i++) {
      view.setInt32(at, values[i], true);
      at += 4 * (nulls[i] ^ 1);
    }
    return at;
  },
  read(input, column, slot) {
    column.values[slot] = input.int32LE();
  },
};

export const INT64: Plain<WideIntColumn> = {
  physical: PHYSICAL.int64,
  width: 8,
  write(view, at, { nulls, words }, from, to) {
    for (let i = from; i < to; i++) {
      view.setInt32(at, words[2 * i], true);
      view.setInt32(at + 4, words[2 * i + 1], true);
      at += 8 * (nulls[i] ^ 1);
    }
    return at;
  },
  read(input, column, slot) {
    column.words[2 * slot] = input.int32LE();
    column.words[2 * slot + 1] = input.int32LE();
  },
};

export const FLOAT: Plain<Float64Column> = {
  physical: PHYSICAL.float,
  width: 4,
  write(view, at, { nulls, values }, from, to) {
    for (let i = from; i < to; i++) {
      view.setFloat32(at, values[i], true);
      at += 4 * (nulls[i] ^ 1);
    }
    return at;
  },
  read(input, column, slot) {
    column.values[slot] = input.float32LE();
  },
};

export const DOUBLE: Plain<Float64Column> = {
  physical: PHYSICAL.double,
  width: 8,
  write(view, at, { nulls, values }, from, to) {
    for (let i = from; i < to; i++) {
      view.setFloat64(at, values[i], true);
      at += 8 * (nulls[i] ^ 1);
    }
    return at;
  },
  read(input, column, slot) {
    column.values[slot] = input.float64LE();
  },
};

export const BYTES: Plain<BytesColumn> = {
  physical: PHYSICAL.bytes,
  width: 4,
  write(view, at, { nulls, offsets, bytes }, from, to) {
    const source = viewOf(bytes);
    const lastBlock = bytes.length - BLOCK_BYTES;
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      const start = offsets[i];
      const end = offsets[i + 1];
      view.setInt32(at, end - start, true);
      if (end <= lastBlock) copyBlocks(source, start, end, view, at + 4);
      else copyBytes(source, start, end, view, at + 4);
      at += 4 + end - start;
    }
    return at;
  },
  read(input, column) {
    const start = input.skip(input.int32LE());
    column.pushBytes(input.buffer, start, input.position);
  },
};

/** Big-endian two's complement in the fewest bytes that hold the precision: the only form that Hive 2 reads. */
export function decimal(precision: number): Plain<WideIntColumn> {
  const width = Math.ceil(((10n ** BigInt(precision)).toString(2).length + 1) / 8);
  return {
    physical: PHYSICAL.fixed,
    width,
    write(view, at, { nulls, words, width: wordCount }, from, to) {
      for (let i = from; i < to; i++) {
        if (nulls[i] === 1) continue;
        for (let byte = width - 1; byte >= 0; byte--)
          view.setUint8(at++, words[i * wordCount + (byte >> 2)] >> (8 * (byte & 3)));
      }
      return at;
    },
    read(input, { words, width: wordCount }, slot) {
      let at = input.skip(width);
      const first = slot * wordCount;
      words.fill(input.buffer[at] < 0x80 ? 0 : -1, first, first + wordCount);
      for (let byte = width - 1; byte >= 0; byte--) {
        words[first + (byte >> 2)] = (words[first + (byte >> 2)] << 8) | input.buffer[at++];
      }
    },
  };
}
