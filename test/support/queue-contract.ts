import assert from 'node:assert/strict';
import { it } from 'node:test';
import type { Runtime } from '../../src/base/runtime.js';
import type { JobQueue } from '../../src/queue/queue.js';

/** What stands behind the queues of one connector. It is new for each test. */
export interface QueueWorld {
  readonly runtime: Pick<Runtime, 'now' | 'sleep'>;
  /** One replica's queue. The contract closes it. */
  open(): JobQueue | Promise<JobQueue>;
  /** Loses all that was queued. */
  wipe(): unknown;
}

interface Scene {
  ours: JobQueue;
  theirs: JobQueue;
  world: QueueWorld;
  /** Polls until it is true. */
  until(probe: () => unknown): Promise<void>;
}

const PATIENCE_MS = 60_000;

/** Serves a kind with `run`, and gives the list of the keys that it has been handed. */
function served(queue: JobQueue, kind: string, run: (key: string) => unknown = () => {}): string[] {
  const keys: string[] = [];
  queue.serve(kind, async (key) => {
    keys.push(key);
    await run(key);
  });
  return keys;
}

/** What every working JobQueue must do. Call it inside a `describe`. `inWorld` may drive a simulated clock. */
export function queueContract(inWorld: (body: (world: QueueWorld) => Promise<void>) => Promise<unknown>): void {
  const test = (name: string, body: (scene: Scene) => Promise<void>): void => {
    it(name, async () => {
      await inWorld(async (world) => {
        const [ours, theirs] = [await world.open(), await world.open()];
        const until = async (probe: () => unknown) => {
          for (const deadline = world.runtime.now() + PATIENCE_MS; !(await probe()); await world.runtime.sleep(10)) {
            assert.ok(world.runtime.now() < deadline, `gave up waiting for ${probe}`);
          }
        };
        await body({ ours, theirs, world, until }).finally(() => Promise.all([ours.close(), theirs.close()]));
      });
    });
  };

  test('hands each queued job to another replica once, with its key as it was', async ({ ours, theirs, until }) => {
    const keys = ['', '0', '42', 'dt=2024-05-20/hour=03', 'a:b {c} 日本'];
    for (const key of [...keys, ...keys, 'last']) await until(() => ours.offer({ kind: 'seal', key }));
    const taken = served(theirs, 'seal');
    await until(() => taken.length > keys.length && taken.includes('last'));
    assert.deepEqual(taken.toSorted(), [...keys, 'last'].sort());
  });

  test('takes a job again after it has ended, well or badly', async ({ ours, theirs, until }) => {
    const taken = served(theirs, 'seal', () => assert.notEqual(taken.length, 2));
    await until(async () => (await ours.offer({ kind: 'seal', key: 'a' })) && taken.length >= 3);
  });

  test('does not let long jobs of one kind hold up another kind', async ({ ours, theirs, until }) => {
    const sealed = served(theirs, 'seal');
    const replayed = served(theirs, 'replay', () => until(() => sealed.length > 0));
    for (const key of 'abcdef') await until(() => ours.offer({ kind: 'replay', key }));
    await until(() => replayed.length > 0);
    await until(() => ours.offer({ kind: 'seal', key: 'a' }));
    await until(() => replayed.length === 6);
    assert.deepEqual(sealed, ['a']);
  });

  test('goes on after it is wiped', async ({ ours, theirs, world, until }) => {
    const taken = served(theirs, 'seal');
    await until(async () => (await ours.offer({ kind: 'seal', key: 'a' })) && taken.includes('a'));
    await world.wipe();
    await until(async () => (await ours.offer({ kind: 'seal', key: 'b' })) && taken.includes('b'));
  });
}
