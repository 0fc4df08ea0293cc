import { type OwnRequest, WireReader, WireWriter } from './wire.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface TopicMetadata {
  readonly name: string;
  readonly id: string;
  readonly errorCode: number;
  readonly isInternal: boolean;
  /** Each partition's broker, or -1 while it has none. */
  readonly leaders: readonly number[];
}

export interface Metadata {
  readonly brokers: ReadonlyMap<number, Address>;
  readonly topics: readonly TopicMetadata[];
}

/** Kafka 2.8's version, the first with topic ids. */
const WITH_IDS = 10;
/** Kafka 0.11's version, the first that can ask about a topic without creating it. */
const OLDEST = 4;

/** Null asks for every topic. */
export function metadataRequest(topics: readonly string[] | null): OwnRequest<Metadata> {
  return { api: 'Metadata', versions: [WITH_IDS, OLDEST], encode: (version) => encode(version, topics), decode };
}

function encode(version: number, topics: readonly string[] | null): Buffer {
  const hasIds = version === WITH_IDS;
  const wire = new WireWriter(hasIds).noTags(); // the header's
  wire.array(topics, (name) => {
    if (hasIds) wire.int64(0).int64(0);
    wire.string(name).noTags();
  });
  wire.int8(0); // do not create missing topics
  if (hasIds) wire.int8(0).int8(0); // do not list allowed operations
  return wire.noTags().finish();
}

function decode(version: number, payload: Buffer): Metadata {
  const hasIds = version === WITH_IDS;
  const wire = new WireReader(payload, hasIds);
  wire.skipTags(); // the header's
  wire.int32(); // throttle time
  const brokers = wire.array((): [number, Address] => {
    const broker: [number, Address] = [wire.int32(), { host: wire.string(), port: wire.int32() }];
    wire.string(); // rack
    wire.skipTags();
    return broker;
  });
  wire.string(); // cluster id
  wire.int32(); // controller
  return { brokers: new Map(brokers), topics: wire.array(() => decodeTopic(wire, hasIds)) };
}

function decodeTopic(wire: WireReader, hasIds: boolean): TopicMetadata {
  const errorCode = wire.int16();
  const name = wire.string();
  const id = wire.bytes(hasIds ? 16 : 0);
  const isInternal = wire.int8() !== 0;
  const partitions = wire.array(() => {
    wire.int16(); // an error here only explains a leader of -1
    const partition = { index: wire.int32(), leader: wire.int32() };
    if (hasIds) wire.int32(); // leader epoch
    for (let replicaLists = hasIds ? 3 : 2; replicaLists > 0; replicaLists--) wire.array(() => wire.int32());
    wire.skipTags();
    return partition;
  });
  if (hasIds) wire.int32(); // allowed operations
  wire.skipTags();
  return {
    name,
    // As Kafka's own tools print it. A cluster that has not given the topic an id yet sends zeros.
    id: id.some((byte) => byte !== 0) ? id.toString('base64url') : '',
    errorCode,
    isInternal,
    leaders: partitions.sort((a, b) => a.index - b.index).map(({ leader }) => leader),
  };
}
