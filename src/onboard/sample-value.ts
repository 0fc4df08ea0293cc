import { BadRecord } from '../decode/cells/bad-record.js';
import { skipMark } from '../decode/cells/input.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, JsonCursor, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from '../decode/json/cursor.js';

/** A number with all the digits that were sent, which JSON.parse would lose. */
export class NumberText {
  constructor(readonly text: string) {}
}

export type SampleObject = Map<string, SampleValue>;
export type SampleValue = null | boolean | string | NumberText | SampleValue[] | SampleObject;

function readValue(cursor: JsonCursor, depth: number): SampleValue {
  const first = cursor.peek();
  const { bytes, at: from } = cursor;
  if (first === OPEN_ARRAY) {
    const items: SampleValue[] = [];
    for (let more = cursor.enter(CLOSE_ARRAY, depth); more; more = cursor.more(CLOSE_ARRAY))
      items.push(readValue(cursor, depth + 1));
    return items;
  }
  if (first === OPEN_OBJECT) {
    const members: SampleObject = new Map();
    for (let more = cursor.enter(CLOSE_OBJECT, depth); more; more = cursor.more(CLOSE_OBJECT)) {
      const key = JSON.parse(bytes.toString('utf8', cursor.at, cursor.skipKey() + 1));
      members.set(key, readValue(cursor, depth + 1));
    }
    return members;
  }
  cursor.skipValue(depth);
  const text = bytes.toString('utf8', from, cursor.at);
  return first !== QUOTE && /\d/.test(text) ? new NumberText(text) : JSON.parse(text);
}

/** Undefined if the decoder would not take it as JSON. */
export function parseJsonValue(bytes: Buffer): SampleValue | undefined {
  const cursor = new JsonCursor(false);
  cursor.open(bytes, skipMark(bytes, 0, bytes.length), bytes.length);
  try {
    const value = readValue(cursor, 0);
    cursor.expectEnd();
    return value;
  } catch (thrown) {
    if (thrown instanceof BadRecord) return undefined;
    throw thrown;
  }
}

/** What a field of a format with no types looks like. `007` and `+49` stay text, as they are codes. */
export function typedText(text: string): SampleValue {
  if (text.trim() === '') return null;
  if (/^(true|false)$/i.test(text)) return text.length === 4;
  return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? new NumberText(text) : text;
}

export function isObject(value: SampleValue | undefined): value is SampleObject {
  return value instanceof Map;
}
