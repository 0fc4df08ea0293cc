import { SinkError } from '../../src/base/errors.js';
import { RECORDS_PER_STEP } from '../../src/base/limits.js';
import { buildRecords, type PlainRecord } from '../../src/source/build-records.js';
import type { Fetched, FetchRequest, PartitionBounds, Source } from '../../src/source/source.js';
import { SimGroup } from './group.js';
import type { SimProcess, Surroundings } from './process.js';

/** By offset: a value, null for a tombstone, or undefined for a gap. */
export type Log = (string | null | undefined)[];

interface Partition {
  readonly log: Log;
  earliest: number;
}

const unavailable = () => new SinkError('SOURCE_UNAVAILABLE', 'no answer');

/** A broker with one topic and one group. */
export class SimKafka {
  readonly group: SimGroup;
  /** Every partition that there has ever been, by stream. Retention takes nothing out of it. */
  readonly archive = new Map<string, Log>();
  /** A fetch takes at most this many offsets of a partition. */
  fetchSize = (): number => Number.POSITIVE_INFINITY;
  topic = '';
  partitions: Partition[] = [];
  private id = '';
  private readonly waiting = new Map<() => void, readonly FetchRequest[]>();

  constructor(
    private readonly around: Surroundings,
    sessionMs?: number,
  ) {
    const partitions = () => this.partitions.map((_, partition) => ({ topic: this.topic, partition }));
    this.group = new SimGroup(around, partitions, sessionMs);
  }

  streamOf(partition: number): string {
    return `${this.topic}/${partition}/${this.id}`;
  }

  createTopic(topic: string, partitions: number): void {
    this.topic = topic;
    this.id = this.around.uniqueId();
    this.partitions = [];
    this.addPartitions(partitions);
  }

  deleteTopic(): void {
    this.partitions = [];
  }

  addPartitions(total: number): void {
    while (this.partitions.length < total) {
      const log: Log = [];
      this.archive.set(this.streamOf(this.partitions.push({ log, earliest: 0 }) - 1), log);
    }
    this.group.rebalance();
  }

  append(partition: number, values: readonly Log[number][]): void {
    this.partitions[partition].log.push(...values);
    for (const [wake, requests] of this.waiting) if (requests.some((each) => each.partition === partition)) wake();
  }

  sourceFor(owner: SimProcess): Source {
    const call = <T>(serve: () => T) => owner.call('kafka', serve, unavailable);
    const positions = (edge: 'earliest' | 'end') => () =>
      call(() => this.bounds().map(({ topic, partition, ...edges }) => ({ topic, partition, offset: edges[edge] })));
    return {
      topics: () =>
        call(() => {
          if (this.partitions.length === 0) throw new SinkError('SOURCE_TOPIC_MISSING', 'no such topic');
          return [{ name: this.topic, id: this.id, partitionCount: this.partitions.length }];
        }),
      bounds: () => call(() => this.bounds()),
      startPositions: positions('earliest'),
      stopPositions: positions('end'),
      fetch: async (asked, maxWaitMs, signal) => {
        const requests = asked.map((request) => ({ ...request }));
        const hasNews = ({ partition, offset }: FetchRequest) => offset !== this.partitions[partition]?.log.length;
        if (!requests.some(hasNews) && !(await this.awaitNews(owner, requests, maxWaitMs, signal))) return [];
        return call(() => requests.filter(hasNews).flatMap((request) => this.read(request) ?? []));
      },
      join: (hooks) => this.group.join(owner, hooks),
      close: async () => {},
    };
  }

  private bounds(): PartitionBounds[] {
    return this.partitions.map(({ log, earliest }, partition) => ({
      topic: this.topic,
      partition,
      earliest,
      end: log.length,
    }));
  }

  private awaitNews(owner: SimProcess, requests: FetchRequest[], ms: number, signal?: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const finish = (hasNews: boolean) => {
        if (this.waiting.delete(onNews)) owner.wake(() => resolve(hasNews));
      };
      const onNews = () => finish(true);
      this.waiting.set(onNews, requests);
      signal?.addEventListener('abort', () => finish(false));
      this.around.clock.after(signal?.aborted ? 0 : ms, () => finish(false));
    });
  }

  private read({
    topic,
    partition,
    offset: from,
    stopAt = Number.POSITIVE_INFINITY,
  }: FetchRequest): Fetched | undefined {
    if (partition >= this.partitions.length) return undefined;
    const { log, earliest } = this.partitions[partition];
    if (from < earliest || from > log.length) return { kind: 'out-of-range', topic, partition, from };
    const next = Math.min(log.length, stopAt, from + this.fetchSize());
    const found: PlainRecord[] = [];
    for (let offset = from; offset < next; offset++) {
      const value = log[offset];
      if (value !== undefined) found.push({ offset, key: null, value: value === null ? null : Buffer.from(value) });
    }
    function* records() {
      for (let at = 0; at < found.length; at += RECORDS_PER_STEP)
        yield buildRecords({ topic, partition }, found.slice(at, at + RECORDS_PER_STEP));
    }
    return { kind: 'data', topic, partition, from, next, end: log.length, size: found.length, records };
  }
}
