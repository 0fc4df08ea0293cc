import { ByteReader } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import type { Codec } from '../../codec/index.js';
import type { RowEncoder } from '../rows/cells.js';
import type { Container, StoredBlock } from '../rows/container.js';
import { createCopier } from '../rows/copy.js';
import { MAX_BLOCK_BYTES } from '../rows/file-cursor.js';
import { readVint, writeVint } from './vint.js';

/*
 * Rows are gathered as the records of an uncompressed file: the length of key and value together, the length of the
 * key, the key and the value. The two kinds of compression are repackings of those.
 */

export type Packing = Pick<Container, 'pack' | 'unpack'>;

export function recordEncoder(encodeKey: RowEncoder, encodeValue: RowEncoder): RowEncoder {
  return (columns, row, out) => {
    out.int64BE(0, 0);
    const start = out.length;
    encodeKey(columns, row, out);
    out.view.setInt32(start - 4, out.length - start);
    encodeValue(columns, row, out);
    out.view.setInt32(start - 8, out.length - start);
  };
}

export function* recordsOf(data: Uint8Array): Iterable<[key: Buffer, value: Buffer]> {
  for (const reader = new ByteReader(data); reader.remaining > 0; ) {
    const length = reader.int32BE();
    const key = reader.bytes(reader.int32BE());
    yield [key, reader.bytes(length - key.length)];
  }
}

function writeRecord(key: Uint8Array, value: Uint8Array, out: ByteWriter): void {
  out.int32BE(key.length + value.length);
  out.int32BE(key.length);
  out.bytes(key);
  out.bytes(value);
}

export const PLAIN_RECORDS: Packing = { pack: (data) => Buffer.from(data), unpack: ({ bytes }) => Buffer.from(bytes) };

export function compressedValues(codec: Codec): Packing {
  const withValues = (data: Uint8Array, change: (value: Buffer) => Uint8Array): Buffer => {
    const out = new ByteWriter(data.length);
    for (const [key, value] of recordsOf(data)) writeRecord(key, change(value), out);
    return out.written();
  };
  return {
    pack: (data) => withValues(data, (value) => codec.compress(value)),
    unpack: ({ bytes }) => withValues(bytes, (value) => codec.decompress(value, MAX_BLOCK_BYTES)),
  };
}

/** A block is four compressed parts: the keys' lengths, the keys, the values' lengths and the values. */
export const BLOCK_PARTS = 4;

export function joinParts(parts: readonly Uint8Array[]): Buffer {
  const out = new ByteWriter(parts.reduce((sum, part) => sum + part.length + 5, 0));
  for (const part of parts) {
    writeVint(part.length, out);
    out.bytes(part);
  }
  return out.written();
}

export function compressedBlocks(codec: Codec): Packing {
  return {
    pack(data) {
      const parts = Array.from({ length: BLOCK_PARTS }, () => new ByteWriter());
      const [keyLengths, keys, valueLengths, values] = parts;
      const copy = createCopier();
      values.reserve(data.length);
      for (let at = 0; at < data.length; ) {
        const keyAt = at + 8;
        const valueAt = keyAt + data.readInt32BE(at + 4);
        at = keyAt + data.readInt32BE(at);
        writeVint(valueAt - keyAt, keyLengths);
        copy(data, keyAt, valueAt, keys);
        writeVint(at - valueAt, valueLengths);
        copy(data, valueAt, at, values);
      }
      return joinParts(parts.map((part) => codec.compress(part.written())));
    },
    unpack({ bytes, rows }: StoredBlock) {
      const block = new ByteReader(bytes);
      const nextPart = (): ByteReader =>
        new ByteReader(codec.decompress(block.bytes(readVint(block)), MAX_BLOCK_BYTES));
      const [keyLengths, keys, valueLengths, values] = Array.from({ length: BLOCK_PARTS }, nextPart);
      const out = new ByteWriter();
      for (let row = 0; row < rows; row++) {
        writeRecord(keys.bytes(readVint(keyLengths)), values.bytes(readVint(valueLengths)), out);
      }
      return out.written();
    },
  };
}
