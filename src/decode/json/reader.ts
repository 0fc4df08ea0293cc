import type { RowColumn } from '../../base/columns/index.js';
import { BadRecord, BadValue, badText } from '../cells/bad-record.js';
import { endEntry, endMap } from '../cells/maps.js';
import { appendInt, appendReal, appendWide } from '../cells/numbers.js';
import { endList, endRow, putInt, putNull, replaceWithNull } from '../cells/put.js';
import { cellsOf, type Target } from '../cells/target.js';
import { appendText } from '../cells/text.js';
import { appendQuotedTimestamp } from '../cells/times.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, type JsonCursor, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from './cursor.js';
import { KeyTable, UNKNOWN } from './keys.js';
import { appendSkipped, readAsJsonText, readString } from './strings.js';

/** Reads one JSON value into its column. */
class ValueReader {
  private readonly fields: ObjectReader | undefined;
  /** For an ARRAY's elements or a MAP's values. */
  private readonly items: ValueReader | undefined;

  constructor(
    readonly target: Target,
    requireAll: boolean,
  ) {
    const { shape, children } = target;
    const isList = shape === 'array' || shape === 'map';
    this.fields = shape === 'row' ? new ObjectReader(children, requireAll) : undefined;
    this.items = isList ? new ValueReader(children[children.length - 1], requireAll) : undefined;
  }

  read(cursor: JsonCursor, depth: number): void {
    if (this.target.rules.nullOnError) this.readOrNull(cursor, depth);
    else this.readStrictly(cursor, depth);
  }

  private readOrNull(cursor: JsonCursor, depth: number): void {
    const { at } = cursor;
    const { length } = this.target.column;
    try {
      this.readStrictly(cursor, depth);
    } catch (thrown) {
      if (!(thrown instanceof BadValue)) throw thrown;
      replaceWithNull(this.target, length);
      cursor.at = at;
      cursor.skipValue(depth);
    }
  }

  private readStrictly(cursor: JsonCursor, depth: number): void {
    const { target } = this;
    const { shape } = target;
    const first = cursor.peek();
    if (first === QUOTE) {
      if (shape === 'string') readString(target, cursor);
      else this.readQuoted(cursor);
    } else if (first < OPEN_ARRAY) {
      const numeral = cursor.number();
      if (shape === 'int') appendInt(target, numeral);
      else if (shape === 'wide') appendWide(target, numeral);
      else if (shape === 'double' || shape === 'float') appendReal(target, numeral);
      else this.appendToken(cursor, numeral.from);
    } else if (first === 0x6e && cursor.takeNull()) putNull(target);
    else if (shape === 'boolean' && cursor.takeTrue()) putInt(target, 1);
    else if (shape === 'boolean' && cursor.takeFalse()) putInt(target, 0);
    else this.readOther(cursor, first, depth);
  }

  private readQuoted(cursor: JsonCursor): void {
    const { target } = this;
    const from = cursor.at + 1;
    const isTimestamp = target.shape === 'timestamp' || target.shape === 'instant';
    const after = isTimestamp ? appendQuotedTimestamp(target, cursor.bytes, from, cursor.end) : -1;
    if (after >= 0) cursor.at = after;
    else appendSkipped(target, cursor, from, cursor.skipString(from));
  }

  private readOther(cursor: JsonCursor, first: number, depth: number): void {
    const { target, fields, items } = this;
    const { shape } = target;
    const from = cursor.at;
    if (fields && first === OPEN_OBJECT) {
      fields.read(cursor, depth);
      endRow(target.column as RowColumn);
    } else if (items && first === OPEN_ARRAY && shape === 'array') {
      let count = 0;
      for (let more = cursor.enter(CLOSE_ARRAY, depth); more; more = cursor.more(CLOSE_ARRAY), count++) {
        cursor.spend(items.target.cells);
        items.read(cursor, depth + 1);
      }
      endList(target, count);
    } else if (items && first === OPEN_OBJECT && shape === 'map') this.readMap(cursor, items, depth);
    else if (first !== OPEN_OBJECT && first !== OPEN_ARRAY) {
      cursor.skipValue(depth);
      this.appendToken(cursor, from);
    } else if (shape === 'string') readAsJsonText(target, cursor, depth);
    else {
      cursor.skipValue(depth);
      const found = first === OPEN_ARRAY ? 'an array; use ARRAY' : 'an object; use ROW, MAP';
      throw badText(target, cursor.bytes, from, cursor.at, `is ${found} or STRING`);
    }
  }

  private readMap(cursor: JsonCursor, values: ValueReader, depth: number): void {
    const { target } = this;
    for (let more = cursor.enter(CLOSE_OBJECT, depth); more; more = cursor.more(CLOSE_OBJECT)) {
      cursor.spend(values.target.cells);
      cursor.peek();
      const from = cursor.at + 1;
      appendSkipped(target.children[0], cursor, from, cursor.skipKey());
      values.read(cursor, depth + 1);
      endEntry(target);
    }
    endMap(target);
  }

  /** A number or boolean for a column of another type goes by its text. */
  private appendToken(cursor: JsonCursor, from: number): void {
    if (this.target.shape === 'bytes') throw badText(this.target, cursor.bytes, from, cursor.at, 'is not a string');
    appendText(this.target, cursor, from, cursor.at);
  }
}

/** Reads a JSON object into one cell of each target. Of a repeated key the last counts. */
export class ObjectReader {
  /** What one object fills. */
  readonly cells: number;
  private readonly keys: KeyTable;
  private readonly values: readonly ValueReader[];
  /** For each field, the number of the last object that had it. */
  private readonly seenIn: Int32Array;
  private serial = 0;

  constructor(
    targets: readonly Target[],
    private readonly requireAll = false,
  ) {
    this.cells = cellsOf(targets);
    this.keys = new KeyTable(targets.map((target) => target.name));
    this.values = targets.map((target) => new ValueReader(target, requireAll));
    this.seenIn = new Int32Array(targets.length);
  }

  /** The cursor is at the opening brace. */
  read(cursor: JsonCursor, depth: number): void {
    const { keys, values, seenIn } = this;
    const serial = this.nextSerial();
    let missing = values.length;
    let key = keys.start;
    for (let more = cursor.enter(CLOSE_OBJECT, depth); more; more = cursor.more(CLOSE_OBJECT)) {
      key = keys.read(cursor, key);
      const { index } = key;
      if (index === UNKNOWN) {
        cursor.skipValue(depth + 1);
        continue;
      }
      if (seenIn[index] === serial) this.dropLast(index);
      else missing--;
      seenIn[index] = serial;
      values[index].read(cursor, depth + 1);
    }
    if (missing > 0) this.fillMissing();
  }

  /** Whether the last object had this field. */
  had(index: number): boolean {
    return this.seenIn[index] === this.serial;
  }

  /** Takes back the last object's cell of this field. */
  dropLast(index: number): void {
    const { column } = this.values[index].target;
    column.truncate(column.length - 1);
  }

  private nextSerial(): number {
    if (this.serial === 2 ** 30) {
      this.seenIn.fill(0);
      this.serial = 0;
    }
    return ++this.serial;
  }

  private fillMissing(): void {
    for (let index = 0; index < this.values.length; index++) {
      if (this.had(index)) continue;
      const { target } = this.values[index];
      if (this.requireAll) {
        throw new BadRecord(`column ${target.path}: the field is missing, and json.failOnMissingField is set`);
      }
      putNull(target);
    }
  }
}
