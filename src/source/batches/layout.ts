import { SinkError } from '../../base/errors.js';
import { partitionKey, type TopicPartition } from '../../base/records.js';

/** Where the fields of a record batch (message format v2) lie, from its first byte. */
export const LENGTH_AT = 8;
export const LEADER_EPOCH_AT = 12;
export const MAGIC_AT = 16;
export const CRC_AT = 17;
export const ATTRIBUTES_AT = 21;
export const LAST_OFFSET_DELTA_AT = 23;
export const FIRST_TIMESTAMP_AT = 27;
export const MAX_TIMESTAMP_AT = 35;
export const PRODUCER_ID_AT = 43;
export const RECORD_COUNT_AT = 57;
export const RECORDS_AT = 61;

/** The length field counts the bytes after it. */
export const LENGTH_ENDS_AT = 12;

/** Bits of the attributes. */
export const COMPRESSION = 0x07;
export const LOG_APPEND_TIME = 0x08;
export const TRANSACTIONAL = 0x10;
export const CONTROL = 0x20;

/** Exact up to 2^53, which no offset, time or producer id reaches. */
export function int64At(view: DataView, at: number): number {
  return view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4);
}

export function placeOf(partition: TopicPartition, offset: number): string {
  return `${partitionKey(partition)} offset ${offset}`;
}

export function corruptBatch(partition: TopicPartition, offset: number, reason: string): SinkError {
  return new SinkError('SOURCE_CORRUPT', `The record batch here is damaged: ${reason}.`, {
    place: placeOf(partition, offset),
    fix: "Check this partition's log with kafka-dump-log.sh, and move its leader to a replica that is whole.",
  });
}
