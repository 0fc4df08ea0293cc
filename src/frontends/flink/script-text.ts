import { hasCode, type SinkError } from '../../base/errors.js';
import type { JobText } from '../../config/job-text.js';
import { throwIfAny } from '../../config/problems.js';
import { REFERENCE, type Variables } from '../../config/variables.js';
import type { Span } from '../../sql/error.js';
import { quoteText } from '../../sql/printer.js';

/** A script made ready for the lexer, whose places are still those of the user's file. */
export interface ScriptText {
  readonly text: string;
  place(span: Pick<Span, 'start'>): string;
}

const COMMENT = /(?:--|\/\/).*|\/\*(?!\+)[\s\S]*?(?:\*\/|$)/;
const QUOTED = /(?:\bU&)?'[^']*(?:''[^']*)*'|`[^`]*`/;
/** The SQL client takes `SET key = value` with no quotes. */
const BARE_SETTING = /\bSET[ \t]+([\w.-]+)[ \t]*=([^;\n]*)/;
const PIECE = new RegExp([COMMENT, QUOTED, BARE_SETTING, REFERENCE].map(({ source }) => source).join('|'), 'gi');

/** `U&'\0001'`, which is how Flink's manual writes a control character. */
function unicodeLiteral(piece: string): string {
  const decoded = piece.slice(3, -1).replaceAll("''", "'");
  return quoteText(
    decoded.replace(/\\(?:\\|([0-9a-f]{4}))/gi, (_, hex) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '\\',
    ),
  );
}

/** In quotes a value is escaped, and outside them it must be one name or number, so it never becomes SQL. */
function rewritten(piece: string, offset: number, file: JobText, variables: Variables): string {
  const expand = (text: string): string => variables.expand(text, file.place(offset));
  const first = piece[0].toUpperCase();
  if (first === "'" || first === '`') {
    return piece.replace(REFERENCE, (reference) => expand(reference).replaceAll(first, first + first));
  }
  if (first === 'U') return unicodeLiteral(piece);
  if (first === 'S') {
    const [, key, value] = new RegExp(BARE_SETTING, 'i').exec(piece) ?? [];
    return `SET '${key}' = ${quoteText(expand(value.trim().replace(/^'(.*)'$/, '$1')))}`;
  }
  if (first !== '$') return piece;
  const value = expand(piece);
  if (/^[\p{L}\p{N}_.]+$/u.test(value)) return value;
  if (/^-\d[\d.]*$/.test(value)) return ` ${value}`;
  throw file.error(offset, `the value of ${piece} is not one name or number`, 'Put the reference in quotes.');
}

/** Fills in `${name}`, and respells the two forms that the lexer does not read. */
export function prepareScript(file: JobText, variables: Variables): ScriptText {
  const edits: { start: number; length: number; original: number; originalLength: number }[] = [];
  const errors: SinkError[] = [];
  let growth = 0;
  const text = file.text.replace(PIECE, (piece: string, _key, _value, original: number) => {
    try {
      const result = rewritten(piece, original, file, variables);
      if (result === piece) return piece;
      edits.push({ start: original + growth, length: result.length, original, originalLength: piece.length });
      growth += result.length - piece.length;
      return result;
    } catch (error) {
      if (!hasCode(error, 'CONFIG_INVALID')) throw error;
      errors.push(error);
      return piece;
    }
  });
  throwIfAny(errors);

  function place({ start }: Pick<Span, 'start'>): string {
    const edit = edits.findLast((each) => each.start <= start);
    if (!edit) return file.place(start);
    const past = start - edit.start - edit.length;
    return file.place(past < 0 ? edit.original : edit.original + edit.originalLength + past);
  }
  return { text, place };
}
