import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;

/** Writes a Protocol Buffers message field by field. An undefined value is left out. */
export class ProtoWriter {
  private readonly out = new ByteWriter();

  written(): Buffer {
    return this.out.written();
  }

  uint(field: number, value: number | undefined): void {
    if (value === undefined) return;
    this.out.varint(field * 8 + VARINT);
    this.out.varint(value);
  }

  sint(field: number, value: bigint | undefined): void {
    if (value === undefined) return;
    this.out.varint(field * 8 + VARINT);
    this.out.zigzag64(Number(BigInt.asIntN(32, value)), Number(value >> 32n));
  }

  double(field: number, value: number | undefined): void {
    if (value === undefined) return;
    this.out.varint(field * 8 + FIXED64);
    this.out.float64LE(value);
  }

  bytes(field: number, value: Uint8Array | string | undefined): void {
    if (value === undefined) return;
    this.message(field, () => (typeof value === 'string' ? this.out.text(value) : this.out.bytes(value)));
  }

  packed(field: number, values: readonly number[]): void {
    if (values.length === 0) return;
    this.message(field, () => {
      for (const value of values) this.out.varint(value);
    });
  }

  /** `fill` writes the nested message's fields to this same writer. */
  message(field: number, fill: () => void): void {
    const { out } = this;
    out.varint(field * 8 + DELIMITED);
    const start = out.length;
    out.byte(0);
    fill();
    const length = out.length - start - 1;
    if (length < 0x80) {
      out.buffer[start] = length;
      return;
    }
    const body = Buffer.from(out.written(start + 1));
    out.length = start;
    out.varint(length);
    out.bytes(body);
  }
}

/** A parsed message. Nested messages are parsed when they are asked for. */
export class ProtoMessage {
  private readonly fields = new Map<number, (bigint | Buffer)[]>();

  constructor(
    bytes: Uint8Array,
    readonly place: string,
  ) {
    const reader = new ByteReader(bytes, place);
    while (reader.remaining > 0) {
      const tag = reader.varint();
      const values = this.fields.get(tag >>> 3) ?? [];
      values.push(readValue(reader, tag & 7));
      this.fields.set(tag >>> 3, values);
    }
  }

  uint(field: number): number | undefined {
    const value = this.integer(field);
    return value === undefined ? undefined : Number(value);
  }

  sint(field: number): bigint | undefined {
    const value = this.integer(field);
    return value === undefined ? undefined : (value >> 1n) ^ -(value & 1n);
  }

  double(field: number): number | undefined {
    const bytes = this.bytes(field);
    return bytes && new ByteReader(bytes, this.place).float64LE();
  }

  bytes(field: number): Buffer | undefined {
    return this.repeatedBytes(field).at(-1);
  }

  repeatedBytes(field: number): Buffer[] {
    const values = this.fields.get(field) ?? [];
    if (!values.every((value) => typeof value !== 'bigint')) throw this.wrongKind();
    return values;
  }

  /** Packed or not, as writers differ. */
  repeatedUints(field: number): number[] {
    return (this.fields.get(field) ?? []).flatMap((value) => {
      if (typeof value === 'bigint') return [Number(value)];
      const reader = new ByteReader(value, this.place);
      const numbers: number[] = [];
      while (reader.remaining > 0) numbers.push(reader.varint());
      return numbers;
    });
  }

  message(field: number): ProtoMessage | undefined {
    return this.messages(field).at(-1);
  }

  messages(field: number): ProtoMessage[] {
    return this.repeatedBytes(field).map((bytes) => new ProtoMessage(bytes, this.place));
  }

  private integer(field: number): bigint | undefined {
    const value = this.fields.get(field)?.at(-1);
    if (typeof value === 'object') throw this.wrongKind();
    return value;
  }

  private wrongKind(): Error {
    return corruptFile(this.place, 'a field of its ORC metadata has the wrong type');
  }
}

function readValue(reader: ByteReader, wireType: number): bigint | Buffer {
  switch (wireType) {
    case VARINT: {
      const low = reader.varint64() >>> 0;
      return reader.high === 0 ? BigInt(low) : (BigInt(reader.high >>> 0) << 32n) | BigInt(low);
    }
    case FIXED64:
      return reader.bytes(8);
    case DELIMITED:
      return reader.bytes(reader.varint());
    case FIXED32:
      return reader.bytes(4);
    default:
      throw reader.corrupt('its ORC metadata cannot be parsed');
  }
}
