// Parquet's mix of repeats and bit-packed groups, which holds levels and dictionary ids.
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';

type Integers = Uint8Array | Int32Array;

const GROUP = 8;
/** A repeat costs about this many bits, with the header of the packed run after it. */
const REPEAT_BITS = 32;
/** More would not fit a 32-bit word beside the 7 bits that may be left from the value before. */
const MAX_WIDTH = 25;

/** The bits needed for the values 0 to `max`, and at least one. */
export function bitWidth(max: number): number {
  return 32 - Math.clz32(max | 1);
}

/** Packs values low bit first, and pads with zeros to a whole group of eight. */
export function packBits(out: ByteWriter, values: Integers, from: number, to: number, width: number): void {
  const size = Math.ceil((to - from) / GROUP) * width;
  out.reserve(size);
  const { buffer } = out;
  let at = out.length;
  let word = 0;
  let bits = 0;
  for (let i = from; i < to; i++) {
    word |= values[i] << bits;
    for (bits += width; bits >= 8; bits -= 8) {
      buffer[at++] = word;
      word >>>= 8;
    }
  }
  for (out.length += size; at < out.length; word = 0) buffer[at++] = word;
}

export function unpackBits(input: ByteReader, values: Integers, from: number, to: number, width: number): void {
  const { buffer } = input;
  const mask = (1 << width) - 1;
  let at = input.skip(Math.ceil((to - from) / GROUP) * width);
  let word = 0;
  let bits = 0;
  for (let i = from; i < to; i++) {
    for (; bits < width; bits += 8) word |= buffer[at++] << bits;
    values[i] = word & mask;
    word >>>= width;
    bits -= width;
  }
}

function writePacked(out: ByteWriter, values: Integers, from: number, to: number, width: number): void {
  if (from === to) return;
  out.varint(Math.ceil((to - from) / GROUP) * 2 + 1);
  packBits(out, values, from, to, width);
}

export function writeRepeat(out: ByteWriter, value: number, count: number, width: number): void {
  out.varint(count * 2);
  for (let shift = 0; shift < width; shift += 8) out.byte(value >>> shift);
}

export function writeHybrid(out: ByteWriter, values: Integers, count: number, width: number): void {
  const shortestRepeat = Math.max(GROUP, Math.ceil(REPEAT_BITS / width));
  let unwritten = 0;
  // A packed run holds whole groups, so a repeat can only start at the edge of one.
  for (let start = 0; start + shortestRepeat <= count; ) {
    // Looking from the far end rules out the most starts with each difference.
    let end = start + shortestRepeat;
    const value = values[end - 1];
    let first = end - 1;
    while (first > start && values[first - 1] === value) first--;
    if (first > start) {
      start += (first - start + GROUP - 1) & -GROUP;
      continue;
    }
    while (end < count && values[end] === value) end++;
    writePacked(out, values, unwritten, start, width);
    writeRepeat(out, value, end - start, width);
    unwritten = start = end;
  }
  writePacked(out, values, unwritten, count, width);
}

export function readHybrid(input: ByteReader, values: Integers, width: number): void {
  if (width > MAX_WIDTH) throw input.corrupt('a page has too many bits a value');
  for (let at = 0; at < values.length; ) {
    const header = input.varint();
    const isPacked = header % 2 === 1;
    const end = Math.min(values.length, at + (isPacked ? ((header - 1) / 2) * GROUP : header / 2));
    if (isPacked) {
      unpackBits(input, values, at, end, width);
    } else {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= input.byte() << shift;
      values.fill(value, at, end);
    }
    at = end;
  }
}
