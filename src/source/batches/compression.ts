import { MAX_BATCH_BYTES } from '../../base/limits.js';
import { joined } from '../../codec/codec.js';
import { type Codec, type CodecName, loadCodec } from '../../codec/index.js';

/** By the number in a batch's attributes. 0 is no compression. */
const CODEC_NAMES: readonly (CodecName | undefined)[] = [undefined, 'gzip', 'snappy', 'lz4-frame', 'zstd'];
const SNAPPY = 2;

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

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

export function inflate(compression: number, bytes: Buffer): Buffer {
  const codec = codecs[compression];
  return compression === SNAPPY && startsXerialStream(bytes, 0)
    ? inflateXerial(codec, bytes)
    : codec.decompress(bytes, MAX_BATCH_BYTES);
}

function startsXerialStream(bytes: Buffer, at: number): boolean {
  return bytes[at] === XERIAL_MAGIC[0] && XERIAL_MAGIC.equals(bytes.subarray(at, at + XERIAL_MAGIC.length));
}

/** Java producers write Snappy as a header and blocks that each have a length. librdkafka writes one bare block. */
function inflateXerial(snappy: Codec, bytes: Buffer): Buffer {
  const blocks: Buffer[] = [];
  let room = MAX_BATCH_BYTES;
  let at = 0;
  while (at < bytes.length) {
    if (startsXerialStream(bytes, at)) {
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
