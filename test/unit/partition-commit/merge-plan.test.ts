import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { sumOf } from '../../../src/base/lists.js';
import { addFiles, mergePieces } from '../../../src/commit/core/fold-buckets.js';
import { allPieces, EMPTY_STATE } from '../../../src/commit/core/state.js';
import {
  holdPolicyOf,
  planFlush,
  planMerges,
  publishTime,
  staysHeld,
} from '../../../src/partition-commit/merge-plan.js';
import { Random } from '../../support/random.js';
import { connectorWith, piece } from './parts.js';

const [MINUTE, MIB, NEVER] = [60_000, 2 ** 20, Number.POSITIVE_INFINITY];
const policy = { fileBytes: 1000, maxAge: 60 * MINUTE, inactivity: NEVER, checkInterval: 1 };
const shapes = (plans) => plans.map(({ pieces, publish }) => [pieces.map(({ length }) => length), publish]);

describe('the hold policy', () => {
  const of = (sink) => holdPolicyOf(connectorWith(sink).sink);

  it('is absent without rolling and compaction, or with no rollover interval', () => {
    assert.equal(of({}), undefined);
    assert.equal(of({ rolling: { fileSize: '1MB', rolloverInterval: '0s' } }), undefined);
  });

  it("has Flink's defaults for rolling, and lets compaction's keys win", () => {
    const rolling = { fileBytes: 128 * MIB, maxAge: 30 * MINUTE, inactivity: 30 * MINUTE, checkInterval: MINUTE };
    assert.deepEqual(of({ rolling: {} }), rolling);
    assert.deepEqual(of({ compaction: {} }), { ...policy, fileBytes: 128 * MIB, maxAge: 120 * MINUTE });
    assert.deepEqual(of({ rolling: { fileSize: '9MB' }, compaction: { fileSize: '1MB', maxAge: '1min' } }), {
      ...rolling,
      fileBytes: MIB,
      maxAge: MINUTE,
    });
  });

  it('publishes at the age of the oldest row or the silence since the newest, at the next check', () => {
    const pieces = [piece(1, { oldestAt: 10, newestAt: 20 }), piece(1, { oldestAt: 30, newestAt: 40 })];
    assert.equal(publishTime(pieces, { ...policy, maxAge: 100 }), 110);
    assert.equal(publishTime(pieces, { ...policy, maxAge: 100, inactivity: 5 }), 45);
    assert.equal(publishTime(pieces, { ...policy, maxAge: 100, checkInterval: 50 }), 150);
  });
});

describe('merge plans', () => {
  it('leave a few young, small pieces alone', () => {
    assert.deepEqual(planMerges([], policy, NEVER), []);
    assert.deepEqual(planMerges([piece(500), piece(499)], policy, policy.maxAge - 1), []);
  });

  it('take the pieces that fill a file, and leave the rest', () => {
    const pieces = [600, 400, 700, 700, 5].map((length) => piece(length));
    assert.deepEqual(shapes(planMerges(pieces, policy, 0)), [
      [[600, 400], 'if-full'],
      [[700, 700], 'if-full'],
    ]);
  });

  it('publish a nearly full piece as it is', () => {
    const pieces = [5, 750, 990, 5].map((length) => piece(length));
    assert.deepEqual(shapes(planMerges(pieces, policy, 0)), [
      [[750], 'if-full'],
      [[990], 'if-full'],
    ]);
  });

  it('publish everything at its age, and never mix layouts', () => {
    const pieces = [piece(1), piece(2, { layout: 'two' }), piece(3)];
    assert.deepEqual(shapes(planMerges(pieces, policy, policy.maxAge)), [
      [[1, 3], 'always'],
      [[2], 'always'],
    ]);
  });

  it('gather 32 small pieces into one that stays held', () => {
    const small = (count: number, rewrites = 0) => Array.from({ length: count }, () => piece(1, { rewrites }));
    assert.deepEqual(planMerges([...small(31), ...small(31, 1), ...small(40, 2)], policy, 0), []);
    assert.deepEqual(shapes(planMerges([piece(9, { rewrites: 1 }), ...small(32)], policy, 0)), [
      [Array(32).fill(1), 'never'],
    ]);
  });

  it('hold a file that merging has shrunk to under half its size, unless it has been rewritten twice', () => {
    const plan = (rewrites: number) => ({
      pieces: [piece(600), piece(600, { rewrites })],
      publish: 'if-full' as const,
    });
    assert.deepEqual(
      [staysHeld(plan(1), 499, 1000), staysHeld(plan(1), 500, 1000), staysHeld(plan(2), 499, 1000)],
      [true, false, false],
    );
  });

  it('rewrite each byte three times at most, publish each row once, and keep few pieces', () => {
    let mostRewrites = 0;
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const rules = { ...policy, fileBytes: random.pick([1000, 1e5, 1e8]), maxAge: random.pick([300, NEVER]) };
      const shrinking = random.pick([0.05, 0.6, 1]);
      let state = EMPTY_STATE;
      let published = 0;
      const run = (plans): void => {
        for (const plan of plans) {
          const [length, rows] = ['length', 'rows'].map((key) => sumOf(plan.pieces, (each) => each[key]));
          const file = piece(Math.ceil(length * shrinking), { rows });
          const held = staysHeld(plan, file.length, rules.fileBytes);
          mostRewrites = Math.max(mostRewrites, ...plan.pieces.map(({ rewrites }) => rewrites + 1));
          if (!held) published += rows;
          state = mergePieces(state, [{ file, held, pieces: plan.pieces.map(({ staged }) => staged) }]);
        }
      };
      for (let now = 0; now < 1500; now++) {
        state = addFiles(state, { files: [], pieces: [piece(random.between(1, 900))], opens: false } as never, now);
        run(planMerges(allPieces(state), rules, now));
        assert.ok(allPieces(state).length < 70, `seed ${seed}`);
      }
      run(planFlush(allPieces(state), rules.fileBytes));
      assert.deepEqual([published, allPieces(state)], [1500, []], `seed ${seed}`);
    }
    assert.equal(mostRewrites, 3);
  });
});
