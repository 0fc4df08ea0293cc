import type { SqlType } from '../../base/sql-type.js';
import { SqlError } from '../../sql/error.js';
import { parseType } from '../../sql/type-parser.js';
import { type Option, refusal } from '../options.js';

const ALIASES = new Map(
  Object.entries({
    STRING: 'STRING VARCHAR CHAR CHARACTER TEXT',
    BIGINT: 'LONG',
    INT: 'MEDIUMINT',
    SMALLINT: 'SHORT',
    BOOLEAN: 'BIT',
    BYTES: 'BINARY',
    // ChunJun keeps every digit that the record has, whatever precision is declared.
    'TIMESTAMP(9)': 'TIMESTAMP DATETIME',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)),
);

export function isBareDecimal({ value }: Option): boolean {
  return /^decimal$/i.test(value.trim());
}

/** `bareDecimal` is what DECIMAL means with no precision, which differs by file type. */
export function readChunJunType(option: Option, bareDecimal: string): SqlType {
  const name = /^\s*(\w*)/.exec(option.value)?.[1].toUpperCase() ?? '';
  if (['ARRAY', 'MAP', 'STRUCT', 'UNION', 'ROW', 'MULTISET'].includes(name)) {
    throw refusal(option, `ChunJun has no ${name} columns`, 'Use STRING, which takes the JSON text, or a YAML job.');
  }
  try {
    return parseType(isBareDecimal(option) ? bareDecimal : (ALIASES.get(name) ?? option.value));
  } catch (error) {
    throw error instanceof SqlError ? refusal(option, error.message, error.fix ?? 'Write a type, as BIGINT.') : error;
  }
}
