import { viewOf } from '../../base/byte-writer.js';
import { BadRecord } from './bad-record.js';

/** `{}` can stand for a row of a thousand nulls, so a record's size alone does not bound the memory that it takes. */
const MAX_RECORD_CELLS = 10_000_000;

/** One record's bytes and a position in them. Other records lie before and after it in the same buffer. */
export class Input {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = viewOf(this.bytes);
  start = 0;
  at = 0;
  end = 0;
  private cellsLeft = 0;

  open(bytes: Buffer, from: number, to: number): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    this.start = from;
    this.at = from;
    this.end = to;
    this.cellsLeft = MAX_RECORD_CELLS;
  }

  /** Call before each row or item of which a record may hold any number. */
  spend(cells: number): void {
    this.cellsLeft -= cells;
    if (this.cellsLeft >= 0) return;
    throw new BadRecord(`the record fills more than ${MAX_RECORD_CELLS.toLocaleString('en-US')} cells`);
  }
}

export function inputOf(content: string | Uint8Array): Input {
  const input = new Input();
  const bytes = Buffer.from(content);
  input.open(bytes, 0, bytes.length);
  return input;
}

/** The position after a UTF-8 byte order mark, if one is there. */
export function skipMark(bytes: Buffer, from: number, to: number): number {
  return to - from >= 3 && bytes[from] === 0xef && bytes[from + 1] === 0xbb && bytes[from + 2] === 0xbf
    ? from + 3
    : from;
}

/** The length of the well-formed UTF-8 character of several bytes at `at`, or 0 if there is none. */
export function characterLength(bytes: Buffer, at: number, end: number): number {
  const first = bytes[at];
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (first < 0xc2 || first > 0xf4 || at + length > end) return 0;
  // The second byte's range rules out overlong forms, surrogates and what lies past U+10FFFF.
  const second = bytes[at + 1];
  if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

export function isUtf8(bytes: Buffer, from: number, to: number): boolean {
  for (let at = from; at < to; ) {
    const length = bytes[at] < 0x80 ? 1 : characterLength(bytes, at, to);
    if (length === 0) return false;
    at += length;
  }
  return true;
}

export const NOT_UTF8 = 'is not valid UTF-8; if the producer writes another character set, set source.charset';
