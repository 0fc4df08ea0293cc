import type { TopicPartition } from '../base/records.js';
import type { PlainRecord } from '../source/build-records.js';

export const REJECT_VERSION = 1;

/** A rejected record, whole, so that it can be landed after Kafka has dropped it. */
export interface RejectedRecord extends TopicPartition, Required<PlainRecord> {
  readonly topicId: string;
  readonly reason: string;
  /** Set by a replay: the record's rows are missing from these buckets alone, as long as rows are placed that way. */
  readonly only?: { readonly buckets: readonly string[]; readonly placing: string };
}

const toBase64 = (bytes: Uint8Array | null): string | null => bytes && Buffer.from(bytes).toString('base64');
const fromBase64 = (text: string | null): Buffer | null => (text === null ? null : Buffer.from(text, 'base64'));

/** One line of JSON, with its newline. Bytes are base64, since they are often rejected for not being text. */
export function encodeReject({ key, value, headers, ...rest }: RejectedRecord): string {
  const encodedHeaders = headers.map((header) => ({ key: header.key, value: toBase64(header.value) }));
  return `${JSON.stringify({ version: REJECT_VERSION, ...rest, key: toBase64(key), value: toBase64(value), headers: encodedHeaders })}\n`;
}

export function decodeReject(line: string): RejectedRecord {
  const { version: _version, key, value, headers, ...rest } = JSON.parse(line);
  return {
    ...rest,
    key: fromBase64(key),
    value: fromBase64(value),
    headers: headers.map((header: { key: string; value: string | null }) => ({
      key: header.key,
      value: fromBase64(header.value),
    })),
  };
}
