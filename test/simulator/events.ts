import { RowBatch } from '../../src/base/columns/index.js';
import type { Reject } from '../../src/base/decoded.js';
import type { Records } from '../../src/base/records.js';
import type { Schema } from '../../src/base/sql-type.js';
import type { Layout } from '../../src/commit/core/entry.js';
import type { Decoder } from '../../src/decode/decoder.js';
import type { FileFormat } from '../../src/formats/format.js';
import type { BucketTimes, Router } from '../../src/route/router.js';
import { Pipeline } from '../../src/task/pipeline.js';

/**
 * The version of the job file. 1 is faulty and rejects `fixable` events. 2 is right. 3 is too strict and rejects
 * `fragile` ones. Each row holds the version that wrote it.
 */
export type Version = 1 | 2 | 3;

export type Quality = 'good' | 'fixable' | 'fragile' | 'bad' | 'filtered';

/** A record of the simulated topic. It gives one row for each of its hours. */
export interface Event {
  readonly id: number;
  readonly quality: Quality;
  readonly hours: readonly number[];
}

const HOUR_MS = 3_600_000;
const SCHEMA: Schema = ['id', 'version'].map((name) => ({ name, type: { kind: 'INT' } }));
const REJECTED_BY: Record<Version, Quality[]> = { 1: ['bad', 'fixable'], 2: ['bad'], 3: ['bad', 'fragile'] };

export const bucketOf = (hour: number): string => `hour=${hour}`;
export const hourOf = (bucket: string): number => Number(bucket.slice('hour='.length));
export const encodeEvent = ({ id, quality, hours }: Event): string => [id, quality, ...hours].join(' ');

export function decodeEvent(text: string): Event {
  const [id, quality, ...hours] = text.split(' ');
  return { id: Number(id), quality: quality as Quality, hours: hours.map(Number) };
}

/** An event's time is just after the start of its first hour. */
export const TIMES: BucketTimes = {
  startOf: (bucket) => hourOf(bucket) * HOUR_MS,
  dueAt: (bucket) => (hourOf(bucket) + 1) * HOUR_MS,
};

export function rowsOfFile(bytes: Buffer): { id: number; version: number }[] {
  const lines = bytes.toString().split('\n').slice(0, -1);
  return lines.map((line) => ({ id: Number.parseInt(line, 10), version: Number(line.at(-1)) }));
}

/** A line for each row. */
export const FORMAT: FileFormat = {
  suffix: '.rows',
  createWriter: (output) => ({
    write(rows, from, to) {
      for (let row = from; row < to; row++) output.write(Buffer.from(`${rows.getRow(row).join(' ')}\n`));
    },
    heldBytes: 0,
    pendingBytes: 0,
    flush() {},
    finish() {},
  }),
  async merge(files, output) {
    for (const file of files) output.write(await file.read(0, file.length));
  },
};

const LAYOUT: Layout = {
  id: 'rows',
  sourceSchema: SCHEMA,
  fileSchema: SCHEMA,
  partitionSchema: [],
  bucketRule: 'hour',
  bucketUsesClock: false,
  decoding: '',
  filtering: '',
  format: { format: 'json' } as Layout['format'],
  timeZone: 'UTC',
};

/** The real Pipeline, over stages that cost almost nothing. */
export function eventPipeline(version: Version): Pipeline {
  const rows = new RowBatch(SCHEMA);
  let hours: number[] = [];
  let latest = Number.NEGATIVE_INFINITY;
  const decode = ({ count, bytes, valueStarts, valueLengths }: Records) => {
    const [recordOf, rejects]: [number[], Reject[]] = [[], []];
    let [tombstones, filtered] = [0, 0];
    rows.truncate(0);
    [hours, latest] = [[], Number.NEGATIVE_INFINITY];
    for (let record = 0; record < count; record++) {
      const start = valueStarts[record];
      const event =
        valueLengths[record] < 0
          ? undefined
          : decodeEvent(bytes.toString('latin1', start, start + valueLengths[record]));
      if (!event) tombstones++;
      else if (event.quality === 'filtered') filtered++;
      else if (REJECTED_BY[version].includes(event.quality)) rejects.push({ record, reason: event.quality });
      else {
        latest = Math.max(latest, event.hours[0] * HOUR_MS + 1);
        for (const hour of event.hours) {
          rows.pushRow([event.id, version]);
          recordOf.push(record);
          hours.push(hour);
        }
      }
    }
    return { rows, recordOf: Int32Array.from(recordOf), rejects, tombstones, filtered };
  };
  const route: Router['route'] = () => {
    const distinct = [...new Set(hours)];
    const indexes = Int32Array.from(hours, (hour) => distinct.indexOf(hour));
    return {
      rows,
      bucketOf: indexes,
      buckets: distinct.map(bucketOf),
      rejects: [],
      filtered: 0,
      watermark: latest,
      futureRows: 0,
    };
  };
  const decoder: Decoder = { schema: SCHEMA, decode };
  return new Pipeline(LAYOUT, FORMAT, decoder, { ...LAYOUT, route });
}
