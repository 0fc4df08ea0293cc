import assert from 'node:assert/strict';
import { it } from 'node:test';
import type { Runtime } from '../../src/base/runtime.js';
import type { Mirror } from '../../src/commit/mirror.js';

/** What stands behind the mirrors of one connector. It is new for each test. */
export interface MirrorWorld {
  readonly runtime: Pick<Runtime, 'sleep'>;
  /** One replica's mirror. */
  open(): Mirror | Promise<Mirror>;
  /** Loses all that was stored. */
  wipe(): unknown;
}

async function after(mirror: Mirror, page: string, number: number) {
  const { texts, finished } = await mirror.entriesAfter(page, number);
  return [texts, finished];
}

/** What every working Mirror must do. Call it inside a `describe`. `inWorld` may drive a simulated clock. */
export function mirrorContract(inWorld: (body: (world: MirrorWorld) => Promise<void>) => Promise<unknown>): void {
  const test = (name: string, body: (ours: Mirror, theirs: Mirror, world: MirrorWorld) => Promise<void>): void => {
    it(name, async () => {
      await inWorld(async (world) => body(await world.open(), await world.open(), world));
    });
  };

  test('shows another replica the entries that follow a number, up to a hole', async (ours, theirs) => {
    for (const number of [1002, 1001, 1004]) await ours.putEntry('page', number, `{"é😀":\n${number}}`);
    assert.deepEqual(await after(theirs, 'page', 1000), [['{"é😀":\n1001}', '{"é😀":\n1002}'], undefined]);
    assert.deepEqual(await after(theirs, 'page', 1002), [[], undefined]);
    assert.deepEqual(await after(theirs, 'page', 1003), [['{"é😀":\n1004}'], undefined]);
    assert.deepEqual(await after(theirs, 'other', 1000), [[], undefined]);
  });

  test('keeps the last finished entry of each page', async (ours, theirs) => {
    await ours.putFinished('page', 'first');
    await ours.putFinished('page', 'second');
    assert.deepEqual(await after(theirs, 'page', 0), [[], 'second']);
    assert.deepEqual(await after(theirs, 'other', 0), [[], undefined]);
  });

  test('keeps one snapshot, and drops the page before it', async (ours, theirs) => {
    assert.equal(await theirs.snapshot(), undefined);
    await ours.putSnapshot('first', undefined);
    assert.equal(await theirs.snapshot(), 'first');
    await ours.putEntry('old', 1, 'a');
    await ours.putFinished('old', 'a');
    await ours.putEntry('new', 2, 'b');
    await ours.putSnapshot('second', 'old');
    assert.equal(await theirs.snapshot(), 'second');
    assert.deepEqual(await after(theirs, 'old', 0), [[], undefined]);
    assert.deepEqual(await after(theirs, 'new', 1), [['b'], undefined]);
  });

  test('answers with nothing once wiped, and never skips the lost entries', async (ours, theirs, world) => {
    await ours.putSnapshot('first', undefined);
    await ours.putEntry('page', 1, 'a');
    await world.wipe();
    await ours.putEntry('page', 2, 'b');
    assert.equal(await theirs.snapshot(), undefined);
    assert.deepEqual(await after(theirs, 'page', 0), [[], undefined]);
    assert.deepEqual(await after(theirs, 'page', 1), [['b'], undefined]);
  });

  test('gives short turns one at a time, and passes on their results and failures', async (ours, theirs, world) => {
    let holders = 0;
    const turn = (mirror: Mirror, index: number) =>
      mirror.inTurn(async () => {
        holders++;
        await world.runtime.sleep(10);
        return [index, holders--];
      });
    await assert.rejects(
      ours.inTurn(() => Promise.reject(new Error('failed'))),
      /failed/,
    );
    assert.deepEqual(
      await Promise.all([ours, theirs, ours, theirs].map(turn)),
      [0, 1, 2, 3].map((index) => [index, 1]),
    );
  });
}
