import { ByteWriter } from '../base/byte-writer.js';
import { MAX_NESTING } from '../base/limits.js';

/** The type tags of Thrift's binary protocol. */
const TAG = { stop: 0, bool: 2, i32: 8, string: 11, struct: 12, map: 13, set: 14, list: 15 } as const;
const WIDTHS: Record<number, number> = { 2: 1, 3: 1, 4: 8, 6: 2, 8: 4, 10: 8, 16: 16 };
const VERSION = 0x8001;
const MESSAGE = { call: 1, exception: 3 } as const;

/** An encoded value. */
export interface Value {
  readonly tag: number;
  readonly bytes: Buffer;
}

/** Bytes that may still be arriving. */
export interface Incoming {
  readonly buffer: Buffer;
  readonly length: number;
}

/** Pauses until more bytes have come. */
export type Scan<T> = Generator<void, T>;

const notThrift = (): Error => new Error("its answer is not in Thrift's binary protocol");

function* skip(input: Incoming, at: number, count: number): Scan<number> {
  if (count < 0) throw notThrift();
  while (input.length < at + count) yield;
  return at + count;
}

/** Where the value at `at` ends. Thrift sends no lengths, so only a walk finds the end of a message. */
function* endOf(input: Incoming, at: number, tag: number, depth = 0): Scan<number> {
  if (tag in WIDTHS) return yield* skip(input, at, WIDTHS[tag]);
  if (tag < TAG.string || tag > TAG.list || depth > MAX_NESTING) throw notThrift();
  if (tag === TAG.struct) {
    for (let end = yield* skip(input, at, 1); ; end = yield* skip(input, end, 1)) {
      if (input.buffer[end - 1] === TAG.stop) return end;
      end = yield* endOf(input, end + 2, input.buffer[end - 1], depth + 1);
    }
  }
  let end = yield* skip(input, at, tag === TAG.string ? 4 : tag === TAG.map ? 6 : 5);
  const count = input.buffer.readInt32BE(end - 4);
  if (tag === TAG.string) return yield* skip(input, end, count);
  const itemTags = [...input.buffer.subarray(at, end - 4)];
  for (let i = 0; i < count; i++) for (const itemTag of itemTags) end = yield* endOf(input, end, itemTag, depth + 1);
  return end;
}

function valueAt(buffer: Buffer, at: number, tag: number): Value {
  const end = endOf({ buffer, length: buffer.length }, at, tag).next();
  if (!end.done) throw notThrift();
  return { tag, bytes: buffer.subarray(at, end.value) };
}

function encoded(tag: number, write: (out: ByteWriter) => void): Value {
  const out = new ByteWriter();
  write(out);
  return { tag, bytes: out.written() };
}

function collection(tag: number, itemTags: number[], items: readonly Value[]): Value {
  return encoded(tag, (out) => {
    for (const itemTag of itemTags) out.byte(itemTag);
    out.int32BE(items.length / itemTags.length);
    for (const item of items) out.bytes(item.bytes);
  });
}

export const bool = (value: boolean): Value => ({ tag: TAG.bool, bytes: Buffer.of(Number(value)) });
export const i16 = (value: number): Value => ({ tag: 6, bytes: Buffer.of(value >> 8, value) });
export const i32 = (value: number): Value => encoded(TAG.i32, (out) => out.int32BE(value));
export const texts = (values: readonly string[]): Value => collection(TAG.list, [TAG.string], values.map(text));
export const structs = (values: readonly Value[]): Value => collection(TAG.list, [TAG.struct], values);

export function text(value: string): Value {
  return encoded(TAG.string, (out) => {
    out.int32BE(Buffer.byteLength(value));
    out.text(value);
  });
}

export function textMap(entries: Readonly<Record<string, string>>): Value {
  return collection(TAG.map, [TAG.string, TAG.string], Object.entries(entries).flat().map(text));
}

export type Fields = Readonly<Record<number, Value | undefined>>;

const textOf = ({ bytes }: Value): string => bytes.toString('utf8', 4);

/** Fields by id, each kept as it was encoded. So an object goes back with the fields that only a newer Hive knows. */
export class Struct implements Value {
  readonly tag: number = TAG.struct;

  constructor(private readonly fields: Fields = {}) {}

  static parse(bytes: Buffer): Struct {
    const fields: Record<number, Value> = {};
    for (let at = 0; bytes[at] !== TAG.stop; ) {
      const value = valueAt(bytes, at + 3, bytes[at]);
      fields[bytes.readUInt16BE(at + 1)] = value;
      at += 3 + value.bytes.length;
    }
    return new Struct(fields);
  }

  get bytes(): Buffer {
    const fields = Object.entries(this.fields).flatMap(([id, value]) =>
      value ? [Buffer.of(value.tag), i16(Number(id)).bytes, value.bytes] : [],
    );
    return Buffer.concat([...fields, Buffer.of(TAG.stop)]);
  }

  get ids(): number[] {
    return Object.keys(this.fields).map(Number);
  }

  with(changes: Fields): Struct {
    return new Struct({ ...this.fields, ...changes });
  }

  // A field that is missing, or of another type, reads as empty.

  i32(id: number): number {
    return this.field(id, TAG.i32)?.bytes.readInt32BE() ?? 0;
  }

  text(id: number): string {
    const value = this.field(id, TAG.string);
    return value ? textOf(value) : '';
  }

  struct(id: number): Struct {
    const value = this.field(id, TAG.struct);
    return value ? Struct.parse(value.bytes) : new Struct();
  }

  texts(id: number): string[] {
    return this.items(id, TAG.list, TAG.string).map(textOf);
  }

  structs(id: number): Struct[] {
    return this.items(id, TAG.list, TAG.struct).map(({ bytes }) => Struct.parse(bytes));
  }

  textMap(id: number): Record<string, string> {
    const items = this.items(id, TAG.map, TAG.string).map(textOf);
    return Object.fromEntries(items.flatMap((key, i) => (i % 2 === 0 ? [[key, items[i + 1]]] : [])));
  }

  private field(id: number, tag: number): Value | undefined {
    return this.fields[id]?.tag === tag ? this.fields[id] : undefined;
  }

  private items(id: number, tag: number, itemTag: number): Value[] {
    const bytes = this.field(id, tag)?.bytes ?? Buffer.alloc(0);
    const items: Value[] = [];
    for (let at = tag === TAG.map ? 6 : 5; at < bytes.length; at += items[items.length - 1].bytes.length) {
      items.push(valueAt(bytes, at, itemTag));
    }
    return items;
  }
}

/** One call is made at a time, so each has the sequence number 0. */
export function encodeCall(method: string, args: readonly Value[]): Buffer {
  const body = new Struct(Object.fromEntries(args.map((value, i) => [i + 1, value])));
  return Buffer.concat([i16(VERSION), i16(MESSAGE.call), text(method), i32(0), body].map(({ bytes }) => bytes));
}

export interface Reply {
  /** Field 0 is the result. Any other is an exception that the method declares. */
  readonly body: Struct;
  /** The body is an exception of Thrift's own, as for an unknown method. */
  readonly isFailure: boolean;
}

export function* scanReply(input: Incoming): Scan<Reply> {
  yield* skip(input, 0, 4);
  if (input.buffer.readUInt16BE(0) !== VERSION) throw notThrift();
  const start = (yield* endOf(input, 4, TAG.string)) + 4;
  const end = yield* endOf(input, start, TAG.struct);
  return { body: Struct.parse(input.buffer.subarray(start, end)), isFailure: input.buffer[3] === MESSAGE.exception };
}
