import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { type CodecName, loadCodec } from '../../../src/codec/index.js';
import { Random } from '../../support/random.js';

const NAMES: CodecName[] = ['snappy', 'gzip', 'zlib', 'deflate-raw', 'zstd', 'lz4-block', 'lz4-frame', 'bzip2', 'lzo'];

/** Noise, runs and repeats from near and far. */
function mixedBytes(random: Random, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length; ) {
    const end = Math.min(length, at + 1 + random.below(random.pick([4, 20, 600])));
    const distance = 1 + random.below(random.pick([2, 2048, 16_384, 60_000]));
    const repeat = distance <= at && random.chance(0.6);
    for (; at < end; at++) bytes[at] = repeat ? bytes[at - distance] : random.below(256);
  }
  return bytes;
}

for (const name of NAMES) {
  describe(name, () => {
    test('gives back what it compressed, with a limit of exactly that size', async () => {
      const codec = await loadCodec(name);
      const random = new Random(1);
      for (const length of [0, 1, 3, 4, 17, 238, 239, 1000, 70_000, 800_000]) {
        const bytes = mixedBytes(random, length + 3).subarray(3);
        const view = new Uint8Array(bytes.buffer, bytes.byteOffset, length);
        assert.ok(codec.decompress(codec.compress(view), length).equals(bytes), `${length} bytes`);
      }
    });

    test('refuses to inflate past the limit', async () => {
      const codec = await loadCodec(name);
      const packed = codec.compress(Buffer.alloc(500_000, 'ab'));
      assert.ok(packed.length < 30_000);
      for (const limit of [0, 1000, 499_999]) {
        assert.throws(() => codec.decompress(packed, limit), { code: 'LIMIT_EXCEEDED' });
      }
    });

    test('calls data that is cut short corrupt', async () => {
      const codec = await loadCodec(name);
      const packed = codec.compress(mixedBytes(new Random(2), 5000));
      for (const length of [0, 1, 9, packed.length - 1]) {
        assert.throws(() => codec.decompress(packed.subarray(0, length), 1e6), { code: 'FILE_CORRUPT' }, `${length}`);
      }
    });

    test('throws only its two codes on damaged data, and still works afterwards', async () => {
      const codec = await loadCodec(name);
      const random = new Random(3);
      const bytes = mixedBytes(random, 600);
      const packed = codec.compress(bytes);
      for (let round = 0; round < 200; round++) {
        const damaged = Buffer.from(packed);
        damaged[random.below(random.pick([12, damaged.length]))] ^= 1 + random.below(255);
        let length = 0;
        try {
          length = codec.decompress(damaged, 10_000).length;
        } catch (error) {
          assert.match(error.code, /^(FILE_CORRUPT|LIMIT_EXCEEDED)$/);
        }
        assert.ok(length <= 10_000);
      }
      assert.ok(codec.decompress(packed, 600).equals(bytes));
    });
  });
}

test('joined frames, members and streams read as one, under one limit', async () => {
  for (const name of ['gzip', 'zstd', 'lz4-frame', 'bzip2'] as const) {
    const codec = await loadCodec(name);
    const both = Buffer.concat([codec.compress(Buffer.from('first ')), codec.compress(Buffer.from('second'))]);
    assert.equal(codec.decompress(both, 12).toString(), 'first second', name);
    assert.throws(() => codec.decompress(both, 11), { code: 'LIMIT_EXCEEDED' }, name);
  }
});

test('zstd reads a frame that does not state its size, as streaming producers write', async () => {
  const codec = await loadCodec('zstd');
  const bytes = Buffer.alloc(3_000_000, 'a line of text\n');
  const sized = Buffer.from(codec.compress(bytes));
  assert.equal(sized[4], 0x80, 'a window byte, then a size of four bytes');
  const unsized = Buffer.concat([sized.subarray(0, 4), Buffer.from([0, sized[5]]), sized.subarray(10)]);
  assert.ok(codec.decompress(unsized, 2 ** 28).equals(bytes));
  assert.throws(() => codec.decompress(unsized, bytes.length - 1), { code: 'LIMIT_EXCEEDED' });
});

test('bzip2 reads a block whose table of used bytes spells the block mark', async () => {
  const used = [0x3141, 0x5926, 0x5359].flatMap((bits, group) =>
    Array.from({ length: 16 }, (_, i) => group * 16 + i).filter((byte) => bits & (0x8000 >> (byte % 16))),
  );
  const codec = await loadCodec('bzip2');
  assert.deepEqual([...codec.decompress(codec.compress(Buffer.from(used)), 100)], used);
});
