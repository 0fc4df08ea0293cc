import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ByteReader } from '../../../src/base/byte-reader.js';
import { ByteWriter } from '../../../src/base/byte-writer.js';

function hexOf(write: (out: ByteWriter) => void) {
  const out = new ByteWriter(1);
  write(out);
  return out.take().toString('hex');
}

function varintOf(value: bigint): string {
  const more = value > 127n;
  return ((value & 127n) | (more ? 128n : 0n)).toString(16).padStart(2, '0') + (more ? varintOf(value >> 7n) : '');
}

test('fixed-width numbers, text and bytes', () => {
  const hex = hexOf((out) => {
    out.int64LE(1, -2);
    out.int64BE(1, 2);
    out.float32LE(1);
    out.float64LE(-2);
    out.text('é😀');
    out.bytes(Uint8Array.of(1, 2, 3), 1);
  });
  assert.equal(
    hex,
    '01000000feffffff 0000000200000001 0000803f 00000000000000c0 c3a9f09f9880 0203'.replaceAll(' ', ''),
  );
  const input = new ByteReader(Buffer.from(hex, 'hex'));
  const numbers = [
    input.int32LE(),
    input.int32LE(),
    input.int32BE(),
    input.int32BE(),
    input.float32LE(),
    input.float64LE(),
  ];
  assert.deepEqual([...numbers, input.text(6), ...input.bytes(2)], [1, -2, 2, 1, 1, -2, 'é😀', 2, 3]);
});

test('varints around every power of two agree with BigInt arithmetic', () => {
  for (let bits = 0n; bits < 64n; bits++) {
    for (const value of [(1n << bits) - 1n, -(1n << bits), (1n << bits) / 3n]) {
      const [low, high] = [value, value >> 32n].map((word) => Number(BigInt.asIntN(32, word)));
      const zigzag = varintOf(value < 0n ? -2n * value - 1n : 2n * value);
      assert.equal(
        hexOf((out) => out.zigzag64(low, high)),
        zigzag,
      );
      const input = new ByteReader(Buffer.from(zigzag, 'hex'));
      assert.deepEqual([input.zigzag64(), input.high], [low, high]);
      if (bits > 52n) continue;
      assert.equal(
        hexOf((out) => out.zigzag(Number(value))),
        zigzag,
      );
      assert.equal(new ByteReader(Buffer.from(zigzag, 'hex')).zigzag(), Number(value));
      if (value < 0n) continue;
      assert.equal(
        hexOf((out) => out.varint(Number(value))),
        varintOf(value),
      );
      assert.equal(new ByteReader(Buffer.from(varintOf(value), 'hex')).varint(), Number(value));
    }
  }
});

test('reading past the end, or a varint without one, names the file', () => {
  const corrupt = { code: 'FILE_CORRUPT', place: '/a' };
  assert.throws(() => new ByteReader(Buffer.alloc(3), '/a').int32LE(), corrupt);
  assert.throws(() => new ByteReader(Buffer.alloc(3), '/a').bytes(-1), corrupt);
  assert.throws(() => new ByteReader(Buffer.alloc(20, 0x80), '/a').varint(), corrupt);
});
