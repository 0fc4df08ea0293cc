import type { RecordHeader, Records, TopicPartition } from '../base/records.js';

/** One record as an object, for the places where records are few. */
export interface PlainRecord {
  readonly offset: number;
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly timestamp?: number;
  readonly timestampType?: 'CreateTime' | 'LogAppendTime';
  readonly leaderEpoch?: number;
  readonly headers?: readonly RecordHeader[];
}

/** Lays records out as a source would hand them over. They must be in offset order. */
export function buildRecords({ topic, partition }: TopicPartition, records: readonly PlainRecord[]): Records {
  const parts: Uint8Array[] = [];
  let size = 0;
  const place = (bytes: Uint8Array | null): number => {
    const start = size;
    if (bytes !== null) parts.push(bytes);
    size += bytes?.length ?? 0;
    return start;
  };
  const keyStarts = Int32Array.from(records, ({ key }) => place(key));
  const valueStarts = Int32Array.from(records, ({ value }) => place(value));
  return {
    topic,
    partition,
    count: records.length,
    bytes: Buffer.concat(parts),
    offsets: Float64Array.from(records, ({ offset }) => offset),
    timestamps: Float64Array.from(records, ({ timestamp }) => timestamp ?? -1),
    keyStarts,
    keyLengths: Int32Array.from(records, ({ key }) => key?.length ?? -1),
    valueStarts,
    valueLengths: Int32Array.from(records, ({ value }) => value?.length ?? -1),
    headers: (record) => [...(records[record].headers ?? [])],
    timestampType: (record) => records[record].timestampType ?? 'CreateTime',
    leaderEpoch: (record) => records[record].leaderEpoch ?? -1,
  };
}

/** Copies one record out, so that it outlives the source's buffers. */
export function copyRecord(records: Records, record: number): Required<PlainRecord> {
  const copy = (start: number, length: number): Buffer | null =>
    length < 0 ? null : Buffer.from(records.bytes.subarray(start, start + length));
  return {
    offset: records.offsets[record],
    key: copy(records.keyStarts[record], records.keyLengths[record]),
    value: copy(records.valueStarts[record], records.valueLengths[record]),
    timestamp: records.timestamps[record],
    timestampType: records.timestampType(record),
    leaderEpoch: records.leaderEpoch(record),
    headers: records.headers(record).map(({ key, value }) => ({ key, value: value && Buffer.from(value) })),
  };
}
