import type { ListColumn, RowColumn } from '../../../base/columns/index.js';
import { DIRECT_V2, type Layout, LENGTH } from '../layout.js';
import type { OrcColumn } from '../types.js';
import { BytesWriter } from './bytes-writer.js';
import { ColumnWriter } from './column-writer.js';
import {
  BigIntWriter,
  BooleanWriter,
  DecimalWriter,
  FloatWriter,
  IntWriter,
  TimestampWriter,
  TimeWriter,
  TinyIntWriter,
} from './scalar-writers.js';

abstract class NestedWriter<C extends ListColumn | RowColumn> extends ColumnWriter<C> {
  readonly children = this.column.children.map((child) => createColumnWriter(child, this.layout));
}

/** ARRAY and MAP. */
class ListWriter extends NestedWriter<ListColumn> {
  override encoding = DIRECT_V2;
  private readonly lengths = this.addIntegers(LENGTH, false);

  protected writeValues({ nulls, offsets, elements, type }: ListColumn, from: number, to: number): void {
    for (let row = from; row < to; row++) if (nulls[row] === 0) this.lengths.push(offsets[row + 1] - offsets[row], 0);
    const parts = type.kind === 'MAP' ? (elements as RowColumn).fields : [elements];
    for (let i = 0; i < parts.length; i++) this.children[i].write(parts[i], offsets[from], offsets[to]);
  }
}

class StructWriter extends NestedWriter<RowColumn> {
  /** The fields hold nothing for a null row, so they get the stretches between the nulls. */
  protected writeValues({ nulls, fields }: RowColumn, from: number, to: number): void {
    for (let start = from; start < to; ) {
      let end = start;
      while (end < to && nulls[end] === 0) end++;
      for (let i = 0; i < fields.length && end > start; i++) this.children[i].write(fields[i], start, end);
      start = end + 1;
    }
  }
}

const WRITERS: Record<OrcColumn['type']['kind'], new (column: OrcColumn, layout: Layout) => ColumnWriter> = {
  BOOLEAN: BooleanWriter,
  TINYINT: TinyIntWriter,
  SMALLINT: IntWriter,
  INT: IntWriter,
  DATE: IntWriter,
  BIGINT: BigIntWriter,
  FLOAT: FloatWriter,
  DOUBLE: FloatWriter,
  DECIMAL: DecimalWriter,
  STRING: BytesWriter,
  BYTES: BytesWriter,
  TIME: TimeWriter,
  TIMESTAMP: TimestampWriter,
  TIMESTAMP_LTZ: TimestampWriter,
  ARRAY: ListWriter,
  MAP: ListWriter,
  ROW: StructWriter,
};

export function createColumnWriter(column: OrcColumn, layout: Layout): ColumnWriter {
  return new WRITERS[column.type.kind](column, layout);
}

/** A writer and all those under it, in the order of their ids. */
export function flatten(writer: ColumnWriter): ColumnWriter[] {
  return writer instanceof NestedWriter ? [writer, ...writer.children.flatMap(flatten)] : [writer];
}
