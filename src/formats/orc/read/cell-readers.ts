import type { ByteReader } from '../../../base/byte-reader.js';
import type {
  BytesColumn,
  Column,
  Float64Column,
  Int32Column,
  ListColumn,
  RowColumn,
  TimeColumn,
  WideIntColumn,
} from '../../../base/columns/index.js';
import { BooleanDecoder, ByteDecoder } from '../encoding/decoders.js';
import { DATA, DICTIONARY_DATA, type Layout, LENGTH, PRESENT, SECONDARY, zoneOf } from '../layout.js';
import { EPOCH_SECONDS, isStoredLate, unpackNanos } from '../timestamps.js';
import type { OrcColumn } from '../types.js';
import type { StripeStreams } from './stripe-streams.js';

/** Appends the column's next `count` cells, and returns how many bytes of content they brought. */
export type ColumnReader = (count: number) => number;

/** Fills the slot `row`, which is the one after the last whole row, and returns the bytes of its content. */
type CellReader = (row: number) => number;

interface Source {
  readonly layout: Layout;
  readonly streams: StripeStreams;
  readonly column: OrcColumn;
}

function storing(values: () => Int32Array | Float64Array, next: () => number): CellReader {
  return (row) => {
    values()[row] = next();
    return 4;
  };
}

function int32s({ streams, column }: Source, cells: Int32Column): CellReader {
  const values = (): Int32Array => cells.values;
  if (column.type.kind === 'BOOLEAN') {
    const bits = new BooleanDecoder(streams.open(column, DATA));
    return storing(values, () => bits.nextBit());
  }
  if (column.type.kind === 'TINYINT') {
    const bytes = new ByteDecoder(streams.open(column, DATA));
    return storing(values, () => (bytes.next() << 24) >> 24);
  }
  const data = streams.integers(column, DATA, true);
  return storing(values, () => data.next());
}

function floats({ streams, column }: Source, cells: Float64Column): CellReader {
  const data = streams.open(column, DATA);
  const single = column.type.kind === 'FLOAT';
  return storing(
    () => cells.values,
    () => (single ? data.window(4).float32LE() : data.window(8).float64LE()),
  );
}

const MAX_DECIMAL_BYTES = 19;

function readZigzag(reader: ByteReader, words: Int32Array, at: number, width: number): void {
  words.fill(0, at, at + width);
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    if (shift >= 32 * width) throw reader.corrupt('a decimal in it is too long for its type');
    byte = reader.byte();
    const word = shift >> 5;
    words[at + word] |= (byte & 0x7f) << (shift & 31);
    if ((shift & 31) > 25 && word + 1 < width) words[at + word + 1] |= (byte & 0x7f) >>> (32 - (shift & 31));
  }
  const sign = -(words[at] & 1);
  for (let i = 0; i < width; i++) {
    words[at + i] = ((words[at + i] >>> 1) | (i + 1 < width ? words[at + i + 1] << 31 : 0)) ^ sign;
  }
}

function wideInts({ streams, column }: Source, cells: WideIntColumn): CellReader {
  const { type } = column;
  if (type.kind !== 'DECIMAL') {
    const data = streams.integers(column, DATA, true);
    return (row) => {
      cells.words[2 * row] = data.next();
      cells.words[2 * row + 1] = data.high;
      return 8;
    };
  }
  const data = streams.open(column, DATA);
  const scales = streams.integers(column, SECONDARY, true);
  return (row) => {
    readZigzag(data.window(MAX_DECIMAL_BYTES), cells.words, cells.width * row, cells.width);
    const missing = type.scale - scales.next();
    if (missing < 0 || missing > type.precision) throw streams.corrupt('a decimal in it has a wrong scale');
    // Other writers drop the zeros at the end of a value. `push` fills the same slot.
    if (missing > 0) cells.push((cells.get(row) as bigint) * 10n ** BigInt(missing));
    return 4 * cells.width;
  };
}

function times({ layout, streams, column }: Source, cells: TimeColumn): CellReader {
  const data = streams.integers(column, DATA, true);
  const store = (row: number, millis: number, nanos: number): number => {
    cells.millis[row] = millis;
    cells.nanos[row] = nanos % 1e6;
    return 12;
  };
  if (column.type.kind === 'TIME') {
    return (row) => {
      const nanos = data.nextNumber();
      return store(row, Math.floor(nanos / 1e6), nanos);
    };
  }
  if (column.type.kind === 'TIMESTAMP') streams.requireUtc();
  const fractions = streams.integers(column, SECONDARY, false);
  const zone = zoneOf(layout, column);
  return (row) => {
    const second = data.nextNumber() + EPOCH_SECONDS;
    const nanos = unpackNanos(fractions.nextNumber());
    const millis = (isStoredLate(second, nanos) ? second - 1 : second) * 1000 + Math.floor(nanos / 1e6);
    return store(row, zone ? zone.toInstant(millis) : millis, nanos);
  };
}

function byteStrings({ streams, column }: Source, cells: BytesColumn): CellReader {
  const lengths = streams.integers(column, LENGTH, false);
  const size = streams.dictionarySize(column);
  if (size === undefined) {
    const data = streams.open(column, DATA);
    return () => {
      const length = lengths.nextNumber();
      const reader = data.window(length);
      cells.pushBytes(reader.buffer, reader.skip(length), reader.position);
      return length;
    };
  }
  const words = streams.open(column, DICTIONARY_DATA).window(Infinity);
  const offsets = [0];
  while (offsets.length <= size) {
    words.skip(lengths.nextNumber());
    offsets.push(words.position);
  }
  const ids = streams.integers(column, DATA, false);
  return () => {
    const id = ids.nextNumber();
    if (!(id >= 0 && id < size)) throw streams.corrupt('a value is not in its dictionary');
    cells.pushBytes(words.buffer, offsets[id], offsets[id + 1]);
    return offsets[id + 1] - offsets[id];
  };
}

export function readerOfAll(readers: readonly ColumnReader[]): ColumnReader {
  return (count) => {
    let bytes = 0;
    for (const read of readers) bytes += read(count);
    return bytes;
  };
}

function childReaders(source: Source, parts: readonly Column[]): ColumnReader {
  return readerOfAll(
    parts.map((part, i) => createColumnReader({ ...source, column: source.column.children[i] }, part)),
  );
}

/** A list's elements are read this many at a time, so that a damaged length runs out of data before memory. */
const ELEMENTS_PER_STEP = 4096;

function lists(source: Source, cells: ListColumn): CellReader {
  const lengths = source.streams.integers(source.column, LENGTH, false);
  const entries = cells.type.kind === 'MAP' ? (cells.elements as RowColumn) : undefined;
  const readElements = childReaders(source, entries?.fields ?? [cells.elements]);
  return (row) => {
    let bytes = 4;
    for (let left = lengths.nextNumber(); left > 0; left -= ELEMENTS_PER_STEP) {
      const count = Math.min(left, ELEMENTS_PER_STEP);
      bytes += readElements(count);
      if (!entries) continue;
      entries.reserve(count);
      entries.nulls.fill(0, entries.length, entries.length + count);
      entries.length += count;
    }
    cells.offsets[row + 1] = cells.elements.length;
    return bytes;
  };
}

function createCellReader(source: Source, cells: Column): CellReader {
  switch (cells.layout) {
    case 'int32':
      return int32s(source, cells);
    case 'float64':
      return floats(source, cells);
    case 'wide':
      return wideInts(source, cells);
    case 'time':
      return times(source, cells);
    case 'bytes':
      return byteStrings(source, cells);
    case 'list':
      return lists(source, cells);
    case 'row': {
      const readFields = childReaders(source, cells.fields);
      return () => readFields(1);
    }
  }
}

export function createColumnReader(source: Source, cells: Column): ColumnReader {
  const { streams, column } = source;
  const present = streams.has(column, PRESENT) ? new BooleanDecoder(streams.open(column, PRESENT)) : undefined;
  const readCell = createCellReader(source, cells);
  return (count) => {
    cells.reserve(count);
    let bytes = count;
    for (let row = cells.length, end = row + count; row < end; row++) {
      if (present?.nextBit() === 0) {
        cells.push(null);
      } else {
        cells.nulls[row] = 0;
        bytes += readCell(row);
        cells.length = row + 1;
      }
    }
    return bytes;
  };
}
