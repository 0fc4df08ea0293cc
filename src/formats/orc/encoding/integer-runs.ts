import type { ByteWriter } from '../../../base/byte-writer.js';
import {
  bitLength,
  DELTA,
  DIRECT,
  MAX_RUN,
  MIN_REPEAT,
  PATCHED_BASE,
  packBits,
  SHORT_REPEAT,
  WIDTHS,
  WORD,
  widthCode,
  widthFor,
} from './runs.js';

const MAX_SHORT_REPEAT = 10;
/** A run may list 31 patches, and two of them may be needed to span gaps above MAX_GAP. */
const MAX_PATCHES = 29;
const MAX_GAP = 255;
/** Values whose high words differ by less than this have differences that a double holds exactly. */
const NEAR = 2 ** 19;
/** Ids and lengths of this many bits have too little to gain from steps or a base to pay for the search. */
const NARROW = 5;

// Scratch space. Encoding never yields, so all encoders of a thread share it.
const packed = new Int32Array(2 * MAX_RUN);
const patches = new Int32Array(2 * 31);
/** Each value of a stretch, less the first. */
const relative = new Float64Array(MAX_RUN);
const countByBits = new Int32Array(33);

/** Run-length encoding version 2 of up to MAX_RUN integers. `words` holds low and high words by turns. */
export function encodeIntegers(out: ByteWriter, words: Int32Array, count: number, signed: boolean): void {
  const worthwhile = shortestWorthwhileRepeat(words, count);
  let written = 0;
  // The length of the repeat so far is kept without a branch, since short repeats come and go at random.
  for (let i = 1, length = 1; i < count; i++) {
    const difference = (words[2 * i] ^ words[2 * i - 2]) | (words[2 * i + 1] ^ words[2 * i - 1]);
    length = (length & -(Math.clz32(difference) >> 5)) + 1;
    if (length < worthwhile) continue;
    const from = i + 1 - length;
    if (from > written) writeStretch(out, words, written, from, signed);
    written = endOfRepeat(words, from, count);
    writeRepeat(out, words, from, written, signed);
    i = written - 1;
  }
  if (count > written) writeStretch(out, words, written, count, signed);
}

function endOfRepeat(words: Int32Array, from: number, count: number): number {
  const low = words[2 * from];
  const high = words[2 * from + 1];
  let to = from + 1;
  while (to < count && words[2 * to] === low && words[2 * to + 1] === high) to++;
  return to;
}

/** A repeat splits a run in two, which costs two headers and two whole values. It must save more than that. */
function shortestWorthwhileRepeat(words: Int32Array, count: number): number {
  let low = 0;
  let high = 0;
  for (let i = 2; i < 2 * count; i += 2) {
    low |= words[i] ^ words[0];
    high |= words[i + 1] ^ words[1];
  }
  const varyingBits = bitLength(low, high);
  if (varyingBits === 0) return MIN_REPEAT;
  return Math.max(MIN_REPEAT, Math.ceil((32 + 2 * bitLength(words[0], words[1])) / varyingBits));
}

/** Puts the values in `packed` as they are stored, and returns the bits of the widest. */
function stage(words: Int32Array, from: number, to: number, signed: boolean): number {
  const shift = signed ? 1 : 0;
  let anyLow = 0;
  let anyHigh = 0;
  for (let i = 2 * from, at = 0; i < 2 * to; i += 2, at += 2) {
    const low = words[i];
    const high = words[i + 1];
    const sign = signed ? high >> 31 : 0;
    anyLow |= packed[at] = (low << shift) ^ sign;
    anyHigh |= packed[at + 1] = ((high << shift) | ((low >>> 31) & shift)) ^ sign;
  }
  return bitLength(anyLow, anyHigh);
}

function writeHeader(out: ByteWriter, kind: number, code: number, count: number): void {
  out.byte((kind << 6) | (code << 1) | ((count - 1) >> 8));
  out.byte(count - 1);
}

function writeRepeat(out: ByteWriter, words: Int32Array, from: number, to: number, signed: boolean): void {
  const bytes = Math.max(1, Math.ceil(stage(words, from, from + 1, signed) / 8));
  if (to - from > MAX_SHORT_REPEAT) {
    writeDeltaStart(out, 0, to - from, 0);
  } else {
    out.byte((SHORT_REPEAT << 6) | ((bytes - 1) << 3) | (to - from - MIN_REPEAT));
    packBits(out, packed, 1, 8 * bytes);
  }
}

/** Writes values that have no repeat worth a run of its own, in the smallest of three ways. */
function writeStretch(out: ByteWriter, words: Int32Array, from: number, to: number, signed: boolean): void {
  const count = to - from;
  const width = widthFor(stage(words, from, to, signed));
  const near = count >= MIN_REPEAT && (signed || width > NARROW) && fillRelative(words, from, to);
  const deltaWidth = near ? monotonicWidth(count) : Infinity;
  if (deltaWidth * count + width + 16 < width * count) {
    // The first step's sign gives the direction, so a delta run cannot start with two equal values.
    const start = endOfRepeat(words, from, to) - 1;
    if (start === from) {
      writeDelta(out, count, deltaWidth);
    } else if (start === to - 1) {
      writeRepeat(out, words, from, to, signed);
    } else {
      writeStretch(out, words, from, start, signed);
      writeStretch(out, words, start, to, signed);
    }
  } else if (!(near && tryPatchedBase(out, words, from, count, width))) {
    writeHeader(out, DIRECT, widthCode(width), count);
    packBits(out, packed, count, width);
  }
}

/** False when the values are too far apart. */
function fillRelative(words: Int32Array, from: number, to: number): boolean {
  const firstLow = words[2 * from] >>> 0;
  const firstHigh = words[2 * from + 1];
  for (let i = from; i < to; i++) {
    const high = words[2 * i + 1] - firstHigh;
    if (high >= NEAR || high <= -NEAR) return false;
    relative[i - from] = high * WORD + ((words[2 * i] >>> 0) - firstLow);
  }
  return true;
}

/** The width of the steps: 0 if all are the same, and Infinity if the values both rise and fall. */
function monotonicWidth(count: number): number {
  let least = relative[1];
  let most = least;
  for (let i = 2; i < count; i++) {
    const step = relative[i] - relative[i - 1];
    if (step < least) least = step;
    if (step > most) most = step;
    if (least < 0 && most > 0) return Infinity;
  }
  if (least === most) return 0;
  const largest = Math.max(most, -least);
  // The code of width 1 means a fixed step.
  return widthFor(Math.max(2, bitLength(largest | 0, Math.floor(largest / WORD))));
}

/** The first value is taken from `packed`. */
function writeDeltaStart(out: ByteWriter, width: number, count: number, firstStep: number): void {
  writeHeader(out, DELTA, widthCode(width), count);
  out.varint64(packed[0], packed[1]);
  out.zigzag(firstStep);
}

function writeDelta(out: ByteWriter, count: number, width: number): void {
  writeDeltaStart(out, width, count, relative[1]);
  if (width === 0) return;
  for (let i = 2; i < count; i++) {
    const step = Math.abs(relative[i] - relative[i - 1]);
    packed[2 * i - 4] = step;
    packed[2 * i - 3] = step / WORD;
  }
  packBits(out, packed, count - 2, width);
}

/** The width that costs least, when the values that pass it are patched. It reads `countByBits`. */
function bestPatchedWidth(count: number, bits: number): { width: number; cost: number } {
  let best = { width: widthFor(bits), cost: count * widthFor(bits) };
  for (let width = bits - 1, over = countByBits[bits]; width > 0 && over <= MAX_PATCHES; over += countByBits[width--]) {
    const cost = count * width + over * widthFor(8 + widthFor(bits - width));
    if (cost < best.cost && WIDTHS.includes(width)) best = { width, cost };
  }
  return best;
}

/** Writes each value less the smallest, with patches for the few large ones, if that beats `directWidth`. */
function tryPatchedBase(out: ByteWriter, words: Int32Array, from: number, count: number, directWidth: number): boolean {
  let lowest = 0;
  let least = 0;
  let most = 0;
  for (let i = 1; i < count; i++) {
    const value = relative[i];
    if (value > most) most = value;
    if (value < least) {
      least = value;
      lowest = i;
    }
  }
  // The base is stored as a sign and a magnitude, which cannot hold the smallest integer.
  const baseHigh = words[2 * (from + lowest) + 1];
  if (most - least >= WORD || baseHigh === -(2 ** 31)) return false;
  countByBits.fill(0);
  for (let i = 0; i < count; i++) countByBits[32 - Math.clz32(relative[i] - least)]++;
  const bits = 32 - Math.clz32(most - least);
  const { width, cost } = bestPatchedWidth(count, bits);
  // Where it saves little, a direct run is better: its bytes recur, so the codec does more with them.
  if (cost + 32 + directWidth > 0.9 * count * directWidth) return false;
  for (let i = 0; i < count; i++) packed[2 * i] = relative[i] - least;
  writePatchedBase(out, words[2 * (from + lowest)], baseHigh, count, width, widthFor(Math.max(1, bits - width)));
  return true;
}

/** Fills `patches` from `packed`, and returns how many there are. */
function listPatches(count: number, width: number, patchWidth: number): number {
  let listed = 0;
  const add = (gap: number, patch: number): void => {
    const entry = gap * 2 ** patchWidth + patch;
    patches[2 * listed] = entry;
    patches[2 * listed++ + 1] = entry / WORD;
  };
  for (let i = 0, last = 0; i < count && width < 32; i++) {
    const patch = packed[2 * i] >>> width;
    if (patch === 0) continue;
    for (; i - last > MAX_GAP; last += MAX_GAP) add(MAX_GAP, 0);
    add(i - last, patch);
    last = i;
  }
  // Readers expect at least one patch. This one changes nothing.
  if (listed === 0) add(0, 0);
  return listed;
}

function writePatchedBase(
  out: ByteWriter,
  baseLow: number,
  baseHigh: number,
  count: number,
  width: number,
  patchWidth: number,
): void {
  const negative = baseHigh < 0;
  const low = negative ? -baseLow | 0 : baseLow;
  const high = negative ? ~baseHigh + (baseLow === 0 ? 1 : 0) : baseHigh;
  const baseBytes = (bitLength(low, high) >> 3) + 1;
  const listed = listPatches(count, width, patchWidth);
  writeHeader(out, PATCHED_BASE, widthCode(width), count);
  out.byte(((baseBytes - 1) << 5) | widthCode(patchWidth));
  out.byte((7 << 5) | listed);
  for (let i = baseBytes - 1; i >= 0; i--) {
    out.byte(((i < 4 ? low : high) >>> (8 * (i & 3))) | (negative && i === baseBytes - 1 ? 0x80 : 0));
  }
  packBits(out, packed, count, width);
  packBits(out, patches, listed, widthFor(8 + patchWidth));
}
