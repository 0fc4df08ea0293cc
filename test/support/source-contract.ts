import assert from 'node:assert/strict';
import { it } from 'node:test';
import { RECORDS_PER_STEP } from '../../src/base/limits.js';
import { partitionKey } from '../../src/base/records.js';
import type { Runtime } from '../../src/base/runtime.js';
import { copyRecord } from '../../src/source/build-records.js';
import type { Fetched, FetchRequest, Membership, MembershipHooks, Source } from '../../src/source/source.js';
import { uniqueName } from './cluster.js';

/** The servers behind a Source, as a test changes them. Each change has taken effect when its call resolves. */
export interface SourceWorld {
  readonly runtime: Pick<Runtime, 'now' | 'sleep'>;
  createTopic(topic: string, partitions: number): unknown;
  /** `count` is the new total. */
  addPartitions(topic: string, count: number): unknown;
  deleteTopic(topic: string): unknown;
  deleteRecordsBefore(topic: string, partition: number, offset: number): unknown;
  /** Null is a tombstone. */
  append(topic: string, partition: number, values: readonly (string | null)[]): unknown;
  /** Uses up at least `count` offsets that hold no committed record, as an aborted transaction does. */
  appendGap(topic: string, partition: number, count: number): unknown;
  /** A source with default settings for this topic, in this group. The contract closes it. */
  open(topic: string, group: string): Source | Promise<Source>;
}

type Read = [offset: number, value: string | null][];

const PATIENCE_MS = 60_000;
const NO_HOOKS: MembershipHooks = { beforeRebalance: async () => {}, onFatal: (error) => assert.ifError(error) };

export function recordsOf(fetched: Fetched): Read {
  assert.equal(fetched.kind, 'data');
  const read: Read = [];
  for (const records of fetched.records()) {
    assert.equal(partitionKey(records), partitionKey(fetched));
    assert.ok(records.count <= RECORDS_PER_STEP);
    for (let record = 0; record < records.count; record++) {
      const { offset, value } = copyRecord(records, record);
      assert.ok(offset >= fetched.from && offset < fetched.next);
      read.push([offset, value === null ? null : value.toString()]);
    }
  }
  return read;
}

/** Fetches until every partition is at its `stopAt`, and gives their records in the order of `ranges`. */
export async function readRanges(source: Source, ranges: readonly Required<FetchRequest>[]): Promise<Read[]> {
  const cursors = ranges.map((range) => ({ ...range, read: [] as Read }));
  for (let idle = 0; cursors.some(({ offset, stopAt }) => offset < stopAt); idle++) {
    assert.ok(idle < 300, 'the fetches make no progress');
    const open = cursors.filter(({ offset, stopAt }) => offset < stopAt);
    for (const fetched of await source.fetch(open, 200)) {
      const cursor = open.find((each) => partitionKey(each) === partitionKey(fetched));
      assert.ok(cursor && fetched.kind === 'data');
      assert.equal(fetched.from, cursor.offset);
      assert.ok(fetched.next >= fetched.from && fetched.next <= cursor.stopAt);
      cursor.read = cursor.read.concat(recordsOf(fetched));
      if (fetched.next > fetched.from) idle = 0;
      cursor.offset = fetched.next;
    }
  }
  return cursors.map(({ read }) => read);
}

/** One test's topic, of two partitions, and the sources that it opens. */
class Scene {
  readonly topic = uniqueName('contract');
  readonly sources: Source[] = [];

  constructor(readonly world: SourceWorld) {}

  async open(): Promise<Source> {
    const source = await this.world.open(this.topic, this.topic);
    this.sources.push(source);
    return source;
  }

  async until<T>(what: string, look: () => T | Promise<T>): Promise<NonNullable<Exclude<T, false>>> {
    const { runtime } = this.world;
    for (const deadline = runtime.now() + PATIENCE_MS; runtime.now() < deadline; await runtime.sleep(20)) {
      const seen = await look();
      if (seen) return seen as NonNullable<Exclude<T, false>>;
    }
    assert.fail(`Waited in vain until ${what}`);
  }

  /** The first answer about partition 0 that is more than "nothing new". */
  news(source: Source, offset: number): Promise<Fetched> {
    return this.until('a fetch had news', async () => {
      const [fetched] = await source.fetch([{ topic: this.topic, partition: 0, offset }], 200);
      return fetched && (fetched.kind !== 'data' || fetched.next > offset) && fetched;
    });
  }
}

const owned = ({ assignment }: Membership): string | undefined =>
  assignment
    ?.map(({ partition }) => partition)
    .sort()
    .join();

/**
 * What every partitioned Source must do. Call it inside a `describe`. `inWorld` runs one test's body, so a
 * simulation can drive its clock meanwhile.
 */
export function sourceContract(inWorld: (body: (world: SourceWorld) => Promise<void>) => Promise<void>): void {
  const test = (name: string, body: (scene: Scene, source: Source) => Promise<void>): void => {
    it(name, () =>
      inWorld(async (world) => {
        const scene = new Scene(world);
        await world.createTopic(scene.topic, 2);
        await body(scene, await scene.open()).finally(() => Promise.all(scene.sources.map((each) => each.close())));
      }),
    );
  };

  test('gives bounds, and starts and stops at them', async ({ world, topic }, source) => {
    await world.append(topic, 0, ['a', 'b', 'c']);
    await world.deleteRecordsBefore(topic, 0, 1);
    const topics = await source.topics();
    assert.deepEqual(topics, [{ name: topic, id: topics[0].id, partitionCount: 2 }]);
    assert.deepEqual(await source.bounds(topics), [
      { topic, partition: 0, earliest: 1, end: 3 },
      { topic, partition: 1, earliest: 0, end: 0 },
    ]);
    const at = (...offsets: number[]): unknown => offsets.map((offset, partition) => ({ topic, partition, offset }));
    assert.deepEqual(await source.startPositions(topics), at(1, 0));
    assert.deepEqual(await source.stopPositions(topics), at(3, 0));
  });

  test('reads just the offsets asked for, in any order of asking', async ({ world, topic }, source) => {
    const values = Array.from({ length: RECORDS_PER_STEP + 50 }, (_, offset) => `v${offset}`);
    await world.append(topic, 0, values);
    await world.append(topic, 1, ['x', null, '']);
    const range = (partition: number, offset: number, stopAt: number): Required<FetchRequest> => ({
      topic,
      partition,
      offset,
      stopAt,
    });
    assert.deepEqual(await readRanges(source, [range(0, 0, values.length), range(1, 0, 3)]), [
      [...values.entries()],
      [...['x', null, ''].entries()],
    ]);
    assert.deepEqual(await readRanges(source, [range(0, 7, 9)]), [[...values.entries()].slice(7, 9)]);
  });

  test('passes gaps, also at the end', async ({ world, topic }, source) => {
    await world.append(topic, 0, ['before']);
    await world.appendGap(topic, 0, 3);
    await world.append(topic, 0, ['after']);
    await world.appendGap(topic, 0, 2);
    const [{ end }] = await source.bounds(await source.topics());
    assert.ok(end >= 7);
    const [read] = await readRanges(source, [{ topic, partition: 0, offset: 0, stopAt: end }]);
    assert.deepEqual(
      read.map(([, value]) => value),
      ['before', 'after'],
    );
    assert.ok(read[1][0] >= 4);
  });

  test('says that an offset is out of range, and never moves it', async (scene, source) => {
    const { world, topic } = scene;
    await world.append(topic, 0, ['a', 'b', 'c']);
    await world.deleteRecordsBefore(topic, 0, 2);
    for (const from of [1, 9, 1]) {
      assert.deepEqual(await scene.news(source, from), { kind: 'out-of-range', topic, partition: 0, from });
    }
    assert.deepEqual(recordsOf(await scene.news(source, 2)), [[2, 'c']]);
  });

  test('keeps an answer valid through the next fetch', async (scene, source) => {
    const [first, second] = ['a', 'b'].map((letter) => letter.repeat(100_000));
    await scene.world.append(scene.topic, 0, [first]);
    const answer = await scene.news(source, 0);
    await scene.world.append(scene.topic, 0, [second]);
    await source.fetch([{ topic: scene.topic, partition: 0, offset: 1 }], 1000);
    assert.deepEqual(recordsOf(answer), [[0, first]]);
  });

  test('ends a wait when its signal aborts', async ({ world: { runtime }, topic }, source) => {
    const cancel = new AbortController();
    const started = runtime.now();
    const waiting = source.fetch([{ topic, partition: 0, offset: 0 }], 10 * PATIENCE_MS, cancel.signal);
    await runtime.sleep(50);
    cancel.abort();
    assert.deepEqual((await waiting).flatMap(recordsOf), []);
    assert.ok(runtime.now() - started < PATIENCE_MS);
  });

  test('gives a topic that is made again another id', async ({ world, topic }, source) => {
    const [before] = await source.topics();
    await world.deleteTopic(topic);
    await assert.rejects(source.topics(), { code: 'SOURCE_TOPIC_MISSING' });
    await world.createTopic(topic, 2);
    assert.notEqual((await source.topics())[0].id, before.id);
  });

  test('shares partitions out, lets their owner commit first, and takes them back', async (scene, source) => {
    const ownedAtHook: (string | undefined)[] = [];
    const first: Membership = source.join({
      ...NO_HOOKS,
      async beforeRebalance() {
        await scene.world.runtime.sleep(100);
        ownedAtHook.push(owned(first));
      },
    });
    await scene.until('the first member had both partitions', () => owned(first) === '0,1');
    const { assignment } = first;
    await first.commitOffsets([{ topic: scene.topic, partition: 0, offset: 0 }]);
    assert.equal(first.assignment, assignment);

    const second = (await scene.open()).join(NO_HOOKS);
    await scene.until('each had one', () => [owned(first), owned(second)].sort().join('|') === '0|1');
    assert.equal(ownedAtHook[0], '0,1');
    await second.leave();
    await scene.until('the first had both again', () => owned(first) === '0,1');
  });

  test('assigns partitions that are added', async (scene, source) => {
    const member = source.join(NO_HOOKS);
    await scene.until('the member had both partitions', () => owned(member) === '0,1');
    await scene.world.addPartitions(scene.topic, 3);
    assert.equal((await source.topics())[0].partitionCount, 3);
    await scene.until('it had the new one', () => owned(member) === '0,1,2');
  });
}
