// Each function finds where the least and the greatest of a run of PLAIN values start. Every value of a file is
// looked at here, so each physical type has a loop of its own.
import { compareBytes, orderKey, sameBytes } from '../columnar/byte-strings.js';
import { PHYSICAL } from './metadata.js';
import type { Plain } from './plain.js';

type Extremes = readonly [least: number, greatest: number];

function numberAt(view: DataView, at: number, physical: number): number {
  if (physical === PHYSICAL.double) return view.getFloat64(at, true);
  if (physical === PHYSICAL.int32) return view.getInt32(at, true);
  return physical === PHYSICAL.float ? view.getFloat32(at, true) : view.getUint8(at);
}

function ofNumbers(view: DataView, end: number, { physical, width }: Plain): Extremes | undefined {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  let least = 0;
  let greatest = 0;
  for (let at = 0; at < end; at += width) {
    const value = numberAt(view, at, physical);
    if (Number.isNaN(value)) return undefined;
    if (value < min) {
      min = value;
      least = at;
    }
    if (value > max) {
      max = value;
      greatest = at;
    }
  }
  return [least, greatest];
}

function isLess64(view: DataView, a: number, b: number): boolean {
  const highA = view.getInt32(a + 4, true);
  const highB = view.getInt32(b + 4, true);
  return highA === highB ? view.getUint32(a, true) < view.getUint32(b, true) : highA < highB;
}

function ofInt64(view: DataView, end: number): Extremes {
  let least = 0;
  let greatest = 0;
  for (let at = 8; at < end; at += 8) {
    if (isLess64(view, greatest, at)) greatest = at;
    else if (isLess64(view, at, least)) least = at;
  }
  return [least, greatest];
}

function compareDecimals(view: DataView, a: number, b: number, width: number): number {
  return view.getInt8(a) - view.getInt8(b) || compareBytes(view, a, a + width, view, b, b + width);
}

function ofDecimals(view: DataView, end: number, width: number): Extremes {
  let least = 0;
  let greatest = 0;
  for (let at = width; at < end; at += width) {
    if (compareDecimals(view, at, greatest, width) > 0) greatest = at;
    else if (compareDecimals(view, at, least, width) < 0) least = at;
  }
  return [least, greatest];
}

function compareStrings(view: DataView, a: number, b: number): number {
  return compareBytes(view, a + 4, a + 4 + view.getInt32(a, true), view, b + 4, b + 4 + view.getInt32(b, true));
}

function keyAt(view: DataView, at: number, offset: number): number {
  return orderKey(view, at + 4 + offset, at + 4 + view.getInt32(at, true));
}

function sharedPrefix(view: DataView, a: number, b: number): number {
  const limit = Math.min(view.getInt32(a, true), view.getInt32(b, true));
  let length = 0;
  while (length < limit && view.getUint8(a + 4 + length) === view.getUint8(b + 4 + length)) length++;
  return length;
}

function startsAlike(view: DataView, a: number, b: number, length: number): boolean {
  return view.getInt32(a, true) >= length && sameBytes(view, a + 4, view, b + 4, length);
}

/** Most strings start as both extremes do, and the next four bytes put them strictly between. Only the rest are compared. */
function ofStrings(view: DataView, end: number): Extremes {
  let least = 0;
  let greatest = 0;
  let prefix = 0;
  let lowKey = 0;
  let highKey = 0;
  for (let at = 0; at < end; at += 4 + view.getInt32(at, true)) {
    const key = keyAt(view, at, prefix);
    if (key > lowKey && key < highKey && startsAlike(view, at, least, prefix)) continue;
    if (compareStrings(view, at, greatest) > 0) greatest = at;
    else if (compareStrings(view, at, least) < 0) least = at;
    else continue;
    prefix = sharedPrefix(view, least, greatest);
    lowKey = keyAt(view, least, prefix);
    highKey = keyAt(view, greatest, prefix);
  }
  return [least, greatest];
}

/** Undefined when the values have no order: INT96 never has, and readers disagree on where NaN sorts. */
export function extremesOf(view: DataView, plain: Plain): Extremes | undefined {
  switch (plain.physical) {
    case PHYSICAL.int96:
      return undefined;
    case PHYSICAL.int64:
      return ofInt64(view, view.byteLength);
    case PHYSICAL.fixed:
      return ofDecimals(view, view.byteLength, plain.width);
    case PHYSICAL.bytes:
      return ofStrings(view, view.byteLength);
    default:
      return ofNumbers(view, view.byteLength, plain);
  }
}
