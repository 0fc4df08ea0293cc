import type { Schema, SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import type { CsvOptions } from '../../config/schema/output-format.js';
import { unfit } from '../rows/cells.js';
import { parseEach, scalarParser, type TextParser } from './scalar-parse.js';

interface Field {
  readonly text: string;
  readonly isQuoted: boolean;
}

function closingQuote(line: string, opening: number): number {
  const quote = line[opening];
  let at = line.indexOf(quote, opening + 1);
  while (at >= 0 && line[at + 1] === quote) at = line.indexOf(quote, at + 2);
  if (at < 0) throw unfit('a field has no closing quote');
  return at;
}

function halved(text: string, character: string): string {
  return text.includes(character) ? text.split(character + character).join(character) : text;
}

function fieldsOf(line: string, { delimiter, quote, escape: escapeCharacter }: CsvOptions): Field[] {
  const fields: Field[] = [];
  for (let from = 0, to = 0; from <= line.length; from = to + 1) {
    if (line[from] === quote) {
      to = closingQuote(line, from) + 1;
      if (to < line.length && line[to] !== delimiter) throw unfit('a field goes on after its closing quote');
      const text = halved(line.slice(from + 1, to - 1), quote);
      const isEscaped = escapeCharacter !== undefined && escapeCharacter !== quote;
      fields.push({ text: isEscaped ? halved(text, escapeCharacter) : text, isQuoted: true });
    } else {
      to = line.indexOf(delimiter, from);
      if (to < 0) to = line.length;
      fields.push({ text: line.slice(from, to), isQuoted: false });
    }
  }
  return fields;
}

function valueParser(type: SqlType, { arrayDelimiter, nullLiteral }: CsvOptions): TextParser {
  const itemParser = (itemType: SqlType): TextParser => {
    const parse = scalarParser(itemType);
    return (text) => (text === nullLiteral ? null : parse(text));
  };
  if (type.kind === 'ARRAY') {
    const parseItem = itemParser(type.element);
    return (text) => (text === '' ? [] : text.split(arrayDelimiter).map(parseItem));
  }
  if (type.kind !== 'ROW') return scalarParser(type);
  const parsers = type.fields.map((field) => itemParser(field.type));
  return (text) => parseEach(parsers, text.split(arrayDelimiter));
}

export function csvParser(schema: Schema, options: CsvOptions): (line: string) => Value[] {
  const parsers = schema.map(({ type }) => {
    const parse = valueParser(type, options);
    return ({ text, isQuoted }: Field): Value => (!isQuoted && text === options.nullLiteral ? null : parse(text));
  });
  return (line) => parseEach(parsers, fieldsOf(line, options));
}
