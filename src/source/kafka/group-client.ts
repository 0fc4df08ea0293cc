import type { TopicPartition } from '../../base/records.js';
import type { Position, TopicInfo } from '../source.js';
import { assignPartitions } from './assignor.js';
import { nestByTopic } from './by-topic.js';
import type { Calls } from './calls.js';
import { type Cluster, toTopicInfo } from './cluster.js';
import { answered } from './faults.js';
import {
  decodeAssignment,
  decodeSubscription,
  encodeAssignment,
  encodeSubscription,
  requiredMemberId,
} from './kafkajs.js';
import { type Link, Links } from './link.js';

export interface GroupOptions {
  readonly groupId: string;
  readonly connector: string;
  readonly sessionTimeoutMs: number;
}

/** How long the coordinator waits for live members to rejoin. A dead one is dropped at its session timeout. */
export const REBALANCE_TIMEOUT_MS = 60_000;

const COORDINATOR_MOVED = ['NOT_COORDINATOR_FOR_GROUP', 'GROUP_COORDINATOR_NOT_AVAILABLE'];

/** One member's requests to the group's coordinator. */
export class GroupClient {
  readonly place: string;
  private readonly links: Links;
  private coordinator: Link | undefined;
  private memberId = '';
  private generationId = -1;

  constructor(
    private readonly cluster: Cluster,
    private readonly options: GroupOptions,
  ) {
    this.place = `group ${options.groupId}`;
    // A silent coordinator must be given up on before the session is lost for certain.
    const timeoutMs = Math.min(cluster.linkOptions.timeoutMs, options.sessionTimeoutMs);
    this.links = new Links({ ...cluster.linkOptions, timeoutMs });
  }

  /** Takes part in one rebalance, and returns our share. */
  async join(topics: readonly TopicInfo[], owned: readonly TopicPartition[]): Promise<TopicPartition[]> {
    const metadata = encodeSubscription({ topics: topics.map(({ name }) => name), owned });
    const { memberId, leaderId, generationId, members } = await this.enter(metadata);
    this.memberId = memberId;
    this.generationId = generationId;
    const groupAssignment = leaderId === memberId ? await this.assign(members) : [];
    const request = { ...this.member(), generationId, groupAssignment };
    return decodeAssignment((await this.call('SyncGroup', request, REBALANCE_TIMEOUT_MS)).memberAssignment);
  }

  async heartbeat(): Promise<void> {
    await this.call('Heartbeat', { ...this.member(), groupGenerationId: this.generationId });
  }

  async commit(positions: readonly Position[]): Promise<void> {
    const topics = nestByTopic(positions, ({ partition, offset }) => ({ partition, offset }));
    await this.call('OffsetCommit', { ...this.member(), groupGenerationId: this.generationId, topics });
  }

  async leave(): Promise<void> {
    if (this.memberId !== '') await this.call('LeaveGroup', this.member());
  }

  /** Fails a join that the coordinator is holding, as it blocks every request behind it. */
  interrupt(): void {
    this.coordinator?.close();
  }

  close(): void {
    this.links.close();
  }

  private member(): { groupId: string; memberId: string } {
    return { groupId: this.options.groupId, memberId: this.memberId };
  }

  private async enter(metadata: Buffer): Promise<Calls['JoinGroup'][1]> {
    const request: Calls['JoinGroup'][0] = {
      ...this.member(),
      sessionTimeout: this.options.sessionTimeoutMs,
      rebalanceTimeout: REBALANCE_TIMEOUT_MS,
      protocolType: 'consumer',
      // Two connectors in one group would each miss the other's partitions. With this name Kafka refuses the second.
      groupProtocols: [{ name: `kafka-hdfs-sink:${this.options.connector}`, metadata }],
    };
    try {
      return await this.call('JoinGroup', request, REBALANCE_TIMEOUT_MS);
    } catch (fault) {
      const memberId = requiredMemberId((fault as Error).cause);
      if (memberId === undefined) throw fault;
      this.memberId = memberId;
      return this.call('JoinGroup', { ...request, memberId }, REBALANCE_TIMEOUT_MS);
    }
  }

  private async assign(joined: Calls['JoinGroup'][1]['members']): Promise<Calls['SyncGroup'][0]['groupAssignment']> {
    const members = joined.map(({ memberId, memberMetadata }) => ({
      id: memberId,
      ...decodeSubscription(memberMetadata),
    }));
    const topics = await this.cluster.describe([...new Set(members.flatMap((member) => member.topics))]);
    const shares = assignPartitions(members, topics.map(toTopicInfo));
    return [...shares].map(([memberId, share]) => ({ memberId, memberAssignment: encodeAssignment(share) }));
  }

  private async call<Api extends keyof Calls>(api: Api, input: Calls[Api][0], heldMs = 0): Promise<Calls[Api][1]> {
    if (this.coordinator === undefined || this.coordinator.isBroken) {
      this.coordinator = this.links.to(await this.cluster.coordinatorOf(this.options.groupId));
    }
    try {
      return await this.coordinator.call(api, input, this.place, heldMs);
    } catch (fault) {
      if (answered(fault, ...COORDINATOR_MOVED)) this.interrupt();
      if (answered(fault, 'UNKNOWN_MEMBER_ID') && 'memberId' in input && input.memberId === this.memberId)
        this.memberId = '';
      throw fault;
    }
  }
}
