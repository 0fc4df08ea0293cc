import { ByteReader } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import { KiB } from '../../base/limits.js';
import { asBuffer, joined } from '../../codec/codec.js';
import { type Codec, loadCodec } from '../../codec/index.js';
import type { FormatSettings } from '../../config/schema/output-format.js';

/** Hadoop's decompressors have buffers of 256 KiB, which a block must fit both before and after. */
const HADOOP_BLOCK_BYTES = 128 * KiB;

function hadoopFramed(codec: Codec): Codec {
  return {
    compress(bytes) {
      const out = new ByteWriter();
      for (let at = 0; at < bytes.length; at += HADOOP_BLOCK_BYTES) {
        const block = bytes.subarray(at, at + HADOOP_BLOCK_BYTES);
        const compressed = codec.compress(block);
        out.int32BE(block.length);
        out.int32BE(compressed.length);
        out.bytes(compressed);
      }
      return out.written();
    },
    decompress(bytes, maxBytes) {
      const input = new ByteReader(bytes);
      const blocks: Buffer[] = [];
      for (let left = maxBytes; input.remaining > 0; left -= blocks[blocks.length - 1].length) {
        const rawBytes = input.int32BE() >>> 0;
        blocks.push(codec.decompress(input.bytes(input.int32BE()), Math.min(rawBytes, left)));
      }
      return joined(blocks);
    },
  };
}

export const CODEC_IDS = { none: 0, snappy: 1, gzip: 2, lzo: 3, lz4: 5, zstd: 6, lz4Raw: 7 } as const;

const LOADERS = new Map<number, () => Promise<Codec>>([
  [CODEC_IDS.none, async () => ({ compress: asBuffer, decompress: asBuffer })],
  [CODEC_IDS.snappy, () => loadCodec('snappy')],
  [CODEC_IDS.gzip, () => loadCodec('gzip')],
  [CODEC_IDS.lzo, async () => hadoopFramed(await loadCodec('lzo'))],
  [CODEC_IDS.lz4, async () => hadoopFramed(await loadCodec('lz4-block'))],
  [CODEC_IDS.zstd, () => loadCodec('zstd')],
  [CODEC_IDS.lz4Raw, () => loadCodec('lz4-block')],
]);

/** Undefined for an id that we never write. With no compression, a result is the memory that was passed in. */
export async function loadPageCodec(id: number): Promise<Codec | undefined> {
  return LOADERS.get(id)?.();
}

export function codecIdOf({ compression = 'snappy', parquet }: FormatSettings): number {
  if (compression === 'zlib' || compression === 'deflate' || compression === 'bzip2') {
    throw new SinkError('CONFIG_INVALID', `Parquet has no ${compression} compression`, {
      place: 'sink.compression',
      fix: 'Use none, snappy, gzip, zstd, lz4 or lzo.',
    });
  }
  return compression === 'lz4' && parquet.lz4Framing === 'raw' ? CODEC_IDS.lz4Raw : CODEC_IDS[compression];
}
