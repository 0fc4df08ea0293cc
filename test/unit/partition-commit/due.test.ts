import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { retryTime, workFor } from '../../../src/partition-commit/due.js';
import { decodeManifest, encodeManifest } from '../../../src/partition-commit/manifest.js';
import { bucket, connectorWith, piece } from './parts.js';

const partitionCommit = { delay: '1s' };
const byClock = { sink: connectorWith({ partitionCommit }).sink };
const byWatermark = { ...byClock, times: { dueAt: (name: string) => (name === 'timed' ? 500 : undefined) } };
const seals = (name, open, rules, moment) => workFor(name, open, rules, { now: 0, watermark: 0, ...moment })?.seal;

describe('a seal is due', () => {
  it('by the clock, its delay after the partition was opened', () => {
    const open = bucket({ openedAt: 200 });
    assert.equal(seals('timed', open, byClock, { now: 1199, watermark: 1e9 }), undefined);
    assert.equal(seals('timed', open, byClock, { now: 1200 }), true);
  });

  it('by event time, only when the watermark is past its time', () => {
    assert.equal(seals('timed', bucket(), byWatermark, { now: 1e9, watermark: 500 }), undefined);
    assert.equal(seals('timed', bucket(), byWatermark, { watermark: 501 }), true);
  });

  it('by the clock for a partition that has no time', () => {
    assert.equal(seals('default', bucket(), byWatermark, { now: 999, watermark: 1e9 }), undefined);
    assert.equal(seals('default', bucket(), byWatermark, { now: 1000 }), true);
  });

  it('at once after a replay, or with --seal-all', () => {
    assert.equal(seals('timed', bucket({ isOverdue: true }), byWatermark, {}), true);
    assert.equal(seals('timed', bucket(), byWatermark, { sealAll: true }), true);
  });

  it('never without new rows, or without partitionCommit', () => {
    assert.equal(seals('timed', bucket({ awaitsSeal: false }), byClock, { sealAll: true }), undefined);
    assert.equal(seals('timed', bucket(), { sink: connectorWith({}).sink }, { sealAll: true }), undefined);
  });

  it('again after a failure, with a pause that doubles up to five minutes', () => {
    const pauses = [1, 2, 3, 10, 5000].map((count) => retryTime(bucket({ failure: { message: '', at: 0, count } })));
    assert.deepEqual(pauses, [1000, 2000, 4000, 300_000, 300_000]);
  });
});

describe('held rows are published', () => {
  const pieces = [piece(1), piece(1)];
  const merges = (sink, moment) =>
    workFor('b', bucket({ pieces }), { sink: connectorWith(sink).sink }, { now: 0, watermark: 0, ...moment })?.merges;
  const all = [{ pieces, publish: 'always' }];

  it('before a seal and at the end of a bounded run, and not before', () => {
    const sink = { compaction: {}, partitionCommit };
    assert.deepEqual(
      [merges(sink, {}), merges(sink, { now: 1000 }), merges(sink, { flush: true })],
      [undefined, all, all],
    );
  });

  it('when compaction has been turned off', () => {
    assert.deepEqual(merges({}, {}), all);
  });
});

describe('a marker', () => {
  it("is ours only if it is this connector's manifest", () => {
    const ours = encodeManifest({ version: 1, connector: 'orders' } as never);
    assert.equal(decodeManifest(ours, 'orders')?.connector, 'orders');
    assert.equal(decodeManifest(ours, 'other'), undefined);
    for (const text of ['', 'null', '{', '{"connector":"orders"}']) {
      assert.equal(decodeManifest(Buffer.from(text), 'orders'), undefined);
    }
  });
});
