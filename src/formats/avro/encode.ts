import type { ByteWriter } from '../../base/byte-writer.js';
import type {
  BytesColumn,
  Float64Column,
  Int32Column,
  ListColumn,
  RowColumn,
  TimeColumn,
  WideIntColumn,
} from '../../base/columns/index.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import { type CellEncoder, cell, type RowEncoder, typesWithin, unfit } from '../rows/cells.js';
import { bytesEncoder } from '../rows/copy.js';
import { NANOS_PER_UNIT, unitOf } from './schema.js';

/** The zigzag forms of a union's branches 0 and 1. */
const NULL_BRANCH = 0;
const VALUE_BRANCH = 2;

function encodeInt({ values }: Int32Column, row: number, out: ByteWriter): void {
  out.zigzag64(values[row], values[row] >> 31);
}

const writeLength = (length: number, out: ByteWriter): void => out.zigzag64(length, 0);

/** The shortest big-endian two's complement, as Java's BigInteger gives. */
function encodeDecimal({ words, width }: WideIntColumn, row: number, out: ByteWriter): void {
  const at = row * width;
  let top = 4 * width - 1;
  while (top > 0 && signedByte(words, at, top) === signedByte(words, at, top - 1) >> 7) top--;
  writeLength(top + 1, out);
  for (let index = top; index >= 0; index--) out.byte(signedByte(words, at, index));
}

function signedByte(words: Int32Array, at: number, index: number): number {
  return (words[at + (index >> 2)] << (24 - 8 * (index & 3))) >> 24;
}

function timeEncoder(precision: number): CellEncoder<TimeColumn> {
  const unit = unitOf(precision);
  if (unit === 'millis') return ({ millis }, row, out) => out.zigzag(millis[row]);
  const perMilli = 1_000_000 / NANOS_PER_UNIT[unit];
  return ({ millis, nanos }, row, out) => {
    // In two parts, since the count passes 2^53 and a BigInt for each cell is slow.
    const upper = Math.floor(millis[row] / 2 ** 32);
    const lower = (millis[row] - upper * 2 ** 32) * perMilli + Math.floor((nanos[row] * perMilli) / 1_000_000);
    const high = upper * perMilli + Math.floor(lower / 2 ** 32);
    if (high !== (high | 0)) {
      throw unfit("holds a time outside 1677 to 2262, the range of Avro's nanoseconds. Cast it to 6 digits");
    }
    out.zigzag64(lower | 0, high);
  };
}

/** Arrays and maps are one counted block, and then an empty one. */
function listEncoder(encodeItem: CellEncoder): CellEncoder<ListColumn> {
  return ({ offsets, elements }, row, out) => {
    if (offsets[row + 1] > offsets[row]) out.zigzag64(offsets[row + 1] - offsets[row], 0);
    for (let item = offsets[row]; item < offsets[row + 1]; item++) encodeItem(elements, item, out);
    out.byte(0);
  };
}

function entryEncoder(encodeValue: CellEncoder): CellEncoder<RowColumn> {
  const encodeKey = bytesEncoder(writeLength);
  return ({ fields }, entry, out) => {
    if (fields[0].nulls[entry] === 1) throw unfit('holds a map with a null key, which Avro cannot store');
    encodeKey(fields[0] as BytesColumn, entry, out);
    encodeValue(fields[1], entry, out);
  };
}

function valueEncoder(type: SqlType): CellEncoder {
  switch (type.kind) {
    case 'BOOLEAN':
      return cell<Int32Column>(({ values }, row, out) => out.byte(values[row]));
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'DATE':
      return cell(encodeInt);
    case 'BIGINT':
      return cell<WideIntColumn>(({ words }, row, out) => out.zigzag64(words[2 * row], words[2 * row + 1]));
    case 'FLOAT':
      return cell<Float64Column>(({ values }, row, out) => out.float32LE(values[row]));
    case 'DOUBLE':
      return cell<Float64Column>(({ values }, row, out) => out.float64LE(values[row]));
    case 'DECIMAL':
      return cell(encodeDecimal);
    case 'STRING':
    case 'BYTES':
      return cell(bytesEncoder(writeLength));
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return cell(timeEncoder(type.precision));
    case 'ARRAY':
      return cell(listEncoder(avroEncoder(type.element)));
    case 'MAP':
      return cell(listEncoder(cell(entryEncoder(avroEncoder(type.value)))));
    case 'ROW': {
      const encode = recordEncoder(type.fields);
      return cell<RowColumn>(({ fields }, row, out) => encode(fields, row, out));
    }
  }
}

/** Writes a cell as the union of null and its type. */
export function avroEncoder(type: SqlType): CellEncoder {
  const encode = valueEncoder(type);
  return (column, row, out) => {
    const isNull = column.nulls[row] === 1;
    out.byte(isNull ? NULL_BRANCH : VALUE_BRANCH);
    if (!isNull) encode(column, row, out);
  };
}

/** The unions are written here, since a call through `avroEncoder` for each cell is slower. */
export function recordEncoder(fields: Schema): RowEncoder {
  const encoders = fields.map((field) => valueEncoder(field.type));
  return (columns, row, out) => {
    for (let i = 0; i < encoders.length; i++) {
      const isNull = columns[i].nulls[row] === 1;
      out.byte(isNull ? NULL_BRANCH : VALUE_BRANCH);
      if (!isNull) encoders[i](columns[i], row, out);
    }
  };
}

export function mayBeUnfit(type: SqlType): boolean {
  return typesWithin(type).some(
    (each) => each.kind === 'MAP' || (each.kind !== 'DECIMAL' && 'precision' in each && each.precision > 6),
  );
}
