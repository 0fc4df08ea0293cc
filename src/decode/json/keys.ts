import { viewOf } from '../../base/byte-writer.js';
import type { JsonCursor } from './cursor.js';
import { decodeEscapes } from './strings.js';

/** Spellings that are remembered beyond the wanted keys, so that data used as keys cannot fill memory. */
const MAX_LEARNED = 512;
const MAX_LEARNED_BYTES = 256;
/** A key with no text matches nothing. */
const NO_TEXT = Buffer.alloc(0);
export const UNKNOWN = -1;

/** One spelling of a key, from its opening quote through its colon. */
export class Key {
  /** The key that came after this one last time. */
  next: Key = this;
  readonly length: number;
  /** The text, four bytes to a word. The last word overlaps the one before, so that it ends with the text. */
  private readonly words: Int32Array;

  constructor(
    text: Buffer,
    /** The position of its name among the wanted names, or UNKNOWN. */
    readonly index: number,
    /** The next key with the same hash. */
    readonly sibling: Key | undefined,
  ) {
    const view = viewOf(text);
    this.length = text.length;
    this.words = Int32Array.from({ length: Math.ceil(text.length / 4) }, (_, i) =>
      view.getInt32(Math.min(4 * i, text.length - 4), true),
    );
  }

  isAt(view: DataView, at: number, end: number): boolean {
    const { words, length } = this;
    if (length === 0 || at + length > end) return false;
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    return view.getInt32(at + length - 4, true) === words[last];
  }
}

/**
 * Tells which wanted name a key is, with no string made. Producers keep to an order, so the key that followed last
 * time is tried first. Otherwise the spelling is found by its hash, and only a new spelling is decoded.
 */
export class KeyTable {
  /** Stands before an object's first key. */
  readonly start = new Key(NO_TEXT, UNKNOWN, undefined);
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly slots: (Key | undefined)[];
  /** Stand for spellings that there was no room to remember. The first is for unknown keys. */
  private readonly unlearned: readonly Key[];
  private room: number;

  constructor(names: readonly string[]) {
    this.indexes = new Map(names.map((name, index) => [name, index]));
    this.room = names.length + MAX_LEARNED;
    this.slots = Array.from({ length: 2 ** Math.ceil(Math.log2(4 * names.length + 32)) }, () => undefined);
    this.unlearned = Array.from({ length: names.length + 1 }, (_, i) => new Key(NO_TEXT, i - 1, undefined));
  }

  /** Moves past the key at the cursor and its colon. */
  read(cursor: JsonCursor, previous: Key): Key {
    cursor.peek();
    const expected = previous.next;
    if (expected.isAt(cursor.view, cursor.at, cursor.end)) {
      cursor.at += expected.length;
      return expected;
    }
    const key = this.find(cursor);
    previous.next = key;
    return key;
  }

  private find(cursor: JsonCursor): Key {
    const { bytes, view, at: from, end } = cursor;
    let hash = 0;
    for (let at = from + 1; at < end && bytes[at] !== 0x22; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    const slot = (hash ^ (hash >>> 11)) & (this.slots.length - 1);
    for (let key = this.slots[slot]; key !== undefined; key = key.sibling) {
      if (!key.isAt(view, from, end)) continue;
      cursor.at += key.length;
      return key;
    }
    return this.learn(cursor, slot);
  }

  private learn(cursor: JsonCursor, slot: number): Key {
    const { bytes, at: from } = cursor;
    const close = cursor.skipKey();
    const text = cursor.escaped ? decodeEscapes(bytes, from + 1, close, false) : undefined;
    const name = text ? text.bytes.toString('utf8', 0, text.end) : bytes.toString('utf8', from + 1, close);
    const index = cursor.escaped && !text ? UNKNOWN : (this.indexes.get(name) ?? UNKNOWN);
    const length = cursor.at - from;
    const room = index === UNKNOWN ? this.room - this.indexes.size : this.room;
    if (room <= 0 || length < 4 || length > MAX_LEARNED_BYTES) return this.unlearned[index + 1];
    this.room--;
    const key = new Key(bytes.subarray(from, cursor.at), index, this.slots[slot]);
    this.slots[slot] = key;
    return key;
  }
}
