import { SinkError } from '../../base/errors.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { FormatSettings, HiveTextOptions } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import { dryRun, isPlainText, joinedFields } from '../rows/cells.js';
import { loadCharset } from './charset.js';
import { HiveEncoders } from './hive-encode.js';
import { separatorsOf } from './hive-layout.js';
import { isBare, mayMixWithNumbers } from './scalar-text.js';
import { type LineFormat, textFormat, textParser } from './text-file.js';

/** Spares the dry run the numbers and times that cannot hold the delimiter or look like a null. */
function isAlwaysFit(type: SqlType, options: HiveTextOptions): boolean {
  const isTime = type.kind === 'DATE' || type.kind.startsWith('TIME');
  const marks = options.delimiter + (options.escape ?? '');
  return (isBare(type) || (isTime && !/[: ]/.test(marks))) && !mayMixWithNumbers(marks, options.nullLiteral);
}

/** Rows as Hive's LazySimpleSerDe stores them, in a text file or as the values of a SequenceFile. */
export async function hiveLines(schema: Schema, options: HiveTextOptions): Promise<LineFormat> {
  const separators = separatorsOf(schema, options);
  const charset = await loadCharset(options.charset, 'sink.hiveText.charset');
  if (charset?.holds(options.delimiter + options.nullLiteral) === false) {
    throw new SinkError('CONFIG_INVALID', `${options.charset} lacks a character of the delimiter or the null text`, {
      place: 'sink.hiveText.charset',
      fix: 'Choose another character set, or other text.',
    });
  }
  const builder = new HiveEncoders(options, separators);
  const checked = schema.map(({ type }) => (isAlwaysFit(type, options) ? undefined : builder.column(type)));
  // Without an escape, a string is written as it is or not at all, and `findUnfit` has seen to the second.
  const encoders = schema.map(({ type }, i) =>
    type.kind === 'STRING' && options.escape === undefined
      ? builder.plainColumn(type)
      : (checked[i] ?? builder.plainColumn(type)),
  );
  const checks = checked.map((encode) => encode && (charset?.checked(encode) ?? encode));
  // A delimiter of several characters can start within a value and end after it.
  const marks = ['\n', '\r', [...options.delimiter][0], options.nullLiteral, options.escape ?? ''];
  return {
    suffix: '.txt',
    charset,
    encode: joinedFields(encoders, options.delimiter),
    findUnfit: dryRun(schema, checks, (column) => isPlainText(column, marks, charset !== undefined)),
    loadParser: async () => textParser((await import('./hive-parse.js')).hiveParser(schema, options, separators)),
  };
}

export async function createHiveTextFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  return textFormat(settings, schema, await hiveLines(schema, settings.hiveText));
}
