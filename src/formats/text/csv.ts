import type { ListColumn, RowColumn } from '../../base/columns/index.js';
import { SinkError } from '../../base/errors.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { CsvOptions, FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import {
  type CellEncoder,
  cell,
  childTypes,
  dryRun,
  isNested,
  joinedFields,
  refuseTypes,
  unfit,
} from '../rows/cells.js';
import { type FieldQuoter, fieldQuoter } from './csv-quoting.js';
import { collides, holdsJust, isBare, markFinder, mayMixWithNumbers, scalarText } from './scalar-text.js';
import { NEWLINE, textFormat, textParser } from './text-file.js';

function objection(type: SqlType): string | undefined {
  if (type.kind === 'MAP') return 'CSV has no form for a MAP';
  return childTypes(type).some(isNested) ? 'CSV nests only one level deep' : undefined;
}

function checkOptions(options: CsvOptions): void {
  const refuse = (key: keyof CsvOptions, cause: string): SinkError =>
    new SinkError('CONFIG_INVALID', cause, { place: `sink.csv.${key}`, fix: 'Choose other text.' });
  const taken = ['\n', '\r'];
  for (const key of ['delimiter', 'quote', 'escape'] as const) {
    const character = options[key];
    // A quote that is doubled is its own escape.
    if (!character || (key === 'escape' && character === options.quote)) continue;
    if (taken.includes(character)) throw refuse(key, `${JSON.stringify(character)} would have two meanings`);
    taken.push(character);
  }
  // Flink writes a null as it is, so `\N` goes with an escape of `\`.
  const held = taken.find((character) => character !== options.escape && options.nullLiteral.includes(character));
  if (held) throw refuse('nullLiteral', `The text of a null cannot hold ${JSON.stringify(held)}`);
}

function csvText(type: SqlType, { scientificDecimals }: CsvOptions): CellEncoder {
  return scalarText(type, { scientificDecimals, instantSuffix: 'Z' });
}

/** One item of an ARRAY or ROW. Items have no quoting of their own. */
function itemEncoder(type: SqlType, options: CsvOptions): CellEncoder {
  const encode = csvText(type, options);
  const nullText = Buffer.from(options.nullLiteral);
  const mayCollide = markFinder([options.arrayDelimiter]);
  return (column, row, out) => {
    const start = out.length;
    const isNull = column.nulls[row] === 1;
    if (isNull) out.bytes(nullText);
    else encode(column, row, out);
    if (!isNull && options.quoteNullText && holdsJust(nullText, out.buffer, start, out.length)) {
      throw unfit(`has an item "${nullText}", which reads as null. Choose another \`sink.csv.nullLiteral\``);
    }
    if (mayCollide(out.buffer, start, out.length) && collides(out.written(start).toString(), options.arrayDelimiter)) {
      throw unfit(
        `has an item that runs into ${JSON.stringify(options.arrayDelimiter)}. See \`sink.csv.arrayDelimiter\``,
      );
    }
  };
}

/** A field's text, before it is quoted. */
function textEncoder(type: SqlType, options: CsvOptions): CellEncoder {
  if (type.kind === 'ARRAY') {
    const encodeItem = itemEncoder(type.element, options);
    const between = Buffer.from(options.arrayDelimiter);
    return cell<ListColumn>(({ offsets, elements }, row, out) => {
      const start = out.length;
      for (let item = offsets[row]; item < offsets[row + 1]; item++) {
        if (item > offsets[row]) out.bytes(between);
        encodeItem(elements, item, out);
      }
      if (options.quoteNullText && out.length === start && offsets[row + 1] > offsets[row]) {
        throw unfit('holds an array of one item with no text, which reads as an empty array');
      }
    });
  }
  if (type.kind === 'ROW') {
    const items = type.fields.map((field) => itemEncoder(field.type, options));
    const encodeItems = joinedFields(items, options.arrayDelimiter);
    return cell<RowColumn>(({ fields }, row, out) => encodeItems(fields, row, out));
  }
  return csvText(type, options);
}

function fieldEncoder(type: SqlType, options: CsvOptions, quoteField: FieldQuoter | undefined): CellEncoder {
  const encode = textEncoder(type, options);
  const nullText = Buffer.from(options.nullLiteral);
  return (column, row, out) => {
    if (column.nulls[row] === 1) return out.bytes(nullText);
    const start = out.length;
    encode(column, row, out);
    quoteField?.(out, start);
  };
}

/** A newline ends a row only outside quotes. Within them, every quote is doubled. */
function lineEnd(bytes: Buffer, from: number, quote: string): number {
  let inQuotes = false;
  for (let at = from, end = bytes.indexOf(NEWLINE, at); end >= 0; at = end + 1, end = bytes.indexOf(NEWLINE, at)) {
    const line = bytes.subarray(at, end);
    for (let found = line.indexOf(quote); found >= 0; found = line.indexOf(quote, found + 1)) inQuotes = !inQuotes;
    if (!inQuotes) return end;
  }
  return -1;
}

export function createCsvFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  const options = settings.csv;
  const { delimiter, quote, nullLiteral } = options;
  checkOptions(options);
  refuseTypes(schema, objection);
  const quoteField = fieldQuoter(options);
  const numbersAreSafe = !mayMixWithNumbers(delimiter + (quote ?? '') + (options.escape ?? ''), nullLiteral);
  const isSafe = (type: SqlType): boolean => numbersAreSafe && isBare(type);
  const encoders = schema.map(({ type }) => fieldEncoder(type, options, isSafe(type) ? undefined : quoteField));
  const mayBeUnfit = (type: SqlType): boolean => isNested(type) || (quote === null && !isSafe(type));
  return textFormat(settings, schema, {
    suffix: '.csv',
    encode: joinedFields(encoders, delimiter),
    findUnfit: dryRun(
      schema,
      encoders.map((encode, i) => (mayBeUnfit(schema[i].type) ? encode : undefined)),
    ),
    lineEnd: quote === null ? undefined : (bytes, from) => lineEnd(bytes, from, quote),
    loadParser: async () => textParser((await import('./csv-parse.js')).csvParser(schema, options)),
  });
}
