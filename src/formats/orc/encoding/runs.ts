import type { ByteReader } from '../../../base/byte-reader.js';
import type { ByteWriter } from '../../../base/byte-writer.js';

/** The kinds of run in run-length encoding version 2: the top two bits of a run's first byte. */
export const SHORT_REPEAT = 0;
export const DIRECT = 1;
export const PATCHED_BASE = 2;
export const DELTA = 3;

export const MIN_REPEAT = 3;
export const MAX_RUN = 512;
export const WORD = 2 ** 32;

/** The bit widths that a run can have. A width's place in this list is its code. */
export const WIDTHS = [...Array.from({ length: 24 }, (_, i) => i + 1), 26, 28, 30, 32, 40, 48, 56, 64];

const CODES = Uint8Array.from({ length: 65 }, (_, bits) => WIDTHS.findIndex((width) => width >= bits));

/** The code of the narrowest width that holds this many bits. */
export function widthCode(bits: number): number {
  return CODES[bits];
}

export function widthFor(bits: number): number {
  return WIDTHS[CODES[bits]];
}

export function bitLength(low: number, high: number): number {
  return high === 0 ? 32 - Math.clz32(low) : 64 - Math.clz32(high);
}

/** Writes the low `width` bits of `count` values, most significant bit first. `words` holds low and high by turns. */
export function packBits(out: ByteWriter, words: Int32Array, count: number, width: number): void {
  out.reserve(Math.ceil((count * width) / 8));
  const { buffer } = out;
  let at = out.length;
  let held = 0;
  let heldBits = 0;
  if (width <= 24) {
    const mask = (1 << width) - 1;
    for (let i = 0; i < count; i++) {
      held = (held << width) | (words[2 * i] & mask);
      for (heldBits += width; heldBits >= 8; heldBits -= 8) buffer[at++] = held >>> (heldBits - 8);
    }
  } else {
    // Pieces of 16 bits at most, so that a piece and the bits left over fit one word.
    for (let i = 0; i < count; i++) {
      for (let left = width; left > 0; ) {
        const bits = left % 16 || 16;
        left -= bits;
        held = (held << bits) | ((words[2 * i + (left >> 5)] >>> (left & 31)) & ((1 << bits) - 1));
        for (heldBits += bits; heldBits >= 8; heldBits -= 8) buffer[at++] = held >>> (heldBits - 8);
      }
    }
  }
  if (heldBits > 0) buffer[at++] = held << (8 - heldBits);
  out.length = at;
}

export function unpackBits(reader: ByteReader, words: Int32Array, count: number, width: number): void {
  const { buffer } = reader;
  let at = reader.skip(Math.ceil((count * width) / 8));
  let held = 0;
  let heldBits = 0;
  words.fill(0, 0, 2 * count);
  for (let i = 0; i < count; i++) {
    for (let left = width; left > 0; ) {
      const bits = left % 16 || 16;
      left -= bits;
      for (; heldBits < bits; heldBits += 8) held = (held << 8) | buffer[at++];
      heldBits -= bits;
      words[2 * i + (left >> 5)] |= ((held >>> heldBits) & ((1 << bits) - 1)) << (left & 31);
    }
  }
}
