import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin } from 'kafkajs';
import { silentLogger } from '../../src/base/runtime.js';
import { parseBrokerAddress } from '../../src/config/scalars.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import { Cluster } from '../../src/source/kafka/cluster.js';
import { faultFromCode } from '../../src/source/kafka/faults.js';
import { KafkaOffsets } from '../../src/source/kafka/offsets.js';
import { type OwnRequest, WireReader, WireWriter } from '../../src/source/kafka/wire.js';
import type { Position } from '../../src/source/source.js';
import { KAFKA_BROKERS, uniqueName } from './cluster.js';
import { encodeBatch, type KafkaCodec, loadCompression } from './kafka-batches.js';
import { asRecord, type TestRecord } from './records.js';

/** With no partition, records go to each in turn. An item that is not an object is a value; null is a tombstone. */
export type Produced = (TestRecord & { partition?: number }) | string | Uint8Array | null;

export interface ProduceOptions {
  codec?: KafkaCodec;
  /** A batch ends at this many records, or when its values reach `batchBytes`. */
  batchRecords?: number;
  batchBytes?: number;
}

export interface Transaction {
  send(topic: string, values: readonly (TestRecord | string)[], partition?: number): Promise<void>;
  /** Each returns when the broker has the decision. Its markers reach the partitions a moment later. */
  commit(): Promise<void>;
  abort(): Promise<void>;
}

const REQUESTS_AHEAD = 8;
const runtime = systemRuntime(silentLogger);

/** Sets up topics and records on real brokers. It holds no connection between calls. */
export class TestKafka {
  private readonly client: kafkajs.Kafka;

  constructor(readonly brokers: string = KAFKA_BROKERS) {
    const retry = { initialRetryTime: 50, retries: 9 };
    const timeouts = { connectionTimeout: 10_000, retry };
    this.client = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING, ...timeouts });
  }

  async admin<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    const admin = this.client.admin();
    await admin.connect();
    try {
      return await work(admin);
    } finally {
      await admin.disconnect();
    }
  }

  /** Returns the name, once every partition can be used. */
  async createTopic(topic: string, partitions = 1, config: Record<string, string | number> = {}): Promise<string> {
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }));
    const topics = [{ topic, numPartitions: partitions, configEntries }];
    const isNew = await this.admin((admin) => admin.createTopics({ topics, waitForLeaders: false, timeout: 30_000 }));
    if (!isNew) throw new Error(`Topic ${topic} exists already`);
    await this.awaitPartitions(topic, partitions);
    return topic;
  }

  async addPartitions(topic: string, count: number): Promise<void> {
    await this.admin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count }] }));
    await this.awaitPartitions(topic, count);
  }

  async deleteTopic(topic: string): Promise<void> {
    await this.admin((admin) => admin.deleteTopics({ topics: [topic], timeout: 30_000 }));
    await this.awaitPartitions(topic, 0);
  }

  /** Does what retention does. */
  async deleteRecordsBefore(topic: string, partition: number, offset: number): Promise<void> {
    await this.admin(async (admin) => {
      // kafkajs looks for the leader without loading the topic's metadata.
      await admin.fetchTopicMetadata({ topics: [topic] });
      await admin.deleteTopicRecords({ topic, partitions: [{ partition, offset: String(offset) }] });
    });
  }

  /** By partition, with -1 where the group has none. */
  async groupOffsets(groupId: string, topic: string): Promise<number[]> {
    const [{ partitions }] = await this.admin((admin) => admin.fetchOffsets({ groupId, topics: [topic] }));
    return partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
  }

  /** As a consumer that has since stopped would have. */
  storeOffsets(groupId: string, positions: readonly Position[]): Promise<void> {
    return this.withCluster(positions[0].topic, (cluster) =>
      new KafkaOffsets(cluster, groupId, true, runtime).storeInGroup(positions),
    );
  }

  /** Streams the items in constant memory, and returns how many there were. */
  produce(topic: string, items: Iterable<Produced>, options: ProduceOptions = {}): Promise<number> {
    const { codec = 'none', batchRecords = Number.POSITIVE_INFINITY, batchBytes = 128 * 1024 } = options;
    return this.withCluster(topic, async (cluster) => {
      const compression = await loadCompression(codec);
      const [{ partitionCount }] = await cluster.topics();
      const open = Array.from({ length: partitionCount }, () => ({ records: [] as TestRecord[], bytes: 0 }));
      const sent: Promise<unknown>[] = [];
      const send = async (partition: number): Promise<void> => {
        const batch = encodeBatch(open[partition].records, { compression });
        open[partition] = { records: [], bytes: 0 };
        const leader = cluster.leaderOf({ topic, partition });
        if (leader === undefined) throw new Error(`${topic}/${partition} has no leader`);
        sent.push(cluster.links.to(leader).send(produceRequest(topic, partition, batch)));
        sent.at(-1)?.catch(() => {});
        if (sent.length > REQUESTS_AHEAD) await sent.shift();
      };
      let count = 0;
      for (const item of items) {
        const record: TestRecord & { partition?: number } = asRecord(item);
        const partition = record.partition ?? count % partitionCount;
        const batch = open[partition];
        batch.records.push(record);
        batch.bytes += record.value?.length ?? 0;
        count++;
        if (batch.records.length >= batchRecords || batch.bytes >= batchBytes) await send(partition);
      }
      for (const [partition, { records }] of open.entries()) if (records.length > 0) await send(partition);
      await Promise.all(sent);
      return count;
    });
  }

  async beginTransaction(): Promise<Transaction> {
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    const producer = this.client.producer({ transactionalId: uniqueName('txn'), createPartitioner, idempotent: true });
    await producer.connect();
    const transaction = await producer.transaction();
    const bytes = (field: TestRecord['key']): Buffer | null => (field == null ? null : Buffer.from(field));
    return {
      async send(topic, values, partition = 0) {
        const messages = values
          .map(asRecord)
          .map(({ key, value }) => ({ partition, key: bytes(key), value: bytes(value) }));
        await transaction.send({ topic, messages });
      },
      commit: () => transaction.commit().finally(() => producer.disconnect()),
      abort: () => transaction.abort().finally(() => producer.disconnect()),
    };
  }

  /** Waits until the markers of every ended transaction have reached the topic. None may be open. */
  awaitStable(topic: string): Promise<void> {
    return this.withCluster(topic, async (cluster) => {
      const topics = await cluster.topics();
      const ends = async (readCommitted: boolean): Promise<string> =>
        JSON.stringify(await new KafkaOffsets(cluster, '', readCommitted, runtime).bounds(topics));
      for (const deadline = Date.now() + 60_000; (await ends(true)) !== (await ends(false)); await sleep(20)) {
        if (Date.now() > deadline) throw new Error(`A transaction in ${topic} did not end`);
      }
    });
  }

  private async withCluster<T>(topic: string, work: (cluster: Cluster) => Promise<T>): Promise<T> {
    const seeds = this.brokers.split(',').flatMap((broker) => parseBrokerAddress(broker) ?? []);
    const options = { clientId: 'tests', timeoutMs: 60_000, tls: undefined, login: undefined, log: silentLogger };
    const cluster = new Cluster(seeds, [topic], options);
    return work(cluster).finally(() => cluster.links.close());
  }

  /** A leader is listed a moment before it answers for its partition. */
  private awaitPartitions(topic: string, count: number): Promise<void> {
    const answers = async (cluster: Cluster, partition: number): Promise<boolean> => {
      const leader = cluster.leaderOf({ topic, partition });
      const request = { isolationLevel: 0, topics: [{ topic, partitions: [{ partition, timestamp: -1 }] }] };
      return (
        !!leader &&
        !!(await cluster.links
          .to(leader)
          .call('ListOffsets', request, topic)
          .catch(() => false))
      );
    };
    return this.withCluster(topic, async (cluster) => {
      for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
        const [{ leaders }] = await cluster.describe([topic]);
        if (leaders.length !== count) continue;
        if ((await Promise.all(leaders.map((_, partition) => answers(cluster, partition)))).every(Boolean)) return;
      }
      throw new Error(`Topic ${topic} did not come to ${count} partitions`);
    });
  }
}

function produceRequest(topic: string, partition: number, batch: Buffer): OwnRequest<void> {
  const noTransactionAllAcks = -1;
  const head = new WireWriter().int32(noTransactionAllAcks).int32(30_000).int32(1).string(topic).int32(1);
  return {
    api: 'Produce',
    versions: [7],
    encode: () => Buffer.concat([head.int32(partition).int32(batch.length).finish(), batch]),
    decode(_version, payload) {
      const wire = new WireReader(payload);
      wire.skip(4 + 2 + topic.length + 4 + 4);
      const code = wire.int16();
      if (code !== 0) throw faultFromCode(code, `${topic}/${partition}`);
    },
  };
}

/** The standard cluster's. */
export const kafka = new TestKafka();
