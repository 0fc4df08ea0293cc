import { BadRecord } from '../cells/bad-record.js';
import { skipMark } from '../cells/input.js';
import { putNull } from '../cells/put.js';
import type { Rules } from '../cells/rules.js';
import type { Target } from '../cells/target.js';
import { appendText } from '../cells/text.js';
import { CLOSE_ARRAY, JsonCursor, OPEN_ARRAY, OPEN_OBJECT } from '../json/cursor.js';
import { PlainScanner } from '../json/plain/scanner.js';
import { ObjectReader } from '../json/reader.js';
import type { PayloadReader, Spans } from './payload.js';

/** A JSON object is a row, and an array of objects is a row for each. */
export class JsonPayload implements PayloadReader {
  protected readonly cursor: JsonCursor;
  protected readonly object: ObjectReader;

  constructor(targets: readonly Target[], rules: Rules, requireAll = false) {
    this.cursor = new JsonCursor(rules.flink);
    this.object = new ObjectReader(targets, requireAll);
  }

  read(bytes: Buffer, from: number, to: number): number {
    const { cursor } = this;
    cursor.open(bytes, skipMark(bytes, from, to), to);
    let rows = 0;
    if (cursor.peek() === OPEN_ARRAY) {
      for (let more = cursor.enter(CLOSE_ARRAY, 0); more; more = cursor.more(CLOSE_ARRAY)) rows += this.readRow(1);
    } else rows = this.readRow(0);
    cursor.expectEnd();
    return rows;
  }

  private readRow(depth: number): number {
    if (this.cursor.peek() !== OPEN_OBJECT) throw this.cursor.unexpected('an object');
    this.cursor.spend(this.object.cells);
    this.object.read(this.cursor, depth);
    return 1;
  }
}

/** The same rows, with runs of plain records read by the scanner. */
export class ScannedJsonPayload extends JsonPayload {
  private readonly scanner: PlainScanner | undefined;

  constructor(targets: readonly Target[], rules: Rules) {
    super(targets, rules);
    this.scanner = PlainScanner.for(targets);
  }

  readRun(spans: Spans, first: number): number {
    return this.scanner?.readRun(spans, first) ?? 0;
  }
}

/** ChunJun's way: the field `messageField` holds the record's text unless the record is an object that has it. */
export class MessageJsonPayload extends JsonPayload {
  private readonly message: number;

  constructor(
    private readonly targets: readonly Target[],
    rules: Rules,
    messageField: string,
  ) {
    super(targets, rules);
    this.message = targets.findIndex((target) => target.name === messageField);
  }

  override read(bytes: Buffer, from: number, to: number): number {
    const { cursor, targets, message } = this;
    const start = skipMark(bytes, from, to);
    if (this.isObject(bytes, start, to)) {
      super.read(bytes, start, to);
      if (this.object.had(message)) return 1;
    } else for (const target of targets) putNull(target);
    this.object.dropLast(message);
    appendText(targets[message], cursor, start, to);
    return 1;
  }

  private isObject(bytes: Buffer, from: number, to: number): boolean {
    const { cursor } = this;
    cursor.open(bytes, from, to);
    if (cursor.peek() !== OPEN_OBJECT) return false;
    try {
      cursor.skipValue(0);
      cursor.expectEnd();
      return true;
    } catch (thrown) {
      if (thrown instanceof BadRecord) return false;
      throw thrown;
    }
  }
}
