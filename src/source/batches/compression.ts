import { MAX_BATCH_BYTES } from '../../base/limits.js';
import { joined } from '../../codec/codec.js';
import { type Codec, type CodecName, loadCodec } from '../../codec/index.js';
import { inflateLz4, inflateSnappy, startsXerialStream, XERIAL_HEADER_BYTES } from './framing.js';
import type { Workspace } from './workspace.js';

/** By the number in a batch's attributes. 0 is no compression. */
const CODEC_NAMES: readonly (CodecName | undefined)[] = [undefined, 'gzip', 'snappy', 'lz4-frame', 'zstd'];
const SNAPPY = 2;
const LZ4 = 3;

const codecs: Codec[] = [];

export function isKnownCompression(compression: number): boolean {
  return compression < CODEC_NAMES.length;
}

/** Must be awaited before `inflate` is given one of these. */
export async function loadCompressions(compressions: Iterable<number>): Promise<void> {
  for (const compression of compressions) {
    const name = CODEC_NAMES[compression];
    if (name !== undefined) codecs[compression] ??= await loadCodec(name);
  }
}

/**
 * The quick way, for the usual LZ4 and Snappy batches. The libraries cost more for each call than a small batch takes,
 * and leave garbage that is freed late. If this returns false the workspace is as it was, and `inflate` decides.
 */
export function inflateInto(
  workspace: Workspace,
  compression: number,
  input: Buffer,
  start: number,
  end: number,
): boolean {
  if ((compression !== LZ4 && compression !== SNAPPY) || !workspace.load(input)) return false;
  const { at } = workspace;
  if ((compression === LZ4 ? inflateLz4 : inflateSnappy)(workspace, start, end)) return true;
  workspace.at = at;
  return false;
}

export function inflate(compression: number, bytes: Buffer): Buffer {
  const codec = codecs[compression];
  return compression === SNAPPY && startsXerialStream(bytes, 0, bytes.length)
    ? inflateXerial(codec, bytes)
    : codec.decompress(bytes, MAX_BATCH_BYTES);
}

function inflateXerial(snappy: Codec, bytes: Buffer): Buffer {
  const blocks: Buffer[] = [];
  let room = MAX_BATCH_BYTES;
  let at = 0;
  while (at < bytes.length) {
    if (startsXerialStream(bytes, at, bytes.length)) {
      at += XERIAL_HEADER_BYTES;
      continue;
    }
    const end = at + 4 + bytes.readUInt32BE(at);
    if (end > bytes.length) throw new Error('a Snappy block runs past its end');
    const block = snappy.decompress(bytes.subarray(at + 4, end), room);
    blocks.push(block);
    room -= block.length;
    at = end;
  }
  return joined(blocks);
}
