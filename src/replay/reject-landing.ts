import { RECORDS_PER_STEP } from '../base/limits.js';
import type { Schema } from '../base/sql-type.js';
import type { DataFile, RejectFile } from '../commit/core/entry.js';
import { joinPath, parentOf, streamOf } from '../commit/core/names.js';
import { Staging } from '../commit/staging.js';
import { buildRecords } from '../source/build-records.js';
import { BucketFiles } from '../task/bucket-files.js';
import { bucketFilesOptions } from '../task/file-settings.js';
import type { Pipeline, Processed } from '../task/pipeline.js';
import { RejectFiles } from '../task/reject-files.js';
import type { RejectedRecord } from '../task/reject-line.js';
import { REPLAY_MEMORY_SHARE, type ReplayContext } from './context.js';
import { placingOf } from './refusals.js';
import { readRejects } from './stored-rejects.js';

/** The buckets for which rejects are landed. Undefined stands for all. */
export type Scope = ReadonlySet<string> | undefined;

/** Takes reject files through the pipeline. Each file that loses a record is staged again with the rest. */
export class RejectLanding {
  readonly rejectsOut: RejectFile[] = [];
  readonly rejectsIn: RejectFile[] = [];
  private readonly staging: Staging;
  private readonly files: BucketFiles;

  constructor(
    private readonly context: ReplayContext,
    attempt: string,
    private readonly pipeline: Pipeline,
    private readonly scope: Scope,
  ) {
    const { connector, ledger, runtime } = context;
    this.staging = new Staging(ledger.files.storage, attempt, runtime);
    const options = bucketFilesOptions(connector, { task: 0, pipeline, staging: this.staging, runtime });
    this.files = new BucketFiles({ ...options, memoryBytes: REPLAY_MEMORY_SHARE * connector.memory });
  }

  /** Resolves to a schema if the records need a wider one. Nothing may then be committed. */
  async take(file: RejectFile): Promise<Schema | undefined> {
    const { connector, ledger, runtime } = this.context;
    const { storage } = ledger.files;
    // Its own staging, so that it can be given up alone if nothing lands.
    const staging = new Staging(storage, this.staging.attempt, runtime);
    const rest = new RejectFiles(staging, connector.name, runtime);
    let settled = 0;
    try {
      for await (const records of readRejects(storage, ledger.reader.retry, file)) {
        for (const run of runsOf(records)) {
          const kept = await this.land(run);
          if ('schema' in kept) return kept.schema;
          for (const record of kept) rest.add(record);
          settled += run.length - kept.length;
        }
        await staging.drainTo(0);
      }
      if (settled === 0) return undefined;
      this.rejectsOut.push(file);
      // It stays in its day's folder, so that its lifetime does not start again.
      this.rejectsIn.push(...(await rest.finish(joinPath(parentOf(file.path), runtime.uniqueId()))));
      return undefined;
    } finally {
      staging.abort();
    }
  }

  /** The rows of the files taken since the last call. */
  async finish(): Promise<DataFile[]> {
    return (await this.files.finish()).files;
  }

  close(): void {
    this.staging.abort();
  }

  /** Writes the rows of those that can land, and returns the others. */
  private async land(run: readonly RejectedRecord[]): Promise<RejectedRecord[] | { schema: Schema }> {
    const { pipeline } = this;
    const { ledger, runtime } = this.context;
    const records = buildRecords(run[0], run);
    const schema = await ledger.reader.retry('reach the schema registry', async () => pipeline.prepare(records));
    if (schema) return { schema };
    const processed = pipeline.process(records, runtime.now());
    const kept = keepBack(run, processed, this.scope, placingOf(pipeline.layout));
    await this.files.write(processed, records, streamOf(run[0], run[0].topicId));
    await this.files.relieve();
    await runtime.breathe();
    return kept;
  }
}

/** Returns the records that stay rejects, and takes every row that may not land out of its bucket. */
function keepBack(
  run: readonly RejectedRecord[],
  processed: Processed,
  scope: Scope,
  placing: string,
): RejectedRecord[] {
  const { bucketOf, buckets, recordOf, rows, rejects } = processed;
  const reasons = new Map(rejects.map(({ record, reason }) => [record, reason]));
  const inScope = new Set<number>();
  for (let row = 0; row < rows.length; row++) if (scope?.has(buckets[bucketOf[row]])) inScope.add(recordOf[row]);
  const stays = run.map(
    ({ only }, record) => reasons.has(record) || (scope && !inScope.has(record)) || (only && only.placing !== placing),
  );
  for (let row = 0; row < rows.length; row++) {
    const { only } = run[recordOf[row]];
    if (stays[recordOf[row]] || only?.buckets.includes(buckets[bucketOf[row]]) === false) bucketOf[row] = -1;
  }
  return run.flatMap((each, record) => (stays[record] ? { ...each, reason: reasons.get(record) ?? each.reason } : []));
}

/** Cuts the records into steps as a source would give them: each from one stream, in offset order. */
function runsOf(records: readonly RejectedRecord[]): RejectedRecord[][] {
  const runs: RejectedRecord[][] = [];
  for (const record of records) {
    const run = runs.at(-1) ?? [];
    const last = run.at(-1);
    const follows =
      last && streamOf(last, last.topicId) === streamOf(record, record.topicId) && last.offset < record.offset;
    if (follows && run.length < RECORDS_PER_STEP) run.push(record);
    else runs.push([record]);
  }
  return runs;
}
