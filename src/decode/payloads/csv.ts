import { ByteWriter } from '../../base/byte-writer.js';
import type { RowColumn } from '../../base/columns/index.js';
import type { SqlType } from '../../base/sql-type.js';
import type { PayloadSettings } from '../../config/schema/input-format.js';
import { BadRecord, BadValue, badText, excerpt } from '../cells/bad-record.js';
import { Input, skipMark } from '../cells/input.js';
import { endList, endRow, putNull, replaceWithNull } from '../cells/put.js';
import type { Rules } from '../cells/rules.js';
import type { Target } from '../cells/target.js';
import { appendText } from '../cells/text.js';
import type { PayloadReader } from './payload.js';

export type CsvSettings = PayloadSettings['csv'];

const NONE = -1;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
/** After the escape character these stand for control characters, as they do for Jackson. */
const CONTROLS = new Map([...'0nrt'].map((letter, i) => [letter.charCodeAt(0), '\0\n\r\t'.charCodeAt(i)]));

function isScalar({ kind }: SqlType): boolean {
  return kind !== 'ARRAY' && kind !== 'MAP' && kind !== 'ROW';
}

/** CSV has one level of nesting, and no MAP. */
export function canBeCsv(type: SqlType): boolean {
  if (type.kind === 'ROW') return type.fields.every((field) => isScalar(field.type));
  return isScalar(type.kind === 'ARRAY' ? type.element : type);
}

function startsWith(bytes: Buffer, at: number, end: number, prefix: Buffer): boolean {
  if (at + prefix.length > end) return false;
  for (let i = 0; i < prefix.length; i++) if (bytes[at + i] !== prefix[i]) return false;
  return true;
}

/** Each line of a record is a row, with a field for each column. Blank lines and comments give none. */
export class CsvPayload implements PayloadReader {
  private readonly input = new Input();
  /** The last field's text: in `input`, or in `copy` if quotes or escapes had to be taken out. */
  private readonly field = new Input();
  private readonly copy = new ByteWriter();
  private quoted = false;
  /** Whether the last field is the null literal as it stands, with its quotes and escapes still in. */
  private spellsNull = false;
  private readonly delimiter: Buffer;
  private readonly itemDelimiter: Buffer;
  private readonly nullLiteral: Buffer | undefined;
  /** The header line, bare and in quotes, if it is to be skipped. */
  private readonly headers: readonly Buffer[];
  private readonly quote: number;
  private readonly escape: number;
  /** 1 for the bytes at which plain text may end. */
  private readonly stops = new Uint8Array(256);

  constructor(
    private readonly targets: readonly Target[],
    private readonly rules: Rules,
    private readonly settings: CsvSettings,
  ) {
    this.delimiter = Buffer.from(settings.delimiter);
    this.itemDelimiter = Buffer.from(settings.arrayDelimiter);
    this.nullLiteral = settings.nullLiteral === undefined ? undefined : Buffer.from(settings.nullLiteral);
    const headerIn = (quote: string): Buffer =>
      Buffer.from(targets.map(({ name }) => quote + name + quote).join(settings.delimiter));
    this.headers = settings.skipHeader ? ['', settings.quote ?? ''].map(headerIn) : [];
    this.quote = settings.quote?.charCodeAt(0) ?? NONE;
    this.escape = settings.escape === settings.quote ? NONE : (settings.escape?.charCodeAt(0) ?? NONE);
    for (const byte of [this.delimiter[0], this.escape, LF, CR]) if (byte !== NONE) this.stops[byte] = 1;
  }

  read(bytes: Buffer, from: number, to: number): number {
    const { input } = this;
    input.open(bytes, skipMark(bytes, from, to), to);
    let rows = 0;
    while (input.at < to) {
      if (this.skipLine()) continue;
      input.spend(this.targets.length);
      this.readLine();
      rows++;
    }
    return rows;
  }

  /** Moves past the line at the cursor if it is blank, a comment or the header. */
  private skipLine(): boolean {
    const { input, stops } = this;
    const { bytes, end } = input;
    const isLineEnd = (at: number): boolean => at >= end || bytes[at] === LF || bytes[at] === CR;
    let { at } = input;
    if (bytes[at] === HASH && this.settings.allowComments) while (!isLineEnd(at)) at++;
    else if (this.targets.length > 1) while (at < end && bytes[at] === SPACE && stops[SPACE] === 0) at++;
    at += this.headers.find((header) => startsWith(bytes, at, end, header))?.length ?? 0;
    if (!isLineEnd(at)) return false;
    input.at = at + 1;
    return true;
  }

  /** Reads one line, even an empty one, which is a row of a table with one column. Returns where it ends. */
  readOne(bytes: Buffer, from: number, to: number): number {
    this.input.open(bytes, from, to);
    this.readLine();
    return this.input.at;
  }

  private readLine(): void {
    const { input, targets, field } = this;
    const from = input.at;
    let count = 0;
    let misfit: BadValue | undefined;
    for (let more = true; more; count++) {
      more = this.scanField();
      try {
        if (count < targets.length && !misfit) this.append(targets[count], field.start, field.end);
      } catch (thrown) {
        // A wrong number of fields is the better reason, as it points to the delimiter.
        if (!(thrown instanceof BadValue)) throw thrown;
        misfit = thrown;
      }
    }
    if (count === targets.length && misfit) throw misfit;
    if (count === targets.length) return;
    if (count > targets.length || !this.rules.nullOnError) {
      const line = excerpt(input.bytes, from, input.at);
      throw new BadRecord(`${line} has ${count} fields, not ${targets.length}; check the schema and csv.delimiter`);
    }
    while (count < targets.length) putNull(targets[count++]);
  }

  /** Sets `field`, and says whether the line has another. */
  private scanField(): boolean {
    const { input, stops, delimiter } = this;
    const { bytes, at: from, end } = input;
    let at = from;
    this.quoted = at < end && bytes[at] === this.quote;
    if (!this.quoted) while (at < end && stops[bytes[at]] === 0) at++;
    if (this.quoted || !this.endsField(at)) at = this.copyField(from);
    else this.field.open(bytes, from, at);
    this.spellsNull = this.isNullLiteral(bytes, from, at);
    const more = startsWith(bytes, at, end, delimiter);
    input.at = more ? at + delimiter.length : at;
    return more;
  }

  private endsField(at: number): boolean {
    const { bytes, end } = this.input;
    return at >= end || bytes[at] === LF || bytes[at] === CR || startsWith(bytes, at, end, this.delimiter);
  }

  /** Copies a field without its quotes and escapes. Returns the position after it. */
  private copyField(from: number): number {
    const { copy, quote, quoted } = this;
    const { bytes, end } = this.input;
    copy.length = 0;
    let at = quoted ? from + 1 : from;
    while (quoted || !this.endsField(at)) {
      if (at >= end)
        throw new BadRecord(`the field ${excerpt(bytes, from, end)} has no closing quote; check csv.quote`);
      const byte = bytes[at++];
      if (byte === this.escape && at < end) copy.byte(CONTROLS.get(bytes[at++]) ?? bytes[at - 1]);
      else if (!quoted || byte !== quote) copy.byte(byte);
      else if (at < end && bytes[at] === quote) copy.byte(bytes[at++]);
      else break;
    }
    while (!this.endsField(at) && bytes[at] <= 0x20) at++;
    if (!this.endsField(at)) {
      throw new BadRecord(`the field ${excerpt(bytes, from, end)} goes on after its closing quote; check csv.escape`);
    }
    this.field.open(copy.buffer, 0, copy.length);
    return at;
  }

  private append(target: Target, from: number, to: number): void {
    const length = this.rules.nullOnError ? target.column.length : 0;
    try {
      if (this.isNull(target, from, to)) putNull(target);
      else if (target.children.length > 0) this.appendItems(target, from, to);
      else appendText(target, this.field, from, to);
    } catch (thrown) {
      if (!this.rules.nullOnError || !(thrown instanceof BadValue)) throw thrown;
      replaceWithNull(target, length);
    }
  }

  private isNullLiteral(bytes: Buffer, from: number, to: number): boolean {
    const { nullLiteral } = this;
    return nullLiteral?.length === to - from && startsWith(bytes, from, to, nullLiteral);
  }

  /** A blank field is null for every type that has no empty value. Quotes or an escape keep a STRING from being null. */
  private isNull({ shape, name }: Target, from: number, to: number): boolean {
    const { field, rules } = this;
    const isWholeText = shape === 'string' && from === field.start && to === field.end && name !== '';
    if (this.spellsNull || ((rules.flink || !isWholeText) && this.isNullLiteral(field.bytes, from, to))) return true;
    if (shape === 'string' || shape === 'bytes' || shape === 'array') return false;
    for (let at = from; at < to; at++) if (field.bytes[at] > 0x20) return false;
    return !(shape === 'boolean' && rules.flink);
  }

  private appendItems(target: Target, from: number, to: number): void {
    const { children, shape } = target;
    const { itemDelimiter } = this;
    const { bytes } = this.field;
    let count = 0;
    for (let start = from; from < to && start <= to; count++) {
      let end = start;
      while (end < to && !startsWith(bytes, end, to, itemDelimiter)) end++;
      if (shape === 'array' || count < children.length)
        this.append(children[shape === 'array' ? 0 : count], start, end);
      start = end + itemDelimiter.length;
    }
    if (shape === 'array') endList(target, count);
    else if (count === children.length) endRow(target.column as RowColumn);
    else throw badText(target, bytes, from, to, `has ${count} items, not ${children.length}; check csv.arrayDelimiter`);
  }
}
