import { SinkError } from '../base/errors.js';
import type { Records } from '../base/records.js';
import { formatType, type SqlType } from '../base/sql-type.js';
import type { Connector } from '../config/schema/connector.js';
import { type Input, inputOf } from './cells/input.js';
import { endEntry, endMap } from './cells/maps.js';
import { putBytes, putInt, putNull, putSafe } from './cells/put.js';
import type { Shape, Target } from './cells/target.js';
import { appendString, appendText } from './cells/text.js';
import { appendInstant } from './cells/times.js';

export type MetadataKey = NonNullable<Exclude<NonNullable<Connector['schema']>[string], string>['metadata']>;

/** Appends the cell for one row of a record. */
export type MetadataWriter = (records: Records, record: number, changeKind: number) => void;

const STRING: SqlType = { kind: 'STRING' };
const NUMBERS: readonly Shape[] = ['int', 'wide', 'double', 'string'];

/** The type of a column that states none, and the shapes that it may have. */
export const METADATA: Record<MetadataKey, { type: SqlType; shapes: readonly Shape[] }> = {
  topic: { type: STRING, shapes: ['string'] },
  partition: { type: { kind: 'INT' }, shapes: NUMBERS },
  offset: { type: { kind: 'BIGINT' }, shapes: NUMBERS },
  timestamp: { type: { kind: 'TIMESTAMP_LTZ', precision: 3 }, shapes: ['instant', 'timestamp', 'date', 'wide'] },
  'timestamp-type': { type: STRING, shapes: ['string'] },
  headers: { type: { kind: 'MAP', key: STRING, value: { kind: 'BYTES' } }, shapes: ['map'] },
  'leader-epoch': { type: { kind: 'INT' }, shapes: NUMBERS },
  operation: { type: STRING, shapes: ['string'] },
};

/** By change kind, as Flink prints them. */
const OPERATIONS = ['+I', '-U', '+U', '-D'];

/** Kafka gives -1 for what a record lacks. */
function appendCount(target: Target, value: number): void {
  if (value < 0) putNull(target);
  else if (target.shape === 'int' && value <= target.largestSafe) putInt(target, value);
  else if (target.type.kind === 'BIGINT') putSafe(target, value);
  else appendString(target, String(value));
}

/** For texts of which there are few: each is encoded once. */
function labelWriter(target: Target, labelOf: (...row: Parameters<MetadataWriter>) => string): MetadataWriter {
  const encoded = new Map<string, Input>();
  return (records, record, changeKind) => {
    const label = labelOf(records, record, changeKind);
    let input = encoded.get(label);
    if (input === undefined) {
      input = inputOf(label);
      encoded.set(label, input);
    }
    putBytes(target, input, 0, input.end);
  };
}

function headersWriter(target: Target): MetadataWriter {
  const [keys, values] = target.children;
  return (records, record) => {
    for (const { key, value } of records.headers(record)) {
      keys.column.push(key);
      if (value === null || values.shape === 'bytes') values.column.push(value);
      else appendText(values, inputOf(value), 0, value.length);
      endEntry(target);
    }
    endMap(target);
  };
}

export function metadataWriter(key: MetadataKey, target: Target): MetadataWriter {
  const { type, shapes } = METADATA[key];
  const [first, second] = target.children;
  if (!shapes.includes(target.shape) || (first && (first.shape !== 'string' || second.children.length > 0))) {
    throw new SinkError('CONFIG_INVALID', `the metadata "${key}" cannot be read as ${formatType(target.type)}`, {
      place: `schema.${target.path}`,
      fix: `Use ${formatType(type)}.`,
    });
  }
  switch (key) {
    case 'topic':
      return labelWriter(target, (records) => records.topic);
    case 'timestamp-type':
      return labelWriter(target, (records, record) => records.timestampType(record));
    case 'operation':
      return labelWriter(target, (_records, _record, changeKind) => OPERATIONS[changeKind]);
    case 'partition':
      return (records) => appendCount(target, records.partition);
    case 'offset':
      return (records, record) => appendCount(target, records.offsets[record]);
    case 'leader-epoch':
      return (records, record) => appendCount(target, records.leaderEpoch(record));
    case 'headers':
      return headersWriter(target);
    case 'timestamp':
      return (records, record) => {
        const millis = records.timestamps[record];
        if (millis < 0 || target.shape === 'wide') appendCount(target, millis);
        else appendInstant(target, millis, 0);
      };
  }
}
