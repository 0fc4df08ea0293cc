import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { type CliProcess, startCli } from '../../test/support/cli.js';
import type { Table } from '../../test/support/table.js';
import { orderAt } from '../sample/orders.js';
import type { JobChanges, Stand } from './stand.js';

const PARTITIONS = 4;
const TICK_MS = 100;
export const LIVE_RECORDS_PER_SECOND = 1000;

/** Sends orders dated now to every partition, ten times a second. */
export class Feed {
  /** When each round was sent, which is also its orders' event time. */
  readonly ticks: number[] = [];
  count = 0;
  private isStopped = false;
  private readonly running: Promise<void>;

  constructor(
    private readonly brokers: string,
    private readonly topic: string,
  ) {
    this.running = this.run();
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.running;
  }

  private async run(): Promise<void> {
    const client = new kafkajs.Kafka({ brokers: this.brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });
    const producer = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    await producer.connect();
    while (!this.isStopped) {
      const now = Date.now();
      const messages = Array.from({ length: (LIVE_RECORDS_PER_SECOND * TICK_MS) / 1000 }, (_, i) => ({
        partition: i % PARTITIONS,
        value: JSON.stringify(orderAt(this.count++, now)),
      }));
      this.ticks.push(now);
      await producer.send({ topic: this.topic, messages });
      await sleep(TICK_MS - (Date.now() % TICK_MS));
    }
    await producer.disconnect();
  }
}

export interface LiveJob {
  readonly replica: CliProcess;
  readonly table: Table;
  readonly feed: Feed;
}

/** Partitions by the second or the minute, each due as soon as the watermark has passed its end. */
export function finePartitions(unit: 'second' | 'minute'): JobChanges {
  const [pattern, zeros, delay] = unit === 'second' ? ['yyyyMMddHHmmss', '', '1s'] : ['yyyyMMddHHmm', '00', '1min'];
  return {
    watermark: { column: 'log_ts', delay: '0s' },
    sink: {
      partitionBy: { t: `DATE_FORMAT(log_ts, '${pattern}')` },
      partitionCommit: {
        ...{ trigger: 'partition-time', delay },
        ...{ timestampPattern: `$t${zeros}`, timestampFormatter: 'yyyyMMddHHmmss' },
      },
    },
  };
}

/** Calls `work` once a replica has made its first commit from a topic that is being fed. */
export function withLiveJob<T>(
  stand: Stand,
  changesFor: (table: Table) => JobChanges,
  work: (job: LiveJob) => Promise<T>,
): Promise<T> {
  return stand.withTopic([], { partitions: PARTITIONS }, (topic) =>
    stand.withTable(async (table) => {
      const replica = startCli(['run', stand.ordersJob(topic, table, changesFor(table))]);
      const feed = new Feed(stand.kafka.brokers, topic);
      try {
        await replica.until('the first commit', () => table.committedRows());
        return await work({ replica, table, feed });
      } finally {
        await Promise.all([feed.stop(), replica.stop()]);
      }
    }),
  );
}
