import type { TopicPartition } from '../../base/records.js';
import type { AbortedTransaction } from '../batches/scan.js';
import type { Position } from '../source.js';
import { type OwnRequest, WireReader, WireWriter } from './wire.js';

export interface FetchOptions {
  readonly maxWaitMs: number;
  readonly maxBytes: number;
  readonly partitionMaxBytes: number;
  readonly readCommitted: boolean;
}

export interface PartitionAnswer extends TopicPartition {
  readonly errorCode: number;
  readonly end: number;
  readonly aborted: readonly AbortedTransaction[];
  readonly bytes: Buffer;
}

export interface FetchAnswer {
  readonly throttleMs: number;
  readonly errorCode: number;
  readonly partitions: readonly PartitionAnswer[];
}

/** Kafka 2.1's version, the first that may carry Zstandard. */
const MODERN = 10;
/** Kafka 0.11's version, the first with transactions. */
const OLDEST = 4;

const NO_BYTES = Buffer.alloc(0);

/** The broker fills its answer in the order of `positions`. */
export function fetchRequest(positions: readonly Position[], options: FetchOptions): OwnRequest<FetchAnswer> {
  return {
    api: 'Fetch',
    versions: [MODERN, OLDEST],
    encode: (version) => encode(version === MODERN, positions, options),
    decode: (version, payload) => decode(version === MODERN, payload, options),
  };
}

/** A topic may be named more than once, which keeps the order. */
function runsOfOneTopic(positions: readonly Position[]): Position[][] {
  const runs: Position[][] = [];
  for (const position of positions) {
    const run = runs.at(-1);
    if (run?.[0].topic === position.topic) run.push(position);
    else runs.push([position]);
  }
  return runs;
}

function encode(modern: boolean, positions: readonly Position[], options: FetchOptions): Buffer {
  const wire = new WireWriter().int32(-1); // not a replica
  wire.int32(options.maxWaitMs).int32(1).int32(options.maxBytes).int8(Number(options.readCommitted));
  if (modern) wire.int32(0).int32(-1); // no fetch session
  wire.array(runsOfOneTopic(positions), (run) => {
    wire.string(run[0].topic).array(run, ({ partition, offset }) => {
      wire.int32(partition);
      if (modern) wire.int32(-1); // any leader epoch
      wire.int64(offset);
      if (modern) wire.int64(-1); // a follower's log start
      wire.int32(options.partitionMaxBytes);
    });
  });
  if (modern) wire.int32(0); // no forgotten topics
  return wire.finish();
}

function decode(modern: boolean, payload: Buffer, { readCommitted }: FetchOptions): FetchAnswer {
  const wire = new WireReader(payload);
  const throttleMs = wire.int32();
  const errorCode = modern ? wire.int16() : 0;
  if (modern) wire.int32(); // session
  const topics = wire.array(() => {
    const topic = wire.string();
    return wire.array((): PartitionAnswer => {
      const partition = wire.int32();
      const errorCode = wire.int16();
      const highWatermark = wire.int64();
      const lastStable = wire.int64();
      if (modern) wire.int64(); // log start
      const aborted = wire.array(() => ({ producerId: wire.int64(), firstOffset: wire.int64() }));
      const size = wire.int32();
      const end = readCommitted && lastStable >= 0 ? lastStable : highWatermark;
      return { topic, partition, errorCode, end, aborted, bytes: size > 0 ? wire.bytes(size) : NO_BYTES };
    });
  });
  // An old broker has already held the answer back for that long.
  return { throttleMs: modern ? throttleMs : 0, errorCode, partitions: topics.flat() };
}
