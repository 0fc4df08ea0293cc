import { corruptFile } from '../../base/byte-reader.js';
import { SinkError } from '../../base/errors.js';
import { MAX_NESTING } from '../../base/limits.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { ProtoMessage, ProtoWriter } from './protobuf.js';

/** ORC's type kinds. A kind's place in this list is its number in a file. */
const KINDS = [
  ...['BOOLEAN', 'BYTE', 'SHORT', 'INT', 'LONG', 'FLOAT', 'DOUBLE', 'STRING', 'BINARY', 'TIMESTAMP'],
  ...['LIST', 'MAP', 'STRUCT', 'UNION', 'DECIMAL', 'DATE', 'VARCHAR', 'CHAR', 'TIMESTAMP_INSTANT'],
];

/** Where two SQL types share an ORC kind, the first is the one that the kind stands for. */
const KIND_OF: Record<SqlType['kind'], string> = {
  BOOLEAN: 'BOOLEAN',
  TINYINT: 'BYTE',
  SMALLINT: 'SHORT',
  INT: 'INT',
  BIGINT: 'LONG',
  FLOAT: 'FLOAT',
  DOUBLE: 'DOUBLE',
  DECIMAL: 'DECIMAL',
  STRING: 'STRING',
  BYTES: 'BINARY',
  DATE: 'DATE',
  TIME: 'LONG',
  TIMESTAMP: 'TIMESTAMP',
  TIMESTAMP_LTZ: 'TIMESTAMP_INSTANT',
  ARRAY: 'LIST',
  MAP: 'MAP',
  ROW: 'STRUCT',
};

/** A type attribute that tells a TIME from a BIGINT. */
const TIME_ATTRIBUTE = 'kafka-hdfs-sink.nanos-of-day';

/** One node of the type tree. Every node is a column, numbered in pre-order from the root's 0. */
export interface OrcColumn {
  readonly id: number;
  /** The type that is stored. */
  readonly type: SqlType;
  /** Set where a TIMESTAMP_LTZ is stored as a TIMESTAMP of the wall time. */
  readonly asWallTime: boolean;
  /** The top-level column that this node is, or is part of. */
  readonly name: string;
  readonly children: readonly OrcColumn[];
}

function childTypes(type: SqlType): SqlType[] {
  if (type.kind === 'ARRAY') return [type.element];
  if (type.kind === 'MAP') return [type.key, type.value];
  return type.kind === 'ROW' ? type.fields.map((field) => field.type) : [];
}

/** All columns, by id. */
export function orcColumns(schema: Schema, wallTimes: boolean): OrcColumn[] {
  const columns: OrcColumn[] = [];
  const add = (type: SqlType, name: string): OrcColumn => {
    const asWallTime = wallTimes && type.kind === 'TIMESTAMP_LTZ';
    const stored: SqlType = asWallTime ? { ...type, kind: 'TIMESTAMP' } : type;
    const children: OrcColumn[] = [];
    const column = { id: columns.length, type: stored, asWallTime, name, children };
    columns.push(column);
    for (const [i, child] of childTypes(type).entries()) children.push(add(child, column.id ? name : schema[i].name));
    return column;
  };
  add({ kind: 'ROW', fields: schema }, '');
  return columns;
}

/** Writes a `Type` message. */
export function writeType(proto: ProtoWriter, { type, children }: OrcColumn): void {
  proto.uint(1, KINDS.indexOf(KIND_OF[type.kind]));
  proto.packed(
    2,
    children.map((child) => child.id),
  );
  if (type.kind === 'ROW') for (const field of type.fields) proto.bytes(3, field.name);
  if (type.kind === 'DECIMAL') {
    proto.uint(5, type.precision);
    proto.uint(6, type.scale);
  }
  if (type.kind === 'TIME') {
    proto.message(7, () => {
      proto.bytes(1, TIME_ATTRIBUTE);
      proto.bytes(2, 'true');
    });
  }
}

function sqlKindOf(message: ProtoMessage): SqlType['kind'] {
  const name = KINDS[message.uint(1) ?? 0];
  if (name === 'CHAR' || name === 'VARCHAR') return 'STRING';
  if (message.messages(7).some((pair) => pair.bytes(1)?.toString() === TIME_ATTRIBUTE)) return 'TIME';
  const kind = (Object.keys(KIND_OF) as SqlType['kind'][]).find((each) => KIND_OF[each] === name);
  if (kind) return kind;
  throw unreadable(message.place, `a column of the type ${name ?? `number ${message.uint(1)}`}`);
}

/** The schema that a footer's `Type` messages describe. */
export function readSchema(types: readonly ProtoMessage[], place: string): Schema {
  let next = 0;
  const read = (id: number | undefined, depth: number): SqlType => {
    if (id !== next++ || id >= types.length || depth > MAX_NESTING + 1) {
      throw corruptFile(place, 'its types do not form a tree');
    }
    const message = types[id];
    const ids = message.repeatedUints(2);
    const child = (index: number): SqlType => read(ids[index], depth + 1);
    const kind = sqlKindOf(message);
    switch (kind) {
      case 'DECIMAL':
        return { kind, precision: message.uint(5) ?? 38, scale: message.uint(6) ?? 10 };
      case 'TIME':
      case 'TIMESTAMP':
      case 'TIMESTAMP_LTZ':
        return { kind, precision: 9 };
      case 'ARRAY':
        return { kind, element: child(0) };
      case 'MAP':
        return { kind, key: child(0), value: child(1) };
      case 'ROW':
        return { kind, fields: message.repeatedBytes(3).map((name, i) => ({ name: name.toString(), type: child(i) })) };
      default:
        return { kind };
    }
  };
  const root = read(0, 0);
  if (root.kind !== 'ROW') throw unreadable(place, 'a root type that is not a struct');
  return root.fields;
}

/** What must be equal for two files to hold their columns in the same way. */
export function storedShape(columns: readonly OrcColumn[]): string {
  const shapes = columns.map(({ type }) => {
    if (type.kind === 'DECIMAL') return [type.precision, type.scale];
    return type.kind === 'ROW' ? type.fields.map((field) => field.name) : type.kind;
  });
  return JSON.stringify(shapes);
}

export function unreadable(place: string, feature: string): SinkError {
  return new SinkError('REFUSED', `The file uses ${feature}, which this program neither writes nor reads.`, {
    place,
    fix: 'Read it with Hive, Spark or the ORC tools.',
  });
}
