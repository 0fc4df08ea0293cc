import type { ByteWriter } from '../../base/byte-writer.js';
import type { ListColumn, RowColumn } from '../../base/columns/index.js';
import type { SqlType } from '../../base/sql-type.js';
import type { HiveTextOptions } from '../../config/schema/output-format.js';
import { type CellEncoder, cell, isNested, joinedFields, unfit } from '../rows/cells.js';
import type { Copier } from '../rows/copy.js';
import { writeScaled } from './digits.js';
import { collides, holdsJust, markFinder, scalarText, type TextStyle, writeAscii } from './scalar-text.js';

const SECOND_DIGITS = { shortest: () => 0, jdbc: () => 1, precision: (precision: number) => precision };
const ESCAPED_AS: Record<string, string> = { '\n': 'n', '\r': 'r' };

const signedList: Copier = (bytes, from, to, out) => {
  writeAscii('[', out);
  for (let at = from; at < to; at++) {
    if (at > from) writeAscii(', ', out);
    writeScaled(bytes.readInt8(at), 0, out);
  }
  writeAscii(']', out);
};

/** Where a value stands: the level of its own separator, if it needs one, and the separators that would end it. */
interface Place {
  readonly level: number;
  readonly enders: readonly string[];
}

/** Builds encoders that write what Hive's LazySimpleSerDe reads back as the same value, or else throw `unfit`. */
export class HiveEncoders {
  private readonly style: TextStyle;
  private readonly nullText: Buffer;

  constructor(
    private readonly options: HiveTextOptions,
    private readonly separators: readonly string[],
  ) {
    const binary = options.binary === 'list' ? signedList : undefined;
    this.style = { binary, secondDigits: SECOND_DIGITS[options.timestamps] };
    this.nullText = Buffer.from(options.nullLiteral);
  }

  column(type: SqlType): CellEncoder {
    return this.nullable(type, { level: 1, enders: ['\n', '\r', this.separators[0]] });
  }

  /** For values that are known to be fit and to need no escape. */
  plainColumn(type: SqlType): CellEncoder {
    const encode = scalarText(type, this.style);
    const { nullText } = this;
    return (column, row, out) => (column.nulls[row] === 1 ? out.bytes(nullText) : encode(column, row, out));
  }

  private nullable(type: SqlType, place: Place): CellEncoder {
    const encode = isNested(type) ? this.nested(type, place) : this.scalar(type, place.enders);
    const { nullText } = this;
    return (column, row, out) => {
      if (column.nulls[row] === 1) return out.bytes(nullText);
      const start = out.length;
      encode(column, row, out);
      // Whoever makes the empty text a null has chosen not to tell the two apart.
      if (nullText.length > 0 && holdsJust(nullText, out.buffer, start, out.length)) {
        throw unfit(`holds a value whose text is ${nullText}, which reads as null. See \`sink.hiveText.nullLiteral\``);
      }
    };
  }

  private scalar(type: SqlType, enders: readonly string[]): CellEncoder {
    const encode = scalarText(type, this.style);
    const { escape: escapeCharacter } = this.options;
    const specials = escapeCharacter === undefined ? enders : [...enders, escapeCharacter];
    const mayCollide = markFinder(specials);
    // Hive takes escapes out of strings only.
    const canEscape = type.kind === 'STRING' && escapeCharacter !== undefined;
    const advice = type.kind === 'STRING' ? 'Set `sink.hiveText.escape`' : 'Choose other delimiters';

    const settle = (start: number, out: ByteWriter): void => {
      const text = out.written(start).toString();
      const found = specials.find((special) => collides(text, special));
      if (found === undefined) return;
      if (!canEscape) throw unfit(`runs into ${JSON.stringify(found)}, which would shift the columns. ${advice}`);
      const escaped = (each: string): string =>
        specials.includes(each) ? escapeCharacter + (ESCAPED_AS[each] ?? each) : each;
      out.length = start;
      out.text(Array.from(text, escaped).join(''));
    };

    return (column, row, out) => {
      const start = out.length;
      encode(column, row, out);
      if (mayCollide(out.buffer, start, out.length)) settle(start, out);
    };
  }

  private nested(type: SqlType, { level, enders }: Place): CellEncoder {
    const separator = this.separators[level];
    const inner = { level: level + 1, enders: [...enders, separator] };
    if (type.kind === 'ARRAY') return cell(this.list(this.nullable(type.element, inner), separator));
    if (type.kind === 'MAP') return cell(this.list(cell(this.entry(type.key, type.value, inner)), separator));
    const encoders = (type.kind === 'ROW' ? type.fields : []).map((field) => this.nullable(field.type, inner));
    const encodeFields = joinedFields(encoders, separator);
    return cell<RowColumn>(({ fields }, row, out) => encodeFields(fields, row, out));
  }

  private list(encodeItem: CellEncoder, separator: string): CellEncoder<ListColumn> {
    const byte = separator.charCodeAt(0);
    return ({ offsets, elements }, row, out) => {
      const start = out.length;
      for (let item = offsets[row]; item < offsets[row + 1]; item++) {
        if (item > offsets[row]) out.byte(byte);
        encodeItem(elements, item, out);
      }
      if (out.length === start && offsets[row + 1] > offsets[row] && this.nullText.length > 0) {
        throw unfit('holds an array of one empty item, which Hive reads as an empty array');
      }
    };
  }

  /** Only the first separator in an entry counts, so the value may hold more of them. */
  private entry(keyType: SqlType, valueType: SqlType, { level, enders }: Place): CellEncoder<RowColumn> {
    const separator = this.separators[level];
    const encodeKey = this.nullable(keyType, { level: level + 1, enders: [...enders, separator] });
    const encodeEntry = joinedFields([encodeKey, this.nullable(valueType, { level: level + 1, enders })], separator);
    return ({ fields }, entry, out) => {
      if (fields[0].nulls[entry] === 1) throw unfit('holds a map with a null key, which Hive would drop');
      encodeEntry(fields, entry, out);
    };
  }
}
