/** From this many bytes on, a native copy pays for the two views that it needs. */
const LONG_COPY = 256;

/** Copies four bytes at a time, which beats `set` and `copy` on the short values that cells mostly are. */
export function copyBytes(source: DataView, from: number, to: number, target: DataView, at: number): void {
  if (to - from >= LONG_COPY) {
    const bytes = new Uint8Array(source.buffer, source.byteOffset + from, to - from);
    new Uint8Array(target.buffer, target.byteOffset + at, to - from).set(bytes);
    return;
  }
  for (; from + 4 <= to; from += 4, at += 4) target.setInt32(at, source.getInt32(from, true), true);
  for (; from < to; from++, at++) target.setUint8(at, source.getUint8(from));
}

export const BLOCK_BYTES = 16;

/**
 * Like `copyBytes`, but it may run up to BLOCK_BYTES past the end, for which both views must have room.
 * That spares the branches on a value's length, which a CPU cannot predict.
 */
export function copyBlocks(source: DataView, from: number, to: number, target: DataView, at: number): void {
  if (to - from >= LONG_COPY) {
    copyBytes(source, from, to, target, at);
    return;
  }
  for (; from < to; from += BLOCK_BYTES, at += BLOCK_BYTES) {
    target.setInt32(at, source.getInt32(from, true), true);
    target.setInt32(at + 4, source.getInt32(from + 4, true), true);
    target.setInt32(at + 8, source.getInt32(from + 8, true), true);
    target.setInt32(at + 12, source.getInt32(from + 12, true), true);
  }
}

/** Unsigned byte order, which for UTF-8 is the order of code points. Negative when `a` sorts first. */
export function compareBytes(a: DataView, aFrom: number, aTo: number, b: DataView, bFrom: number, bTo: number): number {
  const common = Math.min(aTo - aFrom, bTo - bFrom);
  let i = 0;
  while (i + 4 <= common && a.getInt32(aFrom + i, true) === b.getInt32(bFrom + i, true)) i += 4;
  for (; i < common; i++) {
    const difference = a.getUint8(aFrom + i) - b.getUint8(bFrom + i);
    if (difference !== 0) return difference;
  }
  return aTo - aFrom - (bTo - bFrom);
}

/** It looks at all the bytes, so it suits values that are mostly the same. */
export function sameBytes(a: DataView, aFrom: number, b: DataView, bFrom: number, length: number): boolean {
  let differences = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) differences |= a.getInt32(aFrom + i, true) ^ b.getInt32(bFrom + i, true);
  for (; i < length; i++) differences |= a.getUint8(aFrom + i) ^ b.getUint8(bFrom + i);
  return differences === 0;
}

/** The four bytes from `from` on, as a number in the same order. Zeros stand for those from `to` on. */
export function orderKey(view: DataView, from: number, to: number): number {
  if (to - from >= 4) return view.getUint32(from);
  let key = 0;
  for (let i = 0; from + i < to; i++) key |= view.getUint8(from + i) << (24 - 8 * i);
  return key >>> 0;
}

/** A value of at most `limit` bytes that sorts no later than `value`. Text is cut between characters. */
export function lowerBound(value: Buffer, limit: number, isText: boolean): Buffer {
  if (value.length <= limit) return value;
  let end = limit;
  while (isText && end > 0 && (value[end] & 0xc0) === 0x80) end--;
  return value.subarray(0, end);
}

/** A value of about `limit` bytes at most that sorts no sooner than `value`, if there is one. Text stays valid. */
export function upperBound(value: Buffer, limit: number, isText: boolean): Buffer | undefined {
  if (value.length <= limit) return value;
  const prefix = lowerBound(value, limit, isText);
  const units = isText ? Array.from(prefix.toString(), (character) => character.codePointAt(0) ?? 0) : [...prefix];
  const last = units.findLastIndex((unit) => unit < (isText ? 0x10ffff : 0xff));
  if (last < 0) return undefined;
  // The code points after U+D7FF are surrogates, which UTF-8 cannot hold.
  const raised = [...units.slice(0, last), units[last] === 0xd7ff ? 0xe000 : units[last] + 1];
  return isText ? Buffer.from(String.fromCodePoint(...raised)) : Buffer.from(raised);
}
