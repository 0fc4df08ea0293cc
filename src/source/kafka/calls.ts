import type { ByTopic } from './by-topic.js';
import type { Address } from './metadata-request.js';

interface Member {
  groupId: string;
  memberId: string;
}

type Offsets = { responses: ByTopic<{ partition: number; offset: string }> };

/** The requests that kafkajs encodes for us, under its names: what each takes, and what it gives. */
export interface Calls {
  GroupCoordinator: [{ groupId: string; coordinatorType: 0 }, { coordinator: Address }];
  JoinGroup: [
    Member & {
      sessionTimeout: number;
      rebalanceTimeout: number;
      protocolType: 'consumer';
      groupProtocols: { name: string; metadata: Buffer }[];
    },
    {
      generationId: number;
      leaderId: string;
      memberId: string;
      members: { memberId: string; memberMetadata: Buffer }[];
    },
  ];
  SyncGroup: [
    Member & { generationId: number; groupAssignment: { memberId: string; memberAssignment: Buffer }[] },
    { memberAssignment: Buffer },
  ];
  Heartbeat: [Member & { groupGenerationId: number }, unknown];
  LeaveGroup: [Member, unknown];
  OffsetCommit: [
    Member & { groupGenerationId: number; topics: ByTopic<{ partition: number; offset: number }> },
    unknown,
  ];
  OffsetFetch: [{ groupId: string; topics: ByTopic<{ partition: number }> }, Offsets];
  ListOffsets: [{ isolationLevel: number; topics: ByTopic<{ partition: number; timestamp: number }> }, Offsets];
}
