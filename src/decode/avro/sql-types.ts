import { SinkError } from '../../base/errors.js';
import { MAX_NESTING } from '../../base/limits.js';
import type { Field, Schema, SqlType } from '../../base/sql-type.js';
import { type AvroField, type AvroType, branchesOf, counterpart, readerField } from './schema.js';

const STRING: SqlType = { kind: 'STRING' };
/** The type of a field that can hold nothing but null. It is known by its identity. */
export const ONLY_NULL: SqlType = { kind: 'STRING' };
const PLAIN: Partial<Record<AvroType['kind'], SqlType>> = {
  null: ONLY_NULL,
  boolean: { kind: 'BOOLEAN' },
  int: { kind: 'INT' },
  long: { kind: 'BIGINT' },
  float: { kind: 'FLOAT' },
  double: { kind: 'DOUBLE' },
  bytes: { kind: 'BYTES' },
  fixed: { kind: 'BYTES' },
};
const TIME_KINDS = { time: 'TIME', timestamp: 'TIMESTAMP_LTZ', 'local-timestamp': 'TIMESTAMP' } as const;
const TIME_DIGITS = { millis: 3, micros: 6, nanos: 9 };

/** The SQL type of a logical time type, whose precision gives its unit. */
export function timeTypeOf({ logicalType }: AvroType): Extract<SqlType, { kind: `TIME${string}` }> | undefined {
  const match = /^(.*time.*)-(.*)$/.exec(logicalType ?? '');
  if (!match) return undefined;
  const kind = TIME_KINDS[match[1] as keyof typeof TIME_KINDS];
  return { kind, precision: TIME_DIGITS[match[2] as keyof typeof TIME_DIGITS] };
}

function scalarOf(type: AvroType): SqlType {
  const { logicalType, precision = 0, scale = 0 } = type;
  if (logicalType === 'decimal') return precision <= 38 ? { kind: 'DECIMAL', precision, scale } : STRING;
  if (logicalType === 'date') return { kind: 'DATE' };
  if (logicalType === 'uuid') return STRING;
  return timeTypeOf(type) ?? PLAIN[type.kind] ?? STRING;
}

/** Turns a writer's types into SQL's. With a reader's type, a field that has an alias there takes its new name. */
class Converter {
  private readonly open: AvroType[] = [];

  fields(record: AvroType, reader: AvroType | undefined, parent: string): Field[] {
    if (this.open.includes(record) || this.open.length >= MAX_NESTING) {
      throw new SinkError('SCHEMA_INCOMPATIBLE', `the Avro field ${parent.slice(0, -1)} nests without end`, {
        fix: 'List the columns in `schema`, as deep as you need them.',
      });
    }
    this.open.push(record);
    const fields = record.fields.map((field) => {
      const read = readerField(reader, record, field.name);
      return { name: read?.name ?? field.name, type: this.type(field.type, read?.type, parent + field.name) };
    });
    this.open.pop();
    return fields;
  }

  private type(type: AvroType, readerType: AvroType | undefined, path: string): SqlType {
    const reader = counterpart(readerType, type);
    switch (type.kind) {
      case 'record':
        // No file format has a ROW with no fields.
        return type.fields.length > 0 ? { kind: 'ROW', fields: this.fields(type, reader, `${path}.`) } : EMPTY_ROW;
      case 'array':
        return { kind: 'ARRAY', element: this.type(type.parts[0], reader?.parts[0], path) };
      case 'map':
        return { kind: 'MAP', key: STRING, value: this.type(type.parts[0], reader?.parts[0], path) };
      case 'union':
        return unionOf(branchesOf(type).map((part) => ({ name: part.name, type: this.type(part, readerType, path) })));
      default:
        return scalarOf(type);
    }
  }
}

const EMPTY_ROW: SqlType = { kind: 'ROW', fields: [{ name: 'empty', type: { kind: 'BOOLEAN' } }] };

/** A real choice of types is a ROW with a field for each, named after it. */
function unionOf(fields: readonly Field[]): SqlType {
  if (fields.length <= 1) return fields[0]?.type ?? ONLY_NULL;
  const kinds = fields.map(({ type }) => type.kind).sort();
  if (kinds.join() === 'BIGINT,INT') return { kind: 'BIGINT' };
  return kinds.join() === 'DOUBLE,FLOAT' ? { kind: 'DOUBLE' } : { kind: 'ROW', fields };
}

/** The columns of a top-level type: a record's fields, or one column called `value`. */
export function columnsOf(type: AvroType, reader?: AvroType): Schema {
  const [only, ...others] = branchesOf(type);
  const record = only?.kind === 'record' && others.length === 0 ? only : recordOf([fieldOf('value', type)]);
  return new Converter().fields(record, counterpart(reader, record), '');
}

function avroType(kind: AvroType['kind'], more: Partial<AvroType> = {}): AvroType {
  const annotation = { logicalType: undefined, precision: undefined, scale: undefined };
  return { kind, name: kind, fields: [], parts: [], symbols: [], size: 0, ...annotation, ...more };
}

export function fieldOf(name: string, type: AvroType): AvroField {
  return { name, aliases: [], type, fallback: undefined };
}

export function recordOf(fields: AvroField[]): AvroType {
  return avroType('record', { fields });
}

function notNullOf(type: SqlType): AvroType {
  switch (type.kind) {
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return avroType('int');
    case 'BIGINT':
      return avroType('long');
    case 'DECIMAL':
      return avroType('bytes', { logicalType: 'decimal', precision: type.precision, scale: type.scale });
    case 'DATE':
      return avroType('int', { logicalType: 'date' });
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const name = { TIME: 'time', TIMESTAMP: 'local-timestamp', TIMESTAMP_LTZ: 'timestamp' }[type.kind];
      const unit = type.precision <= 3 ? 'millis' : type.precision <= 6 ? 'micros' : 'nanos';
      return avroType('long', { logicalType: `${name}-${unit}` });
    }
    case 'ARRAY':
      return avroType('array', { parts: [nullableOf(type.element)] });
    case 'MAP':
      return avroType('map', { parts: [nullableOf(type.value)] });
    case 'ROW':
      return writerOf(type.fields);
    default:
      return avroType(
        ({ BOOLEAN: 'boolean', FLOAT: 'float', DOUBLE: 'double', STRING: 'string', BYTES: 'bytes' } as const)[
          type.kind
        ],
      );
  }
}

function nullableOf(type: SqlType): AvroType {
  return avroType('union', { parts: [avroType('null'), notNullOf(type)] });
}

/** The layout that Flink writes for these columns when all are nullable. */
export function writerOf(schema: Schema): AvroType {
  return recordOf(schema.map(({ name, type }) => fieldOf(name, nullableOf(type))));
}
