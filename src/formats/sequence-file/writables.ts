import type { ByteReader } from '../../base/byte-reader.js';
import type { Int32Column, WideIntColumn } from '../../base/columns/index.js';
import type { SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import { type CellEncoder, cell } from '../rows/cells.js';
import { bytesEncoder } from '../rows/copy.js';
import { readVint, writeVint } from './vint.js';

/** One of Hadoop's classes for a key or a value. None has a form for null. */
export interface Writable {
  /** In org.apache.hadoop.io. */
  readonly className: string;
  createEncoder(): CellEncoder;
  read(reader: ByteReader): Value;
}

export const TEXT: Writable = {
  className: 'Text',
  createEncoder: () => cell(bytesEncoder(writeVint)),
  read: (reader) => reader.bytes(readVint(reader)),
};

export const BYTES: Writable = {
  className: 'BytesWritable',
  createEncoder: () => cell(bytesEncoder((length, out) => out.int32BE(length))),
  read: (reader) => reader.bytes(reader.int32BE()),
};

const INT: Writable = {
  className: 'IntWritable',
  createEncoder: () => cell<Int32Column>(({ values }, row, out) => out.int32BE(values[row])),
  read: (reader) => reader.int32BE(),
};

const LONG: Writable = {
  className: 'LongWritable',
  createEncoder: () => cell<WideIntColumn>(({ words }, row, out) => out.int64BE(words[2 * row], words[2 * row + 1])),
  read: (reader) => reader.bytes(8).readBigInt64BE(),
};

export const WRITABLES: Partial<Record<SqlType['kind'], Writable>> = {
  STRING: TEXT,
  BYTES,
  TINYINT: INT,
  SMALLINT: INT,
  INT,
  BIGINT: LONG,
};
