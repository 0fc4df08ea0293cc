import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { MiB } from '../../../src/base/limits.js';
import { loadCodec } from '../../../src/codec/index.js';
import { BLOCKS_WASM } from '../../../src/source/batches/blocks-wasm.js';
import { inflateInto } from '../../../src/source/batches/compression.js';
import { Workspace } from '../../../src/source/batches/workspace.js';
import { assemble } from '../../../tools/build-wasm.js';
import { Random } from '../../support/random.js';

const FUZZ_ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 300);
const CODECS = { snappy: [2, await loadCodec('snappy')], lz4: [3, await loadCodec('lz4-frame')] } as const;
const workspace = new Workspace();

/** Noise, runs, and repeats at every distance. */
function randomContent(random: Random): Buffer {
  const bytes = Buffer.alloc(random.between(1, random.pick([40, 2000, 2000, 60_000])));
  for (let at = 0; at < bytes.length; ) {
    const end = Math.min(bytes.length, at + random.between(1, random.pick([5, 40, 600])));
    const distance = at > 0 && random.chance(0.6) ? random.between(1, Math.min(at, random.pick([3, 40, at]))) : 0;
    for (; at < end; at++) bytes[at] = distance > 0 ? bytes[at - distance] : random.below(256);
  }
  return bytes;
}

/** Behind earlier output, which must stay as it is. */
function quickly(id: number, packed: Uint8Array): Buffer | undefined {
  const earlier = Buffer.from('earlier output');
  workspace.clear();
  workspace.append(earlier);
  const { at } = workspace;
  const input = Buffer.concat([earlier, packed, earlier]);
  const isInflated = inflateInto(workspace, id, input, earlier.length, earlier.length + packed.length);
  assert.deepEqual(workspace.bytes.subarray(at - earlier.length, at), earlier);
  if (!isInflated) assert.equal(workspace.at, at);
  return isInflated ? workspace.bytes.subarray(at, workspace.at) : undefined;
}

it('ships the WebAssembly that its source assembles to', async () => {
  assert.equal(BLOCKS_WASM, await assemble('BLOCKS_WASM'));
});

for (const [name, [id, library]] of Object.entries(CODECS)) {
  describe(`our ${name} inflater`, () => {
    it('reads what the library writes', () => {
      for (let seed = 0; seed < FUZZ_ROUNDS; seed++) {
        const content = randomContent(new Random(seed));
        assert.ok(quickly(id, library.compress(content))?.equals(content), `seed ${seed}`);
      }
    });

    it('declines damaged data, or reads it as the library does', () => {
      let accepted = 0;
      for (let seed = 0; seed < FUZZ_ROUNDS; seed++) {
        const random = new Random(seed);
        const whole = library.compress(randomContent(random));
        for (let variant = 0; variant < 10; variant++) {
          const packed = Buffer.from(whole.subarray(0, random.chance(0.1) ? random.below(whole.length) : undefined));
          // An LZ4 frame's header has a checksum of its own, which the batch's makes needless.
          packed[random.between(name === 'lz4' ? 7 : 0, packed.length)] = random.pick([0, 255, random.below(256)]);
          const ours = quickly(id, packed);
          if (ours === undefined) continue;
          accepted++;
          assert.ok(library.decompress(packed, 64 * MiB).equals(ours), `seed ${seed}`);
        }
      }
      assert.ok(accepted > FUZZ_ROUNDS && accepted < 10 * FUZZ_ROUNDS);
    });

    it('declines what does not fit', () => {
      assert.equal(quickly(id, library.compress(Buffer.alloc(9 * MiB))), undefined);
    });
  });
}
