import { partitionKey, type Records } from '../base/records.js';
import { createRetry, isWorthAnotherTry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { Value } from '../base/value.js';
import type { Connector } from '../config/schema/connector.js';
import { openPipeline, type Pipeline } from '../task/pipeline.js';

export interface DryRow {
  /** `orders/3:17`. */
  readonly record: string;
  readonly bucket: string;
  readonly values: readonly Value[];
}

/** What a job would make of a sample. */
export interface DryRun {
  readonly schema: Schema;
  readonly records: number;
  readonly rows: readonly DryRow[];
  readonly rejects: readonly { readonly record: string; readonly reason: string }[];
  readonly tombstones: number;
  readonly filtered: number;
}

/** A pipeline that is prepared for these records, and wide enough for the whole sample so far. */
async function preparedFor(records: Records, pipeline: Pipeline, connector: Connector): Promise<Pipeline> {
  const wider = await pipeline.prepare(records);
  return wider ? preparedFor(records, await openPipeline(connector, wider), connector) : pipeline;
}

/** Puts the sample through the very stages of a task, up to the files. */
export async function dryRun(connector: Connector, sample: readonly Records[], runtime: Runtime): Promise<DryRun> {
  const retry = createRetry(runtime, isWorthAnotherTry);
  let pipeline = await retry('read the schema', () => openPipeline(connector));
  const prepare = async (records: Records): Promise<void> => {
    pipeline = await retry('read the schema', () => preparedFor(records, pipeline, connector));
  };
  // Every row is to have the same columns, so all widening comes first.
  for (const records of sample) await prepare(records);
  const rows: DryRow[] = [];
  const rejects: DryRun['rejects'][number][] = [];
  const counts = { records: 0, tombstones: 0, filtered: 0 };
  for (const records of sample) {
    await prepare(records);
    const processed = pipeline.process(records, runtime.now());
    const placeOf = (record: number): string => `${partitionKey(records)}:${records.offsets[record]}`;
    for (let row = 0; row < processed.rows.length; row++) {
      const bucket = processed.buckets[processed.bucketOf[row]];
      if (bucket !== undefined)
        rows.push({ record: placeOf(processed.recordOf[row]), bucket, values: processed.rows.getRow(row) });
    }
    for (const { record, reason } of processed.rejects) rejects.push({ record: placeOf(record), reason });
    counts.records += records.count;
    counts.tombstones += processed.tombstones;
    counts.filtered += processed.filtered;
  }
  return { schema: pipeline.layout.fileSchema, rows, rejects, ...counts };
}
