import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { sumOf } from '../../src/base/lists.js';
import type { ConnectorInput } from '../../src/config/schema/connector.js';
import { ROOT, startCli, writeJob } from '../../test/support/cli.js';
import { uniqueName } from '../../test/support/cluster.js';
import { type Produced, type ProduceOptions, TestKafka } from '../../test/support/kafka.js';
import { Table } from '../../test/support/table.js';
import { type Addresses, knownAddresses } from '../cluster/addresses.js';
import { startCluster } from '../cluster/cluster.js';
import { cpuSecondsOf, type Usage, usageOf } from './usage.js';

export interface Cost extends Usage {
  /** Of Kafka, HDFS and Redis together. Known only for servers that the benchmark started. */
  serverSeconds: number | undefined;
}

/** Keys that differ from connectors/orders.yaml. `source` and `sink` are merged, the rest replaced. */
export type JobChanges = Partial<Omit<ConnectorInput, 'source' | 'sink'>> & {
  source?: Partial<ConnectorInput['source']>;
  sink?: Partial<ConnectorInput['sink']>;
};

/** The servers that a benchmark runs against. */
export class Stand {
  readonly kafka: TestKafka;

  private constructor(
    readonly addresses: Addresses,
    private readonly serverPids: readonly number[],
    readonly close: () => Promise<void>,
  ) {
    this.kafka = new TestKafka(addresses.KAFKA_BROKERS);
  }

  /** The servers of the environment or of `npm run cluster`, or else new ones with stock settings. */
  static async open(): Promise<Stand> {
    const known = knownAddresses();
    if (Object.keys(known).length > 0) {
      const missing = ['KAFKA_BROKERS', 'WEBHDFS_URL', 'HDFS_URL', 'REDIS_URL'].filter((name) => !(name in known));
      if (missing.length > 0) throw new Error(`Set ${missing.join(' and ')} too, or none, to have servers started.`);
      return new Stand(known, [], async () => {});
    }
    console.error('Starting Kafka, HDFS and Redis');
    const cluster = await startCluster(['kafka', 'hdfs', 'redis'], { stock: true });
    const servers = [cluster.kafka.server, cluster.hdfs.nameNode, cluster.hdfs.dataNode, cluster.redis.server];
    const pids = servers.map(({ pid }) => pid as number);
    return new Stand(cluster.addresses, pids, cluster.stop);
  }

  /** Fills a new topic, and deletes it after `work`. */
  async withTopic<T>(
    items: Iterable<Produced>,
    options: ProduceOptions & { partitions?: number },
    work: (topic: string) => Promise<T>,
  ): Promise<T> {
    const topic = await this.kafka.createTopic(uniqueName('bench'), options.partitions ?? 4);
    try {
      await this.kafka.produce(topic, items, options);
      return await work(topic);
    } finally {
      await this.kafka.deleteTopic(topic);
    }
  }

  /** Names a new table, and deletes it after `work`. */
  async withTable<T>(work: (table: Table) => Promise<T>): Promise<T> {
    const name = uniqueName('bench');
    const parent = new Table(`${this.addresses.WEBHDFS_URL}/bench`, name);
    try {
      return await work(new Table(`${parent.path}/${name}`, name));
    } finally {
      await parent.use((storage) => storage.remove(name));
    }
  }

  /** Writes connectors/orders.yaml with two tasks, this topic and table, and the changes. Returns its path. */
  ordersJob(topic: string, table: Table, { source, sink, ...changes }: JobChanges = {}): string {
    const orders = parse(readFileSync(join(ROOT, 'connectors/orders.yaml'), 'utf8'));
    return writeJob({
      ...{ ...orders, name: table.connector, redis: this.addresses.REDIS_URL, parallelism: 2, ...changes },
      source: { ...orders.source, brokers: this.addresses.KAFKA_BROKERS, topics: topic, ...source },
      sink: { ...orders.sink, path: table.path, ...sink },
    });
  }

  /** Runs a process to its end. */
  async costOf(start: () => { pid: number; ended: Promise<unknown> }): Promise<Cost> {
    // Or this run's fsyncs would wait for what was written before it.
    execFileSync('sync');
    const serversBefore = sumOf(this.serverPids, cpuSecondsOf);
    const { pid, ended } = start();
    const usage = await usageOf(pid, ended);
    const serverSeconds = sumOf(this.serverPids, cpuSecondsOf) - serversBefore;
    return { ...usage, serverSeconds: this.serverPids.length > 0 ? serverSeconds : undefined };
  }

  /** Of `kafka-hdfs-sink run` with these arguments. */
  costOfSink(args: readonly string[]): Promise<Cost> {
    return this.costOf(() => {
      const { pid, finished } = startCli(['run', ...args], { env: { TZ: 'UTC' } });
      const ended = finished.then(({ code, stderr }) => {
        if (code !== 0) throw new Error(`The sink exited with ${code}:\n${stderr.slice(-4000)}`);
      });
      return { pid, ended };
    });
  }
}
