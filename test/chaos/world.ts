import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseStream } from '../../src/commit/core/names.js';
import type { State } from '../../src/commit/core/state.js';
import type { Storage } from '../../src/storage/storage.js';
import type { Cluster } from '../../tools/cluster/cluster.js';
import { type CliProcess, ROOT, until } from '../support/cli.js';
import { uniqueName } from '../support/cluster.js';
import { TestKafka } from '../support/kafka.js';
import { openSink } from '../support/open-storage.js';
import { Random } from '../support/random.js';
import { Table } from '../support/table.js';
import { Feed, PARTITIONS } from './feed.js';
import { Fleet } from './fleet.js';
import { followLedger } from './follow-ledger.js';
import { LossyProxy } from './proxy.js';
import { Watcher } from './watcher.js';

const NAME = uniqueName('orders');
export const TABLE_FOLDER = `/chaos/${NAME}`;
export const REPLICAS = 3;

export type Servers = Cluster<'kafka' | 'hdfs' | 'redis'>;

/** connectors/orders.yaml, with short timers so that each fault meets checkpoints, merges and seals under way. */
function chaosJob({ kafka, redis }: Servers, nameNode: string): { sink: object } {
  const job = parse(readFileSync(join(ROOT, 'connectors/orders.yaml'), 'utf8'));
  return {
    ...job,
    name: NAME,
    source: { ...job.source, brokers: kafka.brokers, topics: NAME, sessionTimeout: '4s' },
    sink: {
      ...job.sink,
      path: `webhdfs://${nameNode}${TABLE_FOLDER}`,
      compression: 'none',
      timeout: '5s',
      writeMode: 'overwrite',
      compaction: { fileSize: '3MB' },
    },
    checkpoint: { interval: '1s' },
    redis: redis.url,
  };
}

/** The servers, the replicas, the records that arrive and the reader that watches. */
export class World {
  readonly table: Table;
  readonly fleet: Fleet;
  readonly feed: Feed;
  readonly watcher: Watcher;
  private readonly readLedger: () => Promise<State | undefined>;
  private failure: { error: unknown } | undefined;

  private constructor(
    readonly servers: Servers,
    readonly random: Random,
    readonly proxy: LossyProxy,
    private readonly storage: Storage,
    job: { sink: object },
  ) {
    const fail = (error: unknown): void => {
      this.failure ??= { error };
    };
    this.table = new Table(`${servers.hdfs.webhdfsUrl}${TABLE_FOLDER}`, NAME);
    this.readLedger = followLedger(storage, NAME);
    this.fleet = new Fleet(job, fail);
    this.feed = new Feed(new TestKafka(servers.kafka.brokers), NAME, new Random(random.seed + 1), fail);
    this.watcher = new Watcher(storage, this.feed, NAME, fail);
    for (let count = 0; count < REPLICAS; count++) this.fleet.add();
  }

  static async start(servers: Servers, seed: number): Promise<World> {
    const { webhdfsUrl } = servers.hdfs;
    await new TestKafka(servers.kafka.brokers).createTopic(NAME, PARTITIONS);
    const proxy = new LossyProxy(new Random(seed + 2));
    const job = chaosJob(servers, await proxy.frontOf(new URL(webhdfsUrl).host));
    return new World(servers, new Random(seed), proxy, await openSink({ path: `${webhdfsUrl}${TABLE_FOLDER}` }), job);
  }

  /** As `until`, but it fails as soon as a replica has exited or the watcher has seen something wrong. */
  async until(what: string, probe: () => unknown): Promise<void> {
    await until(what, () => {
      if (this.failure) throw this.failure.error;
      return probe();
    });
  }

  untilLedger(what: string, probe: (state: State) => boolean): Promise<void> {
    return this.until(what, async () => {
      const state = await this.readLedger();
      return state && probe(state);
    });
  }

  /** Waits until these replicas, each of them and no other, have committed past all that is in Kafka now. */
  awaitCommitsBy(replicas: readonly CliProcess[]): Promise<void> {
    const ends = [...this.feed.ends];
    const pids = replicas.map(({ pid }) => String(pid));
    return this.untilLedger(`replicas ${pids.join(', ')} commit every partition`, ({ streams, attempts }) => {
      const readers = [...streams].map(([stream, { offset, reader = '' }]) =>
        offset > ends[parseStream(stream).partition] ? attempts.get(reader)?.replica.split(':').at(-1) : undefined,
      );
      return new Set(readers).size === pids.length && pids.every((pid) => readers.includes(pid));
    });
  }

  async close(): Promise<void> {
    await Promise.all([this.fleet.killAll(), this.feed.stop(), this.watcher.stop()]);
    await Promise.all([this.proxy.close(), this.storage.close()]);
  }
}
