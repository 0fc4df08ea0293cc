import { groupBy } from '../../base/lists.js';
import { partitionKey } from '../../base/records.js';
import type { Runtime } from '../../base/runtime.js';
import { type OffsetLookup, type OffsetMap, partitionsOf } from '../positions.js';
import type { PartitionBounds, Position, TopicInfo } from '../source.js';
import { type ByTopic, nestByTopic } from './by-topic.js';
import type { Cluster } from './cluster.js';
import { answered, unavailable } from './faults.js';

const LATEST = -1;
const EARLIEST = -2;

/** Answers that are normal for a moment after a topic, or a cluster's first group, is created. */
const SETTLING = [
  'NOT_LEADER_FOR_PARTITION',
  'LEADER_NOT_AVAILABLE',
  'UNKNOWN_TOPIC_OR_PARTITION',
  'GROUP_COORDINATOR_NOT_AVAILABLE',
  'GROUP_LOAD_IN_PROGRESS',
  'NOT_COORDINATOR_FOR_GROUP',
];
const SETTLING_WAITS_MS = [50, 100, 200, 400, 800, 1600];

/** Kafka says "none" with -1. */
function toOffsetMap(answer: ByTopic<{ partition: number; offset: string }>): OffsetMap {
  const entries = answer.flatMap(({ topic, partitions }) =>
    partitions.map(({ partition, offset }) => [partitionKey({ topic, partition }), Number(offset)] as const),
  );
  return new Map(entries.filter(([, offset]) => offset >= 0));
}

export class KafkaOffsets implements OffsetLookup {
  constructor(
    private readonly cluster: Cluster,
    private readonly groupId: string,
    private readonly readCommitted: boolean,
    private readonly runtime: Runtime,
  ) {}

  async bounds(topics: readonly TopicInfo[]): Promise<PartitionBounds[]> {
    const starts = await this.atTime(topics, EARLIEST);
    const ends = await this.atTime(topics, LATEST);
    return partitionsOf(topics).map((partition) => {
      const key = partitionKey(partition);
      const earliest = starts.get(key);
      const end = ends.get(key);
      if (earliest === undefined || end === undefined) throw unavailable(key, 'The broker gave no offset.');
      return { ...partition, earliest, end: Math.max(earliest, end) };
    });
  }

  atTime(topics: readonly TopicInfo[], timestamp: number): Promise<OffsetMap> {
    return this.onceSettled(async () => {
      await this.cluster.refresh(topics.map(({ name }) => name));
      const byLeader = groupBy(partitionsOf(topics), (partition) => this.cluster.leaderOf(partition));
      const answers = [...byLeader].map(async ([leader, partitions]) => {
        if (leader === undefined) throw unavailable(partitionKey(partitions[0]), 'The partition has no leader.');
        const request = {
          isolationLevel: Number(this.readCommitted),
          topics: nestByTopic(partitions, ({ partition }) => ({ partition, timestamp })),
        };
        const about = `topic ${request.topics.map(({ topic }) => topic).join(', ')}`;
        return (await this.cluster.links.to(leader).call('ListOffsets', request, about)).responses;
      });
      return toOffsetMap((await Promise.all(answers)).flat());
    });
  }

  ofGroup(topics: readonly TopicInfo[]): Promise<OffsetMap> {
    const { cluster, groupId } = this;
    return this.onceSettled(async () => {
      const request = { groupId, topics: nestByTopic(partitionsOf(topics), ({ partition }) => ({ partition })) };
      const link = cluster.links.to(await cluster.coordinatorOf(groupId));
      return toOffsetMap((await link.call('OffsetFetch', request, `group ${groupId}`)).responses);
    });
  }

  /** Stores offsets without being a member, which Kafka allows while the group has none. */
  storeInGroup(positions: readonly Position[]): Promise<void> {
    const { cluster, groupId } = this;
    const topics = nestByTopic(positions, ({ partition, offset }) => ({ partition, offset }));
    return this.onceSettled(async () => {
      const link = cluster.links.to(await cluster.coordinatorOf(groupId));
      await link.call('OffsetCommit', { groupId, memberId: '', groupGenerationId: -1, topics }, `group ${groupId}`);
    });
  }

  private async onceSettled<T>(ask: () => Promise<T>): Promise<T> {
    for (const waitMs of SETTLING_WAITS_MS) {
      try {
        return await ask();
      } catch (fault) {
        if (!answered(fault, ...SETTLING)) throw fault;
        await this.runtime.sleep(waitMs);
      }
    }
    return ask();
  }
}
