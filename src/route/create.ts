import { formatType, type Schema } from '../base/sql-type.js';
import type { Connector } from '../config/schema/connector.js';
import { EvaluationError, numberReader } from '../sql/compiled.js';
import { BucketIndex } from './bucket-index.js';
import type { Bucketer } from './bucketer.js';
import { eventTimeOf, eventZone } from './event-time.js';
import { FileColumns } from './file-columns.js';
import { hiveBucketer } from './hive-bucketer.js';
import { moduleBucketer } from './module-bucketer.js';
import { openStartReader, type PartitionStart, partitionZone } from './partition-time.js';
import { patternBucketer } from './pattern-bucketer.js';
import type { BucketTimes, Router } from './router.js';
import { RowRouter } from './row-router.js';
import { RowScope, type Term } from './row-scope.js';
import { sampleBucket } from './sample-row.js';
import { invalid, tryOut } from './settings.js';

function filterOf({ where }: Connector, scope: RowScope): Term | undefined {
  if (where === undefined) return undefined;
  const filter = scope.term('where', where);
  if (filter.type.kind === 'BOOLEAN') return filter;
  throw invalid('where', `it must be a condition, not ${formatType(filter.type)}`, 'Compare it with a value.');
}

async function openBucketer(connector: Connector, scope: RowScope, eventTime?: Term): Promise<Bucketer> {
  const { bucketer, partitionBy, defaultPartitionName } = connector.sink;
  if (defaultPartitionName === '') throw invalid('sink.defaultPartitionName', 'it is empty', 'Give a name.');
  if (!bucketer) return hiveBucketer(connector, scope);
  if (partitionBy) throw invalid('sink.bucketer', 'it cannot go with sink.partitionBy', 'Keep one of them.');
  const { module, pattern, time: choice = eventTime ? 'event' : module ? 'kafka' : 'clock' } = bucketer;
  if (module !== undefined && pattern !== undefined) {
    throw invalid('sink.bucketer.pattern', 'it cannot go with sink.bucketer.module', 'Keep one of them.');
  }
  const place = 'sink.bucketer.time';
  const time = choice === 'event' ? eventTime : scope.term(place, choice === 'kafka' ? 'KAFKA_TIMESTAMP()' : 'NOW()');
  if (!time) throw invalid(place, 'there is no event time', 'Name its column in `watermark`, or use kafka or clock.');
  return module === undefined
    ? patternBucketer(connector, scope, time)
    : moduleBucketer(connector, scope, time, module);
}

/** A partition whose time cannot be read could never be truly sealed, so its rows are rejected instead. */
async function openAdmission(
  connector: Connector,
  bucketer: Bucketer,
  scope: RowScope,
): Promise<(name: string) => void> {
  const { partitionCommit, partitionBy = {} } = connector.sink;
  if (partitionCommit?.trigger !== 'partition-time') return () => {};
  if (!connector.sink.bucketer && Object.keys(partitionBy).length === 0) {
    const fix = 'Add sink.partitionBy, or use process-time.';
    throw invalid('sink.partitionCommit.trigger', 'partition-time needs partitions', fix);
  }
  const readStart = await openStartReader(connector);
  const sample = partitionCommit.timeExtractor === undefined ? sampleBucket(bucketer, scope) : undefined;
  if (sample !== undefined) {
    const fix = `Set timestampPattern (as $dt $hour:00:00) and timestampFormatter so that they read ${sample}.`;
    const start = tryOut('sink.partitionCommit', fix, () => readStart(sample));
    // A pattern with no year would make every partition due at once.
    if (start && new Date(start.wall).getUTCFullYear() === 1970 && !sample.includes('70')) {
      throw invalid('sink.partitionCommit', `${sample} has no year, so it starts in 1970`, 'Put the year in the name.');
    }
  }
  return readStart;
}

/** `schema` is the decoder's. Makes no network call, and throws CONFIG_INVALID with the key of a setting at fault. */
export async function createRouter(connector: Connector, schema: Schema): Promise<Router> {
  const { watermark, sink, timeZone } = connector;
  const scope = new RowScope(connector, schema);
  const filter = filterOf(connector, scope)?.evaluate;
  const time = eventTimeOf(connector, scope);
  const eventTime = time && watermark && { ...watermark, zone: eventZone(connector, time), read: numberReader(time) };
  const bucketer = await openBucketer(connector, scope, time);
  const files = new FileColumns(connector, scope);
  const buckets = new BucketIndex(bucketer, await openAdmission(connector, bucketer, scope));
  const router = new RowRouter({ frame: scope.frame, filter, files, buckets, eventTime });
  return {
    fileSchema: files.schema,
    partitionSchema: bucketer.partitionSchema,
    bucketRule: [...bucketer.rule, `default ${sink.defaultPartitionName}`, `zone ${timeZone}`].join('; '),
    bucketUsesClock: bucketer.usesClock,
    route: (decoded, records, now) => router.route(decoded, records, now),
  };
}

/** Makes no network call, and throws CONFIG_INVALID with the key of a setting at fault. */
export async function createBucketTimes(connector: Connector): Promise<BucketTimes> {
  const readStart = await openStartReader(connector);
  const zone = partitionZone(connector);
  const delay = connector.sink.partitionCommit?.delay ?? 0;
  const startOf = (bucket: string): PartitionStart | undefined => {
    try {
      return readStart(bucket);
    } catch (error) {
      // The router admits no such folder, so it is from other settings or another writer.
      if (error instanceof EvaluationError) return undefined;
      throw error;
    }
  };
  return {
    startOf: (bucket) => startOf(bucket)?.instant,
    dueAt(bucket: string): number | undefined {
      const start = startOf(bucket);
      return start && zone.passedAt(start.wall + delay);
    },
  };
}
