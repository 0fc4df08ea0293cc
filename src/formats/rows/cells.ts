import { isAscii } from 'node:buffer';
import { ByteWriter } from '../../base/byte-writer.js';
import type { Column } from '../../base/columns/index.js';
import { hasCode, SinkError } from '../../base/errors.js';
import { formatType, quoteName, type Schema, type SqlType } from '../../base/sql-type.js';
import type { FileFormat, UnfitRow } from '../format.js';

/** Appends one cell. It is built for one type, and throws `unfit` for a value that the format would store wrongly. */
export type CellEncoder<C extends Column = Column> = (column: C, row: number, out: ByteWriter) => void;

/** Appends one row of a batch's columns, or of a ROW's fields. */
export type RowEncoder = (columns: readonly Column[], row: number, out: ByteWriter) => void;

/** Forgets which layout an encoder was built for. The column's type decides the layout, so the two always agree. */
export function cell<C extends Column>(encode: CellEncoder<C>): CellEncoder {
  return encode as CellEncoder;
}

export function joinedFields(encoders: readonly CellEncoder[], separator: string): RowEncoder {
  const between = Buffer.from(separator);
  return (columns, row, out) => {
    for (let i = 0; i < encoders.length; i++) {
      if (i > 0 && between.length === 1) out.byte(between[0]);
      else if (i > 0) out.bytes(between);
      encoders[i](columns[i], row, out);
    }
  };
}

/** `problem` follows the column's name, as in "holds a line break". */
export function unfit(problem: string): SinkError {
  return new SinkError('RECORD_BAD', problem);
}

/** Whether a column is text with none of `marks` in it. A native search of all its bytes is far quicker than a dry run. */
export function isPlainText(column: Column, marks: readonly string[], mustBeAscii = false): boolean {
  if (column.layout !== 'bytes' || column.type.kind !== 'STRING') return false;
  const text = column.bytes.subarray(0, column.offsets[column.length]);
  return marks.every((mark) => mark === '' || !text.includes(mark)) && (!mustBeAscii || isAscii(text));
}

export function hasNulls({ nulls, length }: Column): boolean {
  return nulls.subarray(0, length).includes(1);
}

/** Finds unfit rows by a dry run of the encoders. Columns that cannot be unfit have none; `isClear` spares more. */
export function dryRun(
  schema: Schema,
  encoders: readonly (CellEncoder | undefined)[],
  isClear: (column: Column) => boolean = () => false,
): FileFormat['findUnfit'] {
  const checked = encoders.flatMap((encode, index) => (encode ? [{ encode, index }] : []));
  if (checked.length === 0) return undefined;
  return (rows) => {
    const suspects = checked.filter(({ index }) => !isClear(rows.columns[index]));
    if (suspects.length === 0) return [];
    const scratch = new ByteWriter();
    const found: UnfitRow[] = [];
    for (let row = 0; row < rows.length; row++) {
      for (const { encode, index } of suspects) {
        try {
          scratch.length = 0;
          encode(rows.columns[index], row, scratch);
        } catch (error) {
          if (!hasCode(error, 'RECORD_BAD')) throw error;
          found.push({ row, reason: `Column ${quoteName(schema[index].name)} ${error.message}` });
          break;
        }
      }
    }
    return found;
  };
}

export function childTypes(type: SqlType): SqlType[] {
  if (type.kind === 'ARRAY') return [type.element];
  if (type.kind === 'MAP') return [type.key, type.value];
  return type.kind === 'ROW' ? type.fields.map((field) => field.type) : [];
}

export function isNested(type: SqlType): boolean {
  return type.kind === 'ARRAY' || type.kind === 'MAP' || type.kind === 'ROW';
}

/** The type and every type within it. */
export function typesWithin(type: SqlType): SqlType[] {
  return [type, ...childTypes(type).flatMap(typesWithin)];
}

/** Refuses the first column that holds a type to which there is an objection. */
export function refuseTypes(schema: Schema, objection: (type: SqlType) => string | undefined): void {
  for (const { name, type } of schema) {
    const cause = typesWithin(type).map(objection).find(Boolean);
    if (cause === undefined) continue;
    throw new SinkError('CONFIG_INVALID', `Column ${quoteName(name)} is ${formatType(type)}, but ${cause}`, {
      place: 'sink.format',
      fix: 'Cast the column in `sink.columns`, or choose another format, such as parquet.',
    });
  }
}
