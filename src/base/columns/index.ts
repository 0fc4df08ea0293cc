import type { Schema, SqlType } from '../sql-type.js';
import type { Value } from '../value.js';
import { Float64Column, Int32Column, TimeColumn, WideIntColumn } from './scalar.js';
import { BytesColumn, ListColumn, RowColumn } from './variable.js';

export { BytesColumn, Float64Column, Int32Column, ListColumn, RowColumn, TimeColumn, WideIntColumn };

/** Switch on `layout` to reach a column's arrays. */
export type Column = Int32Column | Float64Column | WideIntColumn | TimeColumn | BytesColumn | ListColumn | RowColumn;

export function createColumn(type: SqlType): Column {
  switch (type.kind) {
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'DATE':
      return new Int32Column(type);
    case 'FLOAT':
    case 'DOUBLE':
      return new Float64Column(type);
    case 'BIGINT':
    case 'DECIMAL':
      return new WideIntColumn(type);
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return new TimeColumn(type);
    case 'STRING':
    case 'BYTES':
      return new BytesColumn(type);
    case 'ARRAY':
      return new ListColumn(type, createColumn(type.element));
    case 'MAP': {
      const fields = [
        { name: 'key', type: type.key },
        { name: 'value', type: type.value },
      ];
      return new ListColumn(type, createColumn({ kind: 'ROW', fields }));
    }
    case 'ROW':
      return new RowColumn(
        type,
        type.fields.map((field) => createColumn(field.type)),
      );
  }
}

/** Rows held as columns of equal length: what decoders fill and every format writes from. */
export class RowBatch {
  length = 0;

  constructor(
    readonly schema: Schema,
    readonly columns: readonly Column[] = schema.map((field) => createColumn(field.type)),
  ) {}

  get allocatedBytes(): number {
    return this.columns.reduce((sum, column) => sum + column.allocatedBytes, 0);
  }

  getRow(row: number): Value[] {
    return this.columns.map((column) => column.get(row));
  }

  pushRow(values: readonly Value[]): void {
    for (let i = 0; i < this.columns.length; i++) this.columns[i].push(values[i]);
    this.length++;
  }

  append(source: RowBatch, from: number, to: number): void {
    for (let i = 0; i < this.columns.length; i++) this.columns[i].append(source.columns[i], from, to);
    this.length += to - from;
  }

  truncate(length: number): void {
    for (const column of this.columns) column.truncate(length);
    this.length = length;
  }
}
