import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { test } from 'node:test';
import { ByteWriter, viewOf } from '../../../src/base/byte-writer.js';
import { ByteDictionary } from '../../../src/formats/columnar/byte-dictionary.js';
import { compareBytes, lowerBound, upperBound } from '../../../src/formats/columnar/byte-strings.js';
import { extremesOf } from '../../../src/formats/parquet/extremes.js';
import { BYTES } from '../../../src/formats/parquet/plain.js';
import { Random } from '../../support/random.js';

/** Values that differ in few places. */
function alike(random: Random, length: number) {
  const value = Buffer.alloc(length, 'a');
  for (let changes = random.below(3); changes > 0; changes--)
    value[random.below(length)] = random.pick([0, 1, 0x7f, 0x80, 0xff]);
  return value;
}

test('the dictionary gives the ids that a Map would, also after it is cleared', () => {
  const random = new Random(1);
  const dictionary = new ByteDictionary();
  for (let round = 0; round < 2; round++) {
    const ids = new Map<string, number>();
    for (let i = 0; i < 10_000; i++) {
      const value = alike(random, random.chance(0.01) ? 300 : random.below(22));
      const hex = value.toString('hex');
      ids.set(hex, ids.get(hex) ?? ids.size);
      const source = Buffer.concat([Buffer.of(i), value]);
      assert.equal(dictionary.intern(viewOf(source), 1, source.length), ids.get(hex));
    }
    assert.equal(dictionary.values.written().toString('hex'), [...ids.keys()].join(''));
    dictionary.clear();
  }
});

test('values whose hashes collide stay apart', () => {
  // Among this many values, about ten pairs share all 32 bits of their hash.
  const count = 300_000;
  for (const length of [12, 21]) {
    const random = new Random(length);
    const dictionary = new ByteDictionary();
    const view = viewOf(Buffer.alloc(length));
    for (let i = 0; i < count; i++) {
      view.setUint32(0, random.below(2 ** 32));
      view.setUint32(length - 4, i);
      dictionary.intern(view, 0, length);
    }
    assert.equal(dictionary.size, count);
  }
});

test('order and extremes agree with Buffer.compare', () => {
  const random = new Random(2);
  for (let round = 0; round < 2000; round++) {
    const prefix = Buffer.alloc(random.below(10), 'a');
    const values = Array.from({ length: 20 }, () =>
      Buffer.concat([random.chance(0.9) ? prefix : alike(random, prefix.length), alike(random, random.below(7))]),
    );
    const [a, b] = values;
    assert.equal(Math.sign(compareBytes(viewOf(a), 0, a.length, viewOf(b), 0, b.length)), Buffer.compare(a, b));
    const plain = new ByteWriter();
    for (const value of values) {
      plain.int32LE(value.length);
      plain.bytes(value);
    }
    const found = extremesOf(viewOf(plain.written()), BYTES)?.map((at) =>
      plain.buffer.subarray(at + 4, at + 4 + plain.view.getInt32(at, true)),
    );
    values.sort(Buffer.compare);
    assert.deepEqual(found, [values[0], values[19]]);
  }
});

test('shortened bounds enclose the value and stay valid text', () => {
  const random = new Random(3);
  const characters = ['a', '\x7f', 'é', '\ud7ff', '\uffff', '😀', '\u{10ffff}'];
  for (let round = 0; round < 2000; round++) {
    const value = Buffer.from(`z${Array.from({ length: 6 }, () => random.pick(characters)).join('')}`);
    const limit = random.between(1, 20);
    const [low, high] = [lowerBound(value, limit, true), upperBound(value, limit, true) as Buffer];
    assert.ok(isUtf8(low) && isUtf8(high) && low.length <= limit && high.length <= limit + 1);
    assert.ok(low.compare(value) <= 0 && high.compare(value) >= 0);
  }
  assert.deepEqual(upperBound(Buffer.of(1, 255, 9), 2, false), Buffer.of(2));
  assert.equal(upperBound(Buffer.of(255, 255, 9), 2, false), undefined);
});
