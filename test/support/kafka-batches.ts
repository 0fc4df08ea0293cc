import { crc32c } from '@node-rs/crc32';
import { loadCodec } from '../../src/codec/index.js';
import type { TestRecord } from './records.js';

export const KAFKA_CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'] as const;
export type KafkaCodec = (typeof KAFKA_CODECS)[number];

export interface Compression {
  readonly id: number;
  compress(bytes: Buffer): Uint8Array;
}

/** Snappy comes as one bare block, as librdkafka writes it. */
export async function loadCompression(codec: KafkaCodec): Promise<Compression | undefined> {
  if (codec === 'none') return undefined;
  const { compress } = await loadCodec(codec === 'lz4' ? 'lz4-frame' : codec);
  return { id: KAFKA_CODECS.indexOf(codec), compress };
}

export interface BatchOptions {
  firstOffset?: number;
  /** The default is the last record's. Compaction leaves it higher. */
  lastOffset?: number;
  compression?: Compression;
  /** Makes the batch transactional. */
  producerId?: number;
  isControl?: boolean;
  logAppendTime?: number;
  leaderEpoch?: number;
  /** For records with no timestamp of their own. */
  timestamp?: number;
}

type Field = TestRecord['key'];

const fieldBytes = (field: Field): number => (field == null ? -1 : Buffer.byteLength(field));
const zigzag = (value: number): number => (value < 0 ? -2 * value - 1 : 2 * value);

function varintBytes(value: number): number {
  let bytes = 1;
  for (let rest = zigzag(value); rest >= 128; rest = Math.floor(rest / 128)) bytes++;
  return bytes;
}

const sized = (length: number): number => varintBytes(length) + Math.max(0, length);

let scratch = Buffer.allocUnsafe(1 << 20);
let at = 0;

function writeVarint(value: number): void {
  let rest = zigzag(value);
  for (; rest >= 128; rest = Math.floor(rest / 128)) scratch[at++] = (rest % 128) + 128;
  scratch[at++] = rest;
}

function writeField(field: Field, length = fieldBytes(field)): void {
  writeVarint(length);
  if (typeof field === 'string') scratch.write(field, at);
  else if (field) scratch.set(field, at);
  at += Math.max(0, length);
}

function writeRecord({ key, value, headers }: TestRecord, offsetDelta: number, timestampDelta: number): void {
  const headerFields = headers ? Object.entries(headers).flat() : [];
  const [keyBytes, valueBytes] = [fieldBytes(key), fieldBytes(value)];
  let length = 1 + varintBytes(timestampDelta) + varintBytes(offsetDelta) + sized(keyBytes) + sized(valueBytes);
  length += headerFields.reduce((sum, field) => sum + sized(fieldBytes(field)), varintBytes(headerFields.length / 2));
  if (at + length + 5 > scratch.length) scratch = Buffer.concat([scratch], 2 * (at + length));
  writeVarint(length);
  scratch[at++] = 0;
  writeVarint(timestampDelta);
  writeVarint(offsetDelta);
  writeField(key, keyBytes);
  writeField(value, valueBytes);
  writeVarint(headerFields.length / 2);
  for (const field of headerFields) writeField(field);
}

/** A record batch in message format v2. The broker accepts these, which is the check on this encoder. */
export function encodeBatch(records: readonly TestRecord[], options: BatchOptions = {}): Buffer {
  const { firstOffset = 0, compression, producerId, isControl, logAppendTime, timestamp = Date.now() } = options;
  const firstTimestamp = records[0]?.timestamp ?? timestamp;
  let maxTimestamp = firstTimestamp;
  let offset = firstOffset - 1;
  at = 0;
  for (const record of records) {
    offset = record.offset ?? offset + 1;
    maxTimestamp = Math.max(maxTimestamp, record.timestamp ?? timestamp);
    writeRecord(record, offset - firstOffset, (record.timestamp ?? timestamp) - firstTimestamp);
  }
  const flags = (logAppendTime === undefined ? 0 : 8) | (producerId === undefined ? 0 : 16) | (isControl ? 32 : 0);
  const body = scratch.subarray(0, at);
  const batch = Buffer.concat([Buffer.alloc(61, 0xff), compression?.compress(body) ?? body]);
  batch.writeBigInt64BE(BigInt(firstOffset), 0);
  batch.writeInt32BE(batch.length - 12, 8);
  batch.writeInt32BE(options.leaderEpoch ?? -1, 12);
  batch.writeInt8(2, 16);
  batch.writeInt16BE((compression?.id ?? 0) | flags, 21);
  batch.writeInt32BE((options.lastOffset ?? offset) - firstOffset, 23);
  batch.writeBigInt64BE(BigInt(firstTimestamp), 27);
  batch.writeBigInt64BE(BigInt(logAppendTime ?? maxTimestamp), 35);
  batch.writeBigInt64BE(BigInt(producerId ?? -1), 43);
  batch.writeInt32BE(records.length, 57);
  return withChecksum(batch);
}

/** Makes the checksum right again after a change. */
export function withChecksum(batch: Buffer): Buffer {
  batch.writeUInt32BE(crc32c(batch.subarray(21)), 17);
  return batch;
}

export function encodeMarker(kind: 'abort' | 'commit', producerId: number, firstOffset: number): Buffer {
  const marker = { key: Buffer.from([0, 0, 0, kind === 'abort' ? 0 : 1]), value: Buffer.alloc(6) };
  return encodeBatch([marker], { firstOffset, producerId, isControl: true });
}
