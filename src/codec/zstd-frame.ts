import { isSkippableFrame } from './codec.js';

const FRAME_MAGIC = 0xfd2fb528;
const MAX_BLOCK_BYTES = 128 * 1024;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const RUN_BLOCK = 1;
const COMPRESSED_BLOCK = 2;

/** What the headers of a Zstandard frame and its blocks say (RFC 8878). */
export interface ZstdFrame {
  readonly end: number;
  /** Bounds on the inflated length. They are equal where the frame states it. */
  readonly atLeast: number;
  readonly atMost: number;
  readonly skippable: boolean;
}

function contentSizeAt(bytes: Buffer, at: number, width: number): number | undefined {
  if (width === 0) return undefined;
  return width === 8 ? Number(bytes.readBigUInt64LE(at)) : bytes.readUIntLE(at, width) + (width === 2 ? 256 : 0);
}

/** The frame at `start`, or undefined if `bytes` ends before it does. */
export function measureZstdFrame(bytes: Buffer, start: number): ZstdFrame | undefined {
  if (start + 8 > bytes.length) return undefined;
  const magic = bytes.readUInt32LE(start);
  if (isSkippableFrame(magic)) {
    const end = start + 8 + bytes.readUInt32LE(start + 4);
    return end > bytes.length ? undefined : { end, atLeast: 0, atMost: 0, skippable: true };
  }
  if (magic !== FRAME_MAGIC) throw new Error('it is not a Zstandard frame');
  const flags = bytes[start + 4];
  const sizeAt = start + (flags & SINGLE_SEGMENT ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const sizeWidth = [flags & SINGLE_SEGMENT ? 1 : 0, 2, 4, 8][flags >>> 6];
  let at = sizeAt + sizeWidth;
  let atLeast = 0;
  let atMost = 0;
  for (let last = false; !last; ) {
    if (at + 3 > bytes.length) return undefined;
    const header = bytes.readUIntLE(at, 3);
    const kind = (header >>> 1) & 3;
    const size = header >>> 3;
    last = (header & 1) === 1;
    atLeast += kind === COMPRESSED_BLOCK ? 0 : size;
    atMost += kind === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : size;
    at += 3 + (kind === RUN_BLOCK ? 1 : size);
  }
  const end = at + (flags & HAS_CHECKSUM ? 4 : 0);
  if (end > bytes.length) return undefined;
  const stated = contentSizeAt(bytes, sizeAt, sizeWidth);
  if (stated !== undefined && (stated < atLeast || stated > atMost)) throw new Error('a frame states a wrong size');
  return { end, atLeast: stated ?? atLeast, atMost: stated ?? atMost, skippable: false };
}
