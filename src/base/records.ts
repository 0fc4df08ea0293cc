export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export interface RecordHeader {
  readonly key: string;
  readonly value: Uint8Array | null;
}

/**
 * Committed data records of one Kafka partition, in offset order, as positions in one buffer. There is no object for
 * a record. The arrays may be longer than `count`, and all is overwritten when the source yields the next Records.
 */
export interface Records extends TopicPartition {
  readonly count: number;
  readonly bytes: Buffer;
  readonly offsets: Float64Array;
  /** Epoch milliseconds, or -1 where the record has none. */
  readonly timestamps: Float64Array;
  readonly keyStarts: Int32Array;
  /** -1 for a null key. */
  readonly keyLengths: Int32Array;
  readonly valueStarts: Int32Array;
  /** -1 for a null value, which is a tombstone. */
  readonly valueLengths: Int32Array;
  headers(record: number): RecordHeader[];
  timestampType(record: number): 'CreateTime' | 'LogAppendTime';
  leaderEpoch(record: number): number;
}

/** `orders/3`. A topic's name cannot hold a slash. */
export function partitionKey({ topic, partition }: TopicPartition): string {
  return `${topic}/${partition}`;
}

export function parsePartitionKey(key: string): TopicPartition {
  const slash = key.lastIndexOf('/');
  return { topic: key.slice(0, slash), partition: Number(key.slice(slash + 1)) };
}
