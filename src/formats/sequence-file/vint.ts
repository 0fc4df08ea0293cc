import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';

/*
 * Hadoop's variable-length integer, for lengths and counts. Up to 127 it is one byte. Above that, a first byte of
 * -112 less the number of bytes is followed by the number, big-endian.
 */

const LONG_FORM = 256 - 112;

export function vintSize(value: number): number {
  return value <= 127 ? 1 : 5 - (Math.clz32(value) >> 3);
}

export function writeVint(value: number, out: ByteWriter): void {
  const count = vintSize(value) - 1;
  out.byte(count === 0 ? value : LONG_FORM - count);
  for (let shift = 8 * (count - 1); shift >= 0; shift -= 8) out.byte(value >>> shift);
}

export function readVint(reader: ByteReader): number {
  const first = reader.byte();
  if (first <= 127) return first;
  const count = LONG_FORM - first;
  if (count < 1 || count > 4) throw reader.corrupt('a length in it is negative or too large');
  return reader.bytes(count).readUIntBE(0, count);
}
