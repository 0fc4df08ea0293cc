import { SinkError } from '../../base/errors.js';
import { KiB } from '../../base/limits.js';
import { asBuffer } from '../../codec/codec.js';
import { hadoopBlocks } from '../../codec/hadoop-blocks.js';
import { type Codec, loadCodec } from '../../codec/index.js';
import type { FormatSettings } from '../../config/schema/output-format.js';

/** A block must fit the reader's buffer both before and after compression, and for LZO that may be 64 KiB. */
const LZO_BLOCK_BYTES = 56 * KiB;

export const CODEC_IDS = { none: 0, snappy: 1, gzip: 2, lzo: 3, lz4: 5, zstd: 6, lz4Raw: 7 } as const;

const LOADERS = new Map<number, () => Promise<Codec>>([
  [CODEC_IDS.none, async () => ({ compress: asBuffer, decompress: asBuffer })],
  [CODEC_IDS.snappy, () => loadCodec('snappy')],
  [CODEC_IDS.gzip, () => loadCodec('gzip')],
  [CODEC_IDS.lzo, async () => hadoopBlocks(await loadCodec('lzo'), LZO_BLOCK_BYTES)],
  [CODEC_IDS.lz4, async () => hadoopBlocks(await loadCodec('lz4-block'))],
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
