import type { ByteWriter } from '../../base/byte-writer.js';
import type { BytesColumn, Float64Column, ListColumn, RowColumn } from '../../base/columns/index.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { JsonOptions } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import {
  type CellEncoder,
  cell,
  dryRun,
  isNested,
  type RowEncoder,
  refuseTypes,
  typesWithin,
  unfit,
} from '../rows/cells.js';
import { createCopier } from '../rows/copy.js';
import { isBare, scalarText, type TextStyle, writeAscii } from './scalar-text.js';

const [QUOTE, BACKSLASH, COMMA, COLON] = Buffer.from('"\\,:');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('{}[]');
const FIRST_FOUR_BYTE_LEAD = 0xf0;

/** With upper-case hex digits, and characters past U+FFFF as two escapes, as Flink writes them. */
function escaped(character: string): string {
  const short = JSON.stringify(character).slice(1, -1);
  if (short.length === 2 && short !== character) return short;
  return character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`);
}

function writeString(bytes: Buffer, from: number, to: number, out: ByteWriter): void {
  out.reserve(to - from + 1);
  let { buffer, length } = out;
  buffer[length++] = QUOTE;
  for (let at = from; at < to; ) {
    const byte = bytes[at];
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH && byte < FIRST_FOUR_BYTE_LEAD) {
      buffer[length++] = bytes[at++];
      continue;
    }
    const width = byte < FIRST_FOUR_BYTE_LEAD ? 1 : 4;
    out.length = length;
    writeAscii(width === 1 ? ASCII_ESCAPES[byte] : escaped(bytes.toString('utf8', at, at + width)), out);
    at += width;
    out.reserve(to - at);
    ({ buffer, length } = out);
  }
  out.length = length;
  out.byte(QUOTE);
}

const ASCII_ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, code) => escaped(String.fromCharCode(code)));

function quoted(encode: CellEncoder): CellEncoder {
  return (column, row, out) => {
    out.byte(QUOTE);
    encode(column, row, out);
    out.byte(QUOTE);
  };
}

/** Builds the encoders for one set of options. */
export class JsonEncoders {
  private readonly style: TextStyle;

  constructor(private readonly options: JsonOptions) {
    const timeSeparator = options.timestamps === 'sql' ? ' ' : 'T';
    this.style = { timeSeparator, instantSuffix: 'Z', scientificDecimals: options.scientificDecimals };
  }

  object(schema: Schema): RowEncoder {
    refuseTypes(schema, (type) => (type.kind === 'MAP' && isNested(type.key) ? "JSON's keys are text" : undefined));
    const { omitNulls } = this.options;
    const names = schema.map((field) => Buffer.from(`,${JSON.stringify(field.name)}:`));
    const [allNames, copy] = [Buffer.concat(names), createCopier()];
    const nameStarts = [0];
    for (const name of names) nameStarts.push(nameStarts[nameStarts.length - 1] + name.length);
    const encoders = schema.map((field) => this.value(field.type));
    return (columns, row, out) => {
      out.byte(OPEN_OBJECT);
      const start = out.length;
      for (let i = 0; i < encoders.length; i++) {
        if (omitNulls && columns[i].nulls[row] === 1) continue;
        // The first name goes without its comma.
        copy(allNames, nameStarts[i] + (out.length > start ? 0 : 1), nameStarts[i + 1], out);
        if (columns[i].nulls[row] === 1) writeAscii('null', out);
        else encoders[i](columns[i], row, out);
      }
      out.byte(CLOSE_OBJECT);
    };
  }

  unfitFinder(schema: Schema): FileFormat['findUnfit'] {
    const mayBeUnfit = (type: SqlType): boolean =>
      this.options.nullKeys === 'reject' && typesWithin(type).some((each) => each.kind === 'MAP');
    return dryRun(
      schema,
      schema.map(({ type }) => (mayBeUnfit(type) ? this.nullable(type) : undefined)),
    );
  }

  private nullable(type: SqlType): CellEncoder {
    const encode = this.value(type);
    return (column, row, out) => (column.nulls[row] === 1 ? writeAscii('null', out) : encode(column, row, out));
  }

  private value(type: SqlType): CellEncoder {
    switch (type.kind) {
      case 'STRING':
        return cell<BytesColumn>(({ bytes, offsets }, row, out) =>
          writeString(bytes, offsets[row], offsets[row + 1], out),
        );
      case 'FLOAT':
      case 'DOUBLE': {
        const bare = scalarText(type, this.style);
        const named = quoted(bare);
        return cell<Float64Column>((column, row, out) =>
          (Number.isFinite(column.values[row]) ? bare : named)(column, row, out),
        );
      }
      case 'ARRAY':
        return cell(this.array(type.element));
      case 'MAP':
        return cell(this.map(type.key, type.value));
      case 'ROW': {
        const encode = this.object(type.fields);
        return cell<RowColumn>(({ fields }, row, out) => encode(fields, row, out));
      }
      default:
        return isBare(type) ? scalarText(type, this.style) : quoted(scalarText(type, this.style));
    }
  }

  private array(elementType: SqlType): CellEncoder<ListColumn> {
    const encode = this.nullable(elementType);
    return ({ offsets, elements }, row, out) => {
      out.byte(OPEN_ARRAY);
      for (let item = offsets[row]; item < offsets[row + 1]; item++) {
        if (item > offsets[row]) out.byte(COMMA);
        encode(elements, item, out);
      }
      out.byte(CLOSE_ARRAY);
    };
  }

  private map(keyType: SqlType, valueType: SqlType): CellEncoder<ListColumn> {
    const { nullKeys, nullKeyLiteral } = this.options;
    const encodeKey = keyType.kind === 'STRING' ? this.value(keyType) : quoted(scalarText(keyType, this.style));
    const encodeValue = this.nullable(valueType);
    return ({ offsets, elements }, row, out) => {
      const [keys, values] = (elements as RowColumn).fields;
      out.byte(OPEN_OBJECT);
      const start = out.length;
      for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
        const isNull = keys.nulls[entry] === 1;
        if (isNull && nullKeys === 'drop') continue;
        if (isNull && nullKeys === 'reject') throw unfit('holds a map with a null key. See `sink.json.nullKeys`');
        if (out.length > start) out.byte(COMMA);
        if (isNull) out.text(JSON.stringify(nullKeyLiteral));
        else encodeKey(keys, entry, out);
        out.byte(COLON);
        encodeValue(values, entry, out);
      }
      out.byte(CLOSE_OBJECT);
    };
  }
}
