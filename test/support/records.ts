import type { Records, TopicPartition } from '../../src/base/records.js';
import { buildRecords } from '../../src/source/build-records.js';

type Bytes = string | Uint8Array | null;

export interface TestRecord {
  key?: Bytes;
  value: Bytes;
  /** The default is one more than the record before, from 0. */
  offset?: number;
  timestamp?: number;
  headers?: Record<string, Bytes>;
}

export function toBytes(content: Bytes | undefined): Uint8Array | null {
  return typeof content === 'string' ? Buffer.from(content) : (content ?? null);
}

/** An item that is not an object is a value with no key; null is a tombstone. */
export function asRecord(item: TestRecord | Bytes): TestRecord {
  return item === null || typeof item === 'string' || item instanceof Uint8Array ? { value: item } : item;
}

export function makeRecords(
  items: readonly (TestRecord | Bytes)[],
  place: TopicPartition = { topic: 'orders', partition: 0 },
): Records {
  let offset = -1;
  return buildRecords(
    place,
    items.map(asRecord).map((record) => {
      offset = record.offset ?? offset + 1;
      return {
        offset,
        key: toBytes(record.key),
        value: toBytes(record.value),
        timestamp: record.timestamp,
        headers: Object.entries(record.headers ?? {}).map(([key, value]) => ({ key, value: toBytes(value) })),
      };
    }),
  );
}
