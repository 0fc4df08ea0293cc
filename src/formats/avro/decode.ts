import { ByteReader } from '../../base/byte-reader.js';
import type { RowBatch } from '../../base/columns/index.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { TimeValue, Value } from '../../base/value.js';
import { NANOS_PER_UNIT, unitOf } from './schema.js';

type ValueReader = (reader: ByteReader) => Value;

const readBytes = (reader: ByteReader): Buffer => reader.bytes(reader.zigzag());

function readLong(reader: ByteReader): bigint {
  const low = reader.zigzag64();
  return (BigInt(reader.high) << 32n) + BigInt(low >>> 0);
}

function readDecimal(reader: ByteReader): bigint {
  const bytes = readBytes(reader);
  if (bytes.length > 16) throw reader.corrupt(`a decimal has ${bytes.length} bytes`);
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
}

function timeReader(precision: number): (reader: ByteReader) => TimeValue {
  const unit = unitOf(precision);
  if (unit === 'millis') return (reader) => ({ millis: reader.zigzag(), nanos: 0 });
  const nanosPerUnit = BigInt(NANOS_PER_UNIT[unit]);
  return (reader) => {
    const total = readLong(reader) * nanosPerUnit;
    const nanos = ((total % 1_000_000n) + 1_000_000n) % 1_000_000n;
    return { millis: Number((total - nanos) / 1_000_000n), nanos: Number(nanos) };
  };
}

function listReader(readItem: ValueReader): ValueReader {
  return (reader) => {
    const items: Value[] = [];
    for (let count = reader.zigzag(); count !== 0; count = reader.zigzag()) {
      if (count < 0) throw reader.corrupt('a list has a negative length');
      for (let i = 0; i < count; i++) items.push(readItem(reader));
    }
    return items;
  };
}

function recordReader(fields: Schema): (reader: ByteReader) => Value[] {
  const readers = fields.map((field) => nullableReader(field.type));
  return (reader) => readers.map((read) => read(reader));
}

function valueReader(type: SqlType): ValueReader {
  switch (type.kind) {
    case 'BOOLEAN':
      return (reader) => reader.byte() === 1;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'DATE':
      return (reader) => reader.zigzag();
    case 'BIGINT':
      return readLong;
    case 'FLOAT':
      return (reader) => reader.float32LE();
    case 'DOUBLE':
      return (reader) => reader.float64LE();
    case 'DECIMAL':
      return readDecimal;
    case 'STRING':
    case 'BYTES':
      return readBytes;
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return timeReader(type.precision);
    case 'ARRAY':
      return listReader(nullableReader(type.element));
    case 'MAP': {
      const readValue = nullableReader(type.value);
      return listReader((reader) => [readBytes(reader), readValue(reader)]);
    }
    case 'ROW':
      return recordReader(type.fields);
  }
}

function nullableReader(type: SqlType): ValueReader {
  const read = valueReader(type);
  return (reader) => {
    const branch = reader.zigzag();
    if (branch !== 0 && branch !== 1) throw reader.corrupt(`a union has the branch ${branch}`);
    return branch === 0 ? null : read(reader);
  };
}

/** Reads what `avroEncoder` writes for these columns. */
export function avroBlockDecoder(schema: Schema): (data: Buffer, count: number, rows: RowBatch) => void {
  const readRow = recordReader(schema);
  return (data, count, rows) => {
    const reader = new ByteReader(data);
    for (let i = 0; i < count; i++) rows.pushRow(readRow(reader));
    if (reader.remaining > 0) throw reader.corrupt('a block holds more than its rows');
  };
}
