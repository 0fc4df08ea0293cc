import { viewOf } from '../../base/byte-writer.js';
import type { BytesColumn } from '../../base/columns/index.js';
import { SinkError } from '../../base/errors.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import type { FormatSettings, RawOptions } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import { type CellEncoder, cell, dryRun, hasNulls, isPlainText, refuseTypes, unfit } from '../rows/cells.js';
import { bytesEncoder } from '../rows/copy.js';
import { loadCharset } from './charset.js';
import { markFinder } from './scalar-text.js';

import { type LineFormat, textFormat } from './text-file.js';

const LINE_BREAKS = ['\n', '\r'];

/** A number as its binary form. It is found by its width, since its bytes can be newlines. */
interface Fixed {
  readonly width: number;
  set(view: DataView, at: number, value: never, littleEndian: boolean): void;
  get(view: DataView, at: number, littleEndian: boolean): Value;
}

function fixed(width: number, name: 'Int8' | 'Int16' | 'Int32' | 'BigInt64' | 'Float32' | 'Float64'): Fixed {
  return {
    width,
    set: (view, at, value, littleEndian) => view[`set${name}`](at, value, littleEndian),
    get: (view, at, littleEndian) => view[`get${name}`](at, littleEndian),
  };
}

const FIXED: Partial<Record<SqlType['kind'], Fixed>> = {
  BOOLEAN: fixed(1, 'Int8'),
  TINYINT: fixed(1, 'Int8'),
  SMALLINT: fixed(2, 'Int16'),
  INT: fixed(4, 'Int32'),
  BIGINT: fixed(8, 'BigInt64'),
  FLOAT: fixed(4, 'Float32'),
  DOUBLE: fixed(8, 'Float64'),
};

interface RawValues extends Pick<LineFormat, 'lineEnd'> {
  readonly encode: CellEncoder;
  read(bytes: Buffer, from: number, to: number): Value;
}

function fixedValues({ width, set, get }: Fixed, options: RawOptions): RawValues {
  const littleEndian = options.endianness === 'little-endian';
  return {
    encode(column, row, out) {
      out.reserve(width);
      set(out.view, out.length, column.get(row) as never, littleEndian);
      out.length += width;
    },
    read: (bytes, from) => get(viewOf(bytes), from, littleEndian),
    lineEnd: (bytes, from) => (from + width < bytes.length ? from + width : -1),
  };
}

function byteValues(options: RawOptions): RawValues {
  const copy = bytesEncoder();
  const hasLineBreak = markFinder(LINE_BREAKS);
  return {
    encode: cell<BytesColumn>((column, row, out) => {
      const { bytes, offsets } = column;
      if (options.lineBreaks === 'reject' && hasLineBreak(bytes, offsets[row], offsets[row + 1])) {
        throw unfit('holds a line break, so readers would see several rows. See `sink.raw.lineBreaks`');
      }
      copy(column, row, out);
    }),
    read: (bytes, from, to) => bytes.subarray(from, to),
  };
}

export async function createRawFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  if (schema.length !== 1) {
    throw new SinkError('CONFIG_INVALID', `The raw format takes one column, but the files have ${schema.length}`, {
      place: 'sink.format',
      fix: 'Name that one column in `sink.columns`.',
    });
  }
  refuseTypes(schema, ({ kind }) =>
    FIXED[kind] || kind === 'STRING' || kind === 'BYTES'
      ? undefined
      : 'the raw format takes only text, bytes, booleans, integers, FLOAT and DOUBLE',
  );
  const { kind } = schema[0].type;
  const number = FIXED[kind];
  const values = number ? fixedValues(number, settings.raw) : byteValues(settings.raw);
  const charset = kind === 'STRING' ? await loadCharset(settings.raw.charset, 'sink.raw.charset') : undefined;
  const encode: CellEncoder = (column, row, out) => {
    if (column.nulls[row] === 1) throw unfit('is null, which the raw format cannot store');
    values.encode(column, row, out);
  };
  return textFormat(settings, schema, {
    suffix: kind === 'STRING' ? '.txt' : '.bin',
    charset,
    encode: (columns, row, out) => encode(columns[0], row, out),
    findUnfit: dryRun(
      schema,
      [charset?.checked(encode) ?? encode],
      (column) =>
        !hasNulls(column) && (number !== undefined || isPlainText(column, LINE_BREAKS, charset !== undefined)),
    ),
    lineEnd: values.lineEnd,
    loadParser: async () => (bytes, from, to, rows) => rows.pushRow([values.read(bytes, from, to)]),
  });
}
