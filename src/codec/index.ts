import type { Codec, CodecName } from './codec.js';

export type { Codec, CodecName };

const LOADERS: Record<CodecName, () => Promise<Codec>> = {
  snappy: async () => (await import('./snappy.js')).snappy,
  gzip: async () => (await import('./deflate.js')).gzip,
  zlib: async () => (await import('./deflate.js')).zlib,
  'deflate-raw': async () => (await import('./deflate.js')).deflateRaw,
  zstd: async () => (await import('./zstd.js')).loadZstd(),
  'lz4-block': async () => (await import('./lz4.js')).lz4Block,
  'lz4-frame': async () => (await import('./lz4.js')).lz4Frame,
  bzip2: async () => (await import('./bzip2.js')).loadBzip2(),
  lzo: async () => (await import('./lzo.js')).lzo,
};

const loaded = new Map<CodecName, Promise<Codec>>();

/** Loads a codec's library on first use, once for each thread. `snappy`, `lz4-block` and `lzo` are bare blocks. */
export function loadCodec(name: CodecName): Promise<Codec> {
  const codec = loaded.get(name) ?? LOADERS[name]();
  loaded.set(name, codec);
  return codec;
}
