import assert from 'node:assert/strict';
import { test } from 'node:test';
import { type Compression, InputStream } from '../../../src/formats/orc/compression.js';
import { IntegerDecoder } from '../../../src/formats/orc/encoding/decoders.js';
import { IntegerEncoder } from '../../../src/formats/orc/encoding/encoders.js';
import { Random } from '../../support/random.js';
import { valueSource } from '../../support/random-rows.js';

const PLAIN: Compression = { name: 'none', codec: undefined, blockSize: 4096 };

function encode(values: bigint[], signed: boolean) {
  const encoder = new IntegerEncoder(PLAIN, signed);
  for (const value of values) encoder.push(Number(BigInt.asIntN(32, value)), Number(value >> 32n));
  return Buffer.concat(encoder.finish());
}

function decode(bytes: Buffer, count: number, signed: boolean) {
  const decoder = new IntegerDecoder(new InputStream(bytes, PLAIN, 'test'), signed);
  return Array.from({ length: count }, () => BigInt(decoder.next() >>> 0) + (BigInt(decoder.high) << 32n));
}

test('integers of every habit survive', () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const next = valueSource(random, { kind: random.pick(['BIGINT', 'BIGINT', 'INT']) }, { noNulls: true });
    const signed = seed % 3 > 0;
    const values = Array.from({ length: random.between(1, 2000) }, () => BigInt(next() as bigint));
    const inRange = signed ? values : values.map((value) => BigInt.asUintN(63, value));
    assert.deepEqual(decode(encode(inRange, signed), values.length, signed), inRange, `seed ${seed}`);
  }
});

test('each habit gets the kind of run that suits it', () => {
  const cases: [string, (i: bigint) => bigint, number, number][] = [
    ['constant', () => 1n << 60n, 3, 12],
    ['fixed step', (i) => (1n << 60n) - 7n * i, 3, 12],
    ['rising', (i) => (1n << 60n) + i * i, 3, 660],
    ['clustered, with two outliers far apart', (i) => -(1n << 40n) + (i % 500n === 1n ? 1n << 30n : i % 16n), 2, 290],
    ['small', (i) => (i * 5n) % 8n, 2, 200],
    ['around zero', (i) => ((i * 5n) % 8n) - 4n, 1, 194],
  ];
  for (const [name, at, kind, maxBytes] of cases) {
    const values = Array.from({ length: 512 }, (_, i) => at(BigInt(i)));
    const bytes = encode(values, true);
    assert.equal(bytes[0] >> 6, kind, name);
    assert.ok(bytes.length <= maxBytes, `${name}: ${bytes.length} bytes`);
    assert.deepEqual(decode(bytes, values.length, true), values, name);
  }
});
