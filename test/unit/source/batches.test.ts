import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { gzipSync } from 'node:zlib';
import { hasCode } from '../../../src/base/errors.js';
import { MAX_BATCH_BYTES, MiB, RECORDS_PER_STEP } from '../../../src/base/limits.js';
import { loadCompressions } from '../../../src/source/batches/compression.js';
import { BatchReader } from '../../../src/source/batches/reader.js';
import { type AbortedTransaction, scanBatches } from '../../../src/source/batches/scan.js';
import { copyRecord, type PlainRecord } from '../../../src/source/build-records.js';
import {
  type Compression,
  encodeBatch,
  encodeMarker,
  KAFKA_CODECS,
  loadCompression,
  withChecksum,
} from '../../support/kafka-batches.js';
import { Random } from '../../support/random.js';
import type { TestRecord } from '../../support/records.js';

const FUZZ_ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 80);

const compressions = await Promise.all(KAFKA_CODECS.map(loadCompression));
await loadCompressions([1, 2, 3, 4]);
const reader = new BatchReader();

interface Asked {
  offset?: number;
  stopAt?: number;
  aborted?: AbortedTransaction[];
}

function decode(batches: Buffer[], { offset = 0, stopAt, aborted = [] }: Asked = {}) {
  const scan = scanBatches({ topic: 'orders', partition: 3, offset, stopAt }, Buffer.concat(batches), aborted);
  const records: Required<PlainRecord>[] = [];
  for (const step of reader.read(scan)) {
    assert.ok(step.count > 0 && step.count <= RECORDS_PER_STEP);
    for (let record = 0; record < step.count; record++) records.push(copyRecord(step, record));
  }
  return { next: scan.next, records, offsets: records.map((record) => record.offset) };
}

const values = (count: number): TestRecord[] => Array.from({ length: count }, (_, i) => ({ value: `value ${i}` }));
const batchAt = (firstOffset: number, count: number, producerId?: number): Buffer =>
  encodeBatch(values(count), { firstOffset, producerId });

describe('record batches', () => {
  it('gives every field of a record', () => {
    const records = [
      { key: 'k', value: 'v', timestamp: 1_716_163_200_000, headers: { größe: '1', none: null } },
      { key: '', value: null, timestamp: 5 },
    ];
    const common = { timestampType: 'CreateTime', leaderEpoch: 7 };
    const headers = [
      { key: 'größe', value: Buffer.from('1') },
      { key: 'none', value: null },
    ];
    const offset = 2 ** 40;
    assert.deepEqual(decode([encodeBatch(records, { firstOffset: offset, leaderEpoch: 7 })], { offset }).records, [
      { ...common, offset, key: Buffer.from('k'), value: Buffer.from('v'), timestamp: 1_716_163_200_000, headers },
      { ...common, offset: offset + 1, key: Buffer.alloc(0), value: null, timestamp: 5, headers: [] },
    ]);
  });

  it("takes the broker's time where the topic uses log-append time", () => {
    const [record] = decode([encodeBatch([{ value: 'v', timestamp: 5 }], { logAppendTime: 99 })]).records;
    assert.deepEqual([record.timestamp, record.timestampType], [99, 'LogAppendTime']);
  });

  it('moves past an empty compacted batch, a trimmed one, and control records alone', () => {
    assert.equal(decode([encodeBatch([], { lastOffset: 9 })]).next, 10);
    const trimmed = encodeBatch([{ value: 'v', offset: 2 }], { lastOffset: 9 });
    assert.deepEqual(decode([trimmed], { offset: 3 }), { next: 10, records: [], offsets: [] });
    assert.deepEqual(decode([encodeMarker('commit', 1, 0)]), { next: 1, records: [], offsets: [] });
  });

  it('leaves a batch that the broker cut off for the next fetch', () => {
    const second = batchAt(2, 2);
    for (let length = 0; length < second.length; length++) {
      assert.equal(decode([batchAt(0, 2), second.subarray(0, length)]).next, 2);
    }
  });

  it('drops aborted transactions that overlap, whatever the order of their list', () => {
    const log = [
      batchAt(0, 1, 10),
      batchAt(1, 1, 20),
      batchAt(2, 1, 30),
      encodeMarker('abort', 20, 3),
      batchAt(4, 1, 10),
      batchAt(5, 1, 20),
      encodeMarker('abort', 10, 6),
      encodeMarker('commit', 20, 7),
      encodeMarker('commit', 30, 8),
    ];
    const aborted = [
      { producerId: 20, firstOffset: 1 },
      { producerId: 10, firstOffset: 0 },
    ];
    assert.deepEqual(decode(log, { aborted }).offsets, [2, 5]);
    assert.deepEqual(decode(log, { aborted: aborted.toReversed() }).offsets, [2, 5]);
  });

  it('does not take a data key of four zero bytes for an abort marker', () => {
    const lookalike = encodeBatch([{ key: Buffer.alloc(4), value: 'v' }], { producerId: 1 });
    const log = [lookalike, batchAt(1, 1, 1), encodeMarker('abort', 1, 2)];
    assert.deepEqual(decode(log, { aborted: [{ producerId: 1, firstOffset: 0 }] }).offsets, []);
  });

  it('lands what lies before a damaged batch, and then names its place', () => {
    const damaged = batchAt(2, 2);
    damaged[damaged.length - 2] ^= 1;
    assert.deepEqual(decode([batchAt(0, 2), damaged, batchAt(4, 1)]).offsets, [0, 1]);
    const expected = { code: 'SOURCE_CORRUPT', place: 'orders/3 offset 2', message: /checksum/ };
    assert.throws(() => decode([damaged], { offset: 2 }), expected);
  });

  it('gives the records before a batch that does not inflate', () => {
    const garbled = encodeBatch(values(1), { firstOffset: 2, compression: { id: 3, compress: (bytes) => bytes } });
    const scan = scanBatches({ topic: 'orders', partition: 3, offset: 0 }, Buffer.concat([batchAt(0, 2), garbled]), []);
    const steps = reader.read(scan);
    assert.equal(steps.next().value.count, 2);
    assert.throws(() => steps.next(), { code: 'SOURCE_CORRUPT', place: 'orders/3 offset 2' });
  });

  it('reads two partitions by turns', () => {
    const [first, second] = ['a', 'b'].map((value) => {
      const batch = encodeBatch(Array(RECORDS_PER_STEP + 1).fill({ value }), { compression: compressions[3] });
      return reader.read(scanBatches({ topic: 'orders', partition: 0, offset: 0 }, batch, []));
    });
    const read = [first, second, first, second].map((steps) => String(copyRecord(steps.next().value, 0).value));
    assert.deepEqual(read, ['a', 'b', 'a', 'b']);
  });

  it('names the message formats from before Kafka 0.11', () => {
    const old = batchAt(0, 1);
    old[16] = 1;
    assert.throws(() => decode([old]), { code: 'SOURCE_CORRUPT', message: /format v1/ });
  });
});

describe('a batch that inflates past the limit', () => {
  const zeros = Buffer.alloc(4 * MiB);
  const repeated = (piece: Uint8Array): Buffer => Buffer.concat(Array(1024).fill(piece));
  const [, , snappy, lz4, zstd] = compressions as Compression[];
  const snappyBlock = snappy.compress(zeros);
  const blockLength = Buffer.from(Uint32Array.of(snappyBlock.length).buffer).reverse();
  const xerialHeader = Buffer.from('\x82SNAPPY\0\0\0\0\x01\0\0\0\x01', 'latin1');
  // Each is 4 GiB when inflated.
  const bombs: [string, number, () => Buffer][] = [
    ['gzip', 1, () => repeated(gzipSync(zeros))],
    ['bare snappy', 2, () => Buffer.from([0xff, 0xff, 0xff, 0xff, 0x0f, 0, 0])],
    ['framed snappy', 2, () => Buffer.concat([xerialHeader, ...Array(70).fill([blockLength, snappyBlock]).flat()])],
    ['lz4', 3, () => repeated(lz4.compress(zeros))],
    ['zstd', 4, () => repeated(zstd.compress(zeros))],
  ];
  for (const [name, id, bomb] of bombs) {
    it(`is refused in bounded memory: ${name}`, () => {
      const batch = encodeBatch(values(1), { compression: { id, compress: bomb } });
      const before = process.memoryUsage.rss();
      assert.throws(() => decode([batch]), { code: 'SOURCE_CORRUPT', message: /inflates past/, fix: /skip/ });
      assert.ok(process.memoryUsage.rss() - before < 2 * MAX_BATCH_BYTES);
    });
  }
});

/** A partition's log with every kind of batch, and the records that a read_committed consumer must see. */
function randomLog(random: Random) {
  const batches: Buffer[] = [];
  const aborted: AbortedTransaction[] = [];
  const visible: TestRecord[] = [];
  const open = new Map<number, 'abort' | 'commit'>();
  const field = (most: number): Buffer | null =>
    random.chance(0.1) ? null : Buffer.alloc(random.below(most), `${random.next()}`);
  let end = random.pick([0, 2 ** 31 - 9, 2 ** 45]);
  const start = end;
  for (let left = random.between(1, 12); left > 0; left--) {
    const producerId = random.pick([undefined, 1, 2, 2 ** 40]);
    if (producerId !== undefined && open.has(producerId) && random.chance(0.4)) {
      batches.push(encodeMarker(open.get(producerId) ?? 'commit', producerId, end++));
      open.delete(producerId);
      continue;
    }
    if (producerId !== undefined && !open.has(producerId)) {
      open.set(producerId, random.pick(['abort', 'commit']));
      if (open.get(producerId) === 'abort') aborted.push({ producerId, firstOffset: end });
    }
    const firstOffset = end;
    const count = random.chance(0.02) ? random.below(2 * RECORDS_PER_STEP) : random.below(6);
    const records = Array.from({ length: count }, (): TestRecord => {
      end += random.chance(0.2) ? random.between(2, 300) : 1;
      const headers = random.chance(0.2) ? { a: field(9), b: field(200) } : undefined;
      const value = field(count < 6 && random.chance(0.1) ? 150_000 : 90);
      return { offset: end - 1, key: field(9), value, timestamp: random.below(2 ** 42), headers };
    });
    end += random.between(count === 0 ? 1 : 0, 2);
    const compression = count === 0 ? undefined : random.pick(compressions);
    batches.push(encodeBatch(records, { firstOffset, lastOffset: end - 1, producerId, compression, timestamp: 0 }));
    if (producerId === undefined || open.get(producerId) === 'commit') visible.push(...records);
  }
  return { batches, aborted: random.shuffled(aborted), visible, start, end };
}

describe('the batch decoder, on seeded random logs', () => {
  it('gives exactly the committed records of the range', () => {
    for (let seed = 0; seed < FUZZ_ROUNDS; seed++) {
      const random = new Random(seed);
      const { batches, aborted, visible, start, end } = randomLog(random);
      const offset = random.chance(0.5) ? start : random.between(start, end - 1);
      const stopAt = random.chance(0.5) ? end : random.between(offset + 1, end);
      const { next, records } = decode(batches, { offset, stopAt, aborted });
      const seen = records.map(({ offset, key, value, timestamp, headers }) => {
        const named =
          headers.length > 0 ? Object.fromEntries(headers.map(({ key, value }) => [key, value])) : undefined;
        return { offset, key, value, timestamp, headers: named };
      });
      const expected = visible.filter(({ offset: at = 0 }) => at >= offset && at < stopAt);
      assert.deepEqual({ next, seen }, { next: stopAt, seen: expected }, `seed ${seed}`);
    }
  });

  it('meets damage under a right checksum with SOURCE_CORRUPT, or with records in order', () => {
    let refused = 0;
    for (let seed = 0; seed < FUZZ_ROUNDS; seed++) {
      const random = new Random(seed);
      const { batches, aborted, start } = randomLog(random);
      for (const original of batches.filter(({ length }) => length < 2000)) {
        const batch = Buffer.from(original);
        for (let changes = random.between(1, 3); changes > 0; changes--) {
          const at = random.below(batch.length);
          batch.fill(
            random.pick([0, 0x7f, 0x80, 0xff, random.below(256)]),
            at,
            Math.min(at + random.pick([1, 1, 9]), batch.length),
          );
        }
        try {
          const { next, offsets } = decode([withChecksum(batch)], { offset: start, aborted });
          assert.ok(offsets.every((offset, i) => offset > (offsets[i - 1] ?? start - 1) && offset < next));
        } catch (error) {
          assert.ok(hasCode(error, 'SOURCE_CORRUPT'), `seed ${seed}: ${error}`);
          refused++;
        }
      }
    }
    assert.ok(refused > FUZZ_ROUNDS);
  });
});
