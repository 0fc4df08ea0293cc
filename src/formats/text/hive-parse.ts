import type { Schema, SqlType } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import type { HiveTextOptions } from '../../config/schema/output-format.js';
import { unfit } from '../rows/cells.js';
import { parseEach, scalarParser, type TextParser } from './scalar-parse.js';

const ESCAPED: Record<string, string> = { n: '\n', r: '\r' };

function parseSignedList(text: string): Uint8Array {
  if (!/^\[[-\d, ]*\]$/.test(text)) throw unfit('a field is not a list of bytes');
  return Uint8Array.from(text.match(/-?\d+/g) ?? [], Number);
}

/** The inverse of `HiveEncoders`. Escapes stay in the text until it is cut down to one string. */
export function hiveParser(
  schema: Schema,
  { escape: escapeCharacter, nullLiteral, binary }: HiveTextOptions,
  separators: readonly string[],
): (line: string) => Value[] {
  const hasEscapes = (text: string): boolean => escapeCharacter !== undefined && text.includes(escapeCharacter);

  function split(text: string, separator: string): string[] {
    if (!hasEscapes(text)) return text.split(separator);
    const parts: string[] = [];
    let from = 0;
    for (let at = 0; at < text.length; at++) {
      if (text[at] === escapeCharacter) at++;
      else if (text[at] === separator) {
        parts.push(text.slice(from, at));
        from = at + 1;
      }
    }
    return [...parts, text.slice(from)];
  }

  function unescaped(text: string): string {
    if (!hasEscapes(text)) return text;
    let result = '';
    for (let at = 0; at < text.length; at++) {
      result += text[at] === escapeCharacter ? (ESCAPED[text[++at]] ?? text.charAt(at)) : text[at];
    }
    return result;
  }

  function fields(fieldList: Schema, level: number): (text: string) => Value[] {
    const parsers = fieldList.map((field) => nullable(field.type, level + 1));
    return (text) => parseEach(parsers, split(text, separators[level]));
  }

  function entry(keyType: SqlType, valueType: SqlType, level: number): TextParser {
    const [parseKey, parseValue] = [nullable(keyType, level + 1), nullable(valueType, level + 1)];
    return (text) => {
      const [key] = split(text, separators[level]);
      if (key === text) throw unfit("a map's entry has no value");
      return [parseKey(key), parseValue(text.slice(key.length + 1))];
    };
  }

  function present(type: SqlType, level: number): TextParser {
    if (type.kind === 'ROW') return fields(type.fields, level);
    if (type.kind === 'ARRAY' || type.kind === 'MAP') {
      const parseItem =
        type.kind === 'MAP' ? entry(type.key, type.value, level + 1) : nullable(type.element, level + 1);
      return (text) => (text === '' ? [] : split(text, separators[level]).map(parseItem));
    }
    if (type.kind === 'STRING') return unescaped;
    return type.kind === 'BYTES' && binary === 'list' ? parseSignedList : scalarParser(type);
  }

  function nullable(type: SqlType, level: number): TextParser {
    const parse = present(type, level);
    return (text) => (text === nullLiteral ? null : parse(text));
  }

  return fields(schema, 0);
}
