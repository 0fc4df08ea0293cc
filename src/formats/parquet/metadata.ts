import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import { Struct, type StructWriter, writeStruct } from './thrift.js';

// The numbers here, and the field ids below, are those of parquet.thrift in the Parquet specification.
export const MAGIC: Buffer = Buffer.from('PAR1');
export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 } as const;
export const ENCODING = { plain: 0, dictionary: 2, rle: 3 } as const;
const PAGE_TYPE = { data: 0, dictionary: 2 } as const;

export interface PageHeader {
  readonly isDictionary: boolean;
  readonly encoding: number;
  /** Entries of a dictionary, or levels of a data page. */
  readonly count: number;
  readonly rawBytes: number;
  readonly storedBytes: number;
  readonly crc: number;
}

export interface Statistics {
  readonly nullCount: number;
  readonly min?: Buffer;
  readonly max?: Buffer;
  /** False when a long value was shortened to a bound. */
  readonly minIsExact?: boolean;
  readonly maxIsExact?: boolean;
}

/** One column of one row group. It holds no position, so it stays true when the chunk is copied. */
export interface Chunk {
  readonly physical: number;
  readonly path: readonly Buffer[];
  readonly codec: number;
  readonly encodings: readonly number[];
  readonly levelCount: number;
  readonly rawBytes: number;
  readonly storedBytes: number;
  /** The stored size of the dictionary page that the chunk starts with, or 0. */
  readonly dictionaryBytes: number;
  readonly statistics: Statistics;
}

/** Its chunks lie end to end from `start`. */
export interface RowGroup {
  readonly start: number;
  readonly rows: number;
  readonly chunks: readonly Chunk[];
}

export function storedBytesOf(chunks: readonly Chunk[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.storedBytes, 0);
}

export function writePageHeader(out: ByteWriter, page: PageHeader): void {
  writeStruct(out, (header) => {
    header.i32(1, page.isDictionary ? PAGE_TYPE.dictionary : PAGE_TYPE.data);
    header.i32(2, page.rawBytes).i32(3, page.storedBytes).i32(4, page.crc);
    header.struct(page.isDictionary ? 7 : 5, (details) => {
      details.i32(1, page.count).i32(2, page.encoding);
      if (!page.isDictionary) details.i32(3, ENCODING.rle).i32(4, ENCODING.rle);
    });
  });
}

export function readPageHeader(input: ByteReader): PageHeader {
  const header = new Struct(input);
  const isDictionary = header.get(1, 'int') === PAGE_TYPE.dictionary;
  const details = header.get(isDictionary ? 7 : 5, 'struct');
  return {
    isDictionary,
    encoding: details.get(2, 'int'),
    count: details.get(1, 'count'),
    rawBytes: header.get(2, 'count'),
    storedBytes: header.get(3, 'count'),
    crc: header.get(4, 'int'),
  };
}

function writeStatistics(struct: StructWriter, { physical, statistics }: Chunk): void {
  // Hive 2 knows only the first pair of bounds, whose order is signed and so wrong for byte strings.
  if (physical !== PHYSICAL.bytes && physical !== PHYSICAL.fixed)
    struct.binary(1, statistics.max).binary(2, statistics.min);
  struct.i64(3, statistics.nullCount).binary(5, statistics.max).binary(6, statistics.min);
  struct.bool(7, statistics.maxIsExact).bool(8, statistics.minIsExact);
}

function writeChunk(struct: StructWriter, chunk: Chunk, start: number): void {
  struct.i64(2, start).struct(3, (meta) => {
    meta.i32(1, chunk.physical).i32List(2, chunk.encodings).binaryList(3, chunk.path).i32(4, chunk.codec);
    meta.i64(5, chunk.levelCount).i64(6, chunk.rawBytes).i64(7, chunk.storedBytes);
    meta.i64(9, start + chunk.dictionaryBytes).i64(11, chunk.dictionaryBytes > 0 ? start : undefined);
    meta.struct(12, (statistics) => writeStatistics(statistics, chunk));
  });
}

export function writeRowGroup(out: ByteWriter, { start, rows, chunks }: RowGroup): void {
  writeStruct(out, (group) => {
    let end = start;
    group.structList(1, chunks, (struct, chunk) => {
      writeChunk(struct, chunk, end);
      end += chunk.storedBytes;
    });
    const rawBytes = chunks.reduce((sum, chunk) => sum + chunk.rawBytes, 0);
    group.i64(2, rawBytes).i64(3, rows);
    group.i64(5, start).i64(6, end - start);
  });
}

function readChunk(struct: Struct): Chunk {
  const meta = struct.get(3, 'struct');
  const statistics = meta.get(12, 'struct');
  return {
    physical: meta.get(1, 'int'),
    encodings: meta.list(2, 'int'),
    path: meta.list(3, 'binary'),
    codec: meta.get(4, 'int'),
    levelCount: meta.get(5, 'count'),
    rawBytes: meta.get(6, 'count'),
    storedBytes: meta.get(7, 'count'),
    dictionaryBytes: meta.get(9, 'count') - struct.get(2, 'count'),
    statistics: {
      nullCount: statistics.get(3, 'count'),
      max: statistics.optional(5, 'binary'),
      min: statistics.optional(6, 'binary'),
      maxIsExact: statistics.optional(7, 'bool'),
      minIsExact: statistics.optional(8, 'bool'),
    },
  };
}

export function readRowGroup(group: Struct): RowGroup {
  return { start: group.get(5, 'count'), rows: group.get(3, 'count'), chunks: group.list(1, 'struct').map(readChunk) };
}
