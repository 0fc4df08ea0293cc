import type { Schema, SqlType } from '../../base/sql-type.js';
import { ONLY_NULL } from './sql-types.js';

/** Avro's promotions that are not widenings of a column: old records can be read so, though old files could not. */
const PROMOTIONS: Partial<Record<SqlType['kind'], readonly SqlType['kind'][]>> = {
  INT: ['FLOAT', 'DOUBLE'],
  BIGINT: ['FLOAT', 'DOUBLE'],
  STRING: ['BYTES'],
  BYTES: ['STRING'],
};

function promoteType(type: SqlType, column: SqlType): SqlType {
  if (type.kind === 'ROW' && column.kind === 'ROW') return { ...type, fields: promote(type.fields, column.fields) };
  if (type.kind === 'ARRAY' && column.kind === 'ARRAY')
    return { ...type, element: promoteType(type.element, column.element) };
  if (type.kind === 'MAP' && column.kind === 'MAP') return { ...type, value: promoteType(type.value, column.value) };
  return type === ONLY_NULL || PROMOTIONS[type.kind]?.includes(column.kind) ? column : type;
}

/** A writer's columns, with the table's type wherever Avro would read the writer's as that. */
export function promote(written: Schema, table: Schema): Schema {
  const columns = new Map(table.map(({ name, type }) => [name, type]));
  return written.map(({ name, type }) => ({ name, type: promoteType(type, columns.get(name) ?? type) }));
}
