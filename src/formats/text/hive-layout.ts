import { SinkError } from '../../base/errors.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import type { HiveTextOptions } from '../../config/schema/output-format.js';
import { childTypes, isNested, refuseTypes } from '../rows/cells.js';
import { collides } from './scalar-text.js';

/** Hive's own, below the three that a table names. Its text reader knows no more unless the table asks for them. */
const DEEP_SEPARATORS = ['\x04', '\x05', '\x06', '\x07', '\x08'];

/** A MAP takes two levels: one between its entries, and one between a key and its value. */
function levelsOf(type: SqlType): number {
  if (!isNested(type)) return 0;
  return (type.kind === 'MAP' ? 2 : 1) + Math.max(0, ...childTypes(type).map(levelsOf));
}

function refuse(key: keyof HiveTextOptions, cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place: `sink.hiveText.${key}`, fix });
}

/** The separators that the schema needs, outermost first. Throws for options that a reader could not tell apart. */
export function separatorsOf(schema: Schema, options: HiveTextOptions): string[] {
  const { delimiter, collectionDelimiter, mapKeyDelimiter, escape: escapeCharacter, nullLiteral } = options;
  const all = [delimiter, collectionDelimiter, mapKeyDelimiter, ...DEEP_SEPARATORS];
  refuseTypes(schema, (type) => {
    if (type.kind === 'MAP' && isNested(type.key)) return "a Hive map's keys are scalars";
    return levelsOf(type) < all.length ? undefined : 'Hive text nests seven levels at most, and a MAP takes two';
  });
  const separators = all.slice(0, 1 + Math.max(0, ...schema.map((field) => levelsOf(field.type))));
  const keys = ['delimiter', 'collectionDelimiter', 'mapKeyDelimiter'] as const;
  const marks = separators.map((text, level) => ({ text, key: keys[level] as keyof HiveTextOptions | undefined }));
  if (escapeCharacter !== undefined) marks.push({ text: escapeCharacter, key: 'escape' });
  for (const [i, { text, key }] of marks.entries()) {
    const clash = marks.slice(0, i).find((earlier) => earlier.text.includes(text));
    const place = key ?? clash?.key ?? 'delimiter';
    if (clash) throw refuse(place, `${JSON.stringify(text)} would have two meanings`, 'Choose another character.');
    if (/[\r\n]/.test(text)) throw refuse(place, 'A line break ends a row', 'Choose another character.');
    if ((i > 0 || escapeCharacter !== undefined) && Buffer.byteLength(text) > 1) {
      const cause = i > 0 ? 'Hive takes one byte here' : 'Hive cannot escape a delimiter of several bytes';
      throw refuse(place, cause, 'Choose one ASCII character.');
    }
  }
  if (escapeCharacter !== undefined && /[nr]/.test(escapeCharacter + separators.join(''))) {
    throw refuse('escape', 'An escaped n or r stands for a line break', 'Choose other characters.');
  }
  const endsEscaped = escapeCharacter !== undefined && nullLiteral.endsWith(escapeCharacter);
  if (endsEscaped || [...separators, '\n', '\r'].some((separator) => collides(nullLiteral, separator))) {
    throw refuse('nullLiteral', 'The text of a null would run into a delimiter', 'Choose other text, such as \\N.');
  }
  return separators;
}
