import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';

/** The type tags of Thrift's compact protocol that Parquet uses. */
const TAG = { true: 1, false: 2, i8: 3, i16: 4, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const;
const LONG_LIST = 15;
const MAX_DEPTH = 16;

type Fill = (struct: StructWriter) => void;

/** Writes the fields of one struct, in rising order of id. A field whose value is undefined is left out. */
export class StructWriter {
  private lastId = 0;

  constructor(private readonly out: ByteWriter) {}

  bool(id: number, value: boolean | undefined): this {
    if (value !== undefined) this.field(id, value ? TAG.true : TAG.false);
    return this;
  }

  i8(id: number, value: number): this {
    this.field(id, TAG.i8).byte(value);
    return this;
  }

  i32(id: number, value: number | undefined): this {
    if (value !== undefined) this.field(id, TAG.i32).zigzag(value);
    return this;
  }

  i64(id: number, value: number | undefined): this {
    if (value !== undefined) this.field(id, TAG.i64).zigzag(value);
    return this;
  }

  binary(id: number, value: Uint8Array | string | undefined): this {
    if (value !== undefined) writeBinary(this.field(id, TAG.binary), value);
    return this;
  }

  struct(id: number, fill?: Fill): this {
    writeStruct(this.field(id, TAG.struct), fill);
    return this;
  }

  i32List(id: number, values: readonly number[]): this {
    this.list(id, TAG.i32, values.length);
    for (const value of values) this.out.zigzag(value);
    return this;
  }

  binaryList(id: number, values: readonly Uint8Array[]): this {
    this.list(id, TAG.binary, values.length);
    for (const value of values) writeBinary(this.out, value);
    return this;
  }

  structList<T>(id: number, items: readonly T[], fill: (struct: StructWriter, item: T) => void): this {
    this.list(id, TAG.struct, items.length);
    for (const item of items) writeStruct(this.out, (struct) => fill(struct, item));
    return this;
  }

  /** A list of `count` structs that `writeStruct` has already encoded. */
  encodedList(id: number, count: number, structs: Uint8Array): this {
    this.list(id, TAG.struct, count);
    this.out.bytes(structs);
    return this;
  }

  private list(id: number, elementTag: number, count: number): void {
    this.field(id, TAG.list).byte((Math.min(count, LONG_LIST) << 4) | elementTag);
    if (count >= LONG_LIST) this.out.varint(count);
  }

  /** No struct that we write skips more than 15 ids, so the short form of a field's header always serves. */
  private field(id: number, tag: number): ByteWriter {
    this.out.byte(((id - this.lastId) << 4) | tag);
    this.lastId = id;
    return this.out;
  }
}

function writeBinary(out: ByteWriter, value: Uint8Array | string): void {
  const bytes = typeof value === 'string' ? Buffer.from(value) : value;
  out.varint(bytes.length);
  out.bytes(bytes);
}

export function writeStruct(out: ByteWriter, fill?: Fill): void {
  fill?.(new StructWriter(out));
  out.byte(0);
}

type ThriftValue = boolean | number | Buffer | Struct | ThriftValue[];

interface Kinds {
  bool: boolean;
  int: number;
  count: number;
  binary: Buffer;
  struct: Struct;
}

const IS_KIND: Record<keyof Kinds, (value: unknown) => boolean> = {
  bool: (value) => typeof value === 'boolean',
  int: (value) => Number.isSafeInteger(value),
  count: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  binary: (value) => Buffer.isBuffer(value),
  struct: (value) => value instanceof Struct,
};

/** A struct that was read. Asking for a field that is missing or of another kind throws FILE_CORRUPT. */
export class Struct {
  private readonly fields = new Map<number, ThriftValue>();

  constructor(
    private readonly input: ByteReader,
    depth = 0,
  ) {
    for (let id = 0, header = input.byte(); header !== 0; header = input.byte()) {
      id = header >> 4 === 0 ? input.zigzag() : id + (header >> 4);
      const tag = header & 15;
      this.fields.set(id, tag === TAG.true || tag === TAG.false ? tag === TAG.true : readValue(input, tag, depth));
    }
  }

  get<K extends keyof Kinds>(id: number, kind: K): Kinds[K] {
    return this.checked(this.fields.get(id), kind);
  }

  optional<K extends keyof Kinds>(id: number, kind: K): Kinds[K] | undefined {
    return this.fields.has(id) ? this.get(id, kind) : undefined;
  }

  /** A missing list is empty. */
  list<K extends keyof Kinds>(id: number, kind: K): Kinds[K][] {
    const values = this.fields.get(id) ?? [];
    if (!Array.isArray(values)) throw this.input.corrupt('its metadata lacks a list');
    return values.map((value) => this.checked(value, kind));
  }

  private checked<K extends keyof Kinds>(value: unknown, kind: K): Kinds[K] {
    if (!IS_KIND[kind](value)) throw this.input.corrupt('a field of its metadata is missing or wrong');
    return value as Kinds[K];
  }
}

function readValue(input: ByteReader, tag: number, depth: number): ThriftValue {
  if (depth > MAX_DEPTH) throw input.corrupt('its metadata is nested too deeply');
  switch (tag) {
    case TAG.i8:
      return input.byte();
    case TAG.i16:
    case TAG.i32:
    case TAG.i64:
      return input.zigzag();
    case TAG.binary:
      return input.bytes(input.varint());
    case TAG.struct:
      return new Struct(input, depth + 1);
    case TAG.list: {
      const header = input.byte();
      const values: ThriftValue[] = [];
      const count = header >> 4 === LONG_LIST ? input.varint() : header >> 4;
      while (values.length < count) values.push(readValue(input, header & 15, depth + 1));
      return values;
    }
    default:
      throw input.corrupt('its metadata holds an unknown type');
  }
}
