// The frames around LZ4 and Snappy blocks, as Kafka's clients write them. Places are in the workspace's input.
// Each function returns false for data that is of another kind, is damaged or does not fit.
import type { Workspace } from './workspace.js';

const LZ4_MAGIC = 0x184d2204;
const LZ4_HEADER_BYTES = 7;
/** Version 1 with independent blocks, and no checksum, size or dictionary. */
const PLAIN_LZ4 = 0x60;
const STORED_BLOCK = 0x8000_0000;

const XERIAL_MAGIC = [0x82534e41, 0x50505900];
export const XERIAL_HEADER_BYTES = 16;

export function inflateLz4(workspace: Workspace, start: number, end: number): boolean {
  const { bytes } = workspace;
  if (bytes.readUInt32LE(start) !== LZ4_MAGIC || bytes[start + 4] !== PLAIN_LZ4) return false;
  for (let at = start + LZ4_HEADER_BYTES; at + 4 <= end; ) {
    const header = bytes.readInt32LE(at);
    at += 4;
    if (header === 0) return at === end;
    const blockEnd = at + (header & ~STORED_BLOCK);
    if (blockEnd > end) break;
    if (!(header & STORED_BLOCK ? workspace.append(bytes, at, blockEnd) : workspace.inflate('lz4', at, blockEnd)))
      break;
    at = blockEnd;
  }
  return false;
}

/** Java producers write Snappy as a header and blocks that each have a length. librdkafka writes one bare block. */
export function startsXerialStream(bytes: Buffer, at: number, end: number): boolean {
  return at + 8 <= end && bytes.readUInt32BE(at) === XERIAL_MAGIC[0] && bytes.readUInt32BE(at + 4) === XERIAL_MAGIC[1];
}

export function inflateSnappy(workspace: Workspace, start: number, end: number): boolean {
  const { bytes } = workspace;
  if (!startsXerialStream(bytes, start, end)) return snappyBlock(workspace, start, end);
  let at = start + XERIAL_HEADER_BYTES;
  while (at + 4 <= end) {
    const blockEnd = at + 4 + bytes.readUInt32BE(at);
    if (blockEnd > end || !snappyBlock(workspace, at + 4, blockEnd)) return false;
    at = blockEnd;
  }
  return at === end;
}

function snappyBlock(workspace: Workspace, start: number, end: number): boolean {
  const { bytes, filled } = workspace;
  let stated = 0;
  for (let at = start, shift = 0; at < end && shift < 28; shift += 7) {
    stated |= (bytes[at] & 0x7f) << shift;
    if (bytes[at++] < 0x80) return workspace.inflate('snappy', at, end) && workspace.filled - filled === stated;
  }
  return false;
}
