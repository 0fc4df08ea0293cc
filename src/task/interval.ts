import { awaitedLater } from '../base/async.js';
import { SinkError } from '../base/errors.js';
import type { Records } from '../base/records.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { Range, Stream } from '../commit/core/entry.js';
import { addTally, EMPTY_TALLY } from '../commit/core/state.js';
import type { Staging } from '../commit/staging.js';
import type { Connector } from '../config/schema/connector.js';
import type { Fetched } from '../source/source.js';
import { BucketFiles } from './bucket-files.js';
import { BucketLimit } from './bucket-limit.js';
import { bucketFilesOptions } from './file-settings.js';
import type { Pipeline, Processed } from './pipeline.js';
import { RejectFiles, rejectedRecord } from './reject-files.js';
import { type RejectSample, RejectWatch, sampleOf } from './reject-watch.js';
import type { CheckpointDraft } from './task-ledger.js';

const KEPT_SAMPLES = 5;

/** Why reading cannot go on. What was read before it is whole, and is committed first. */
export type Halt = { readonly error: unknown } | { readonly schema: Schema };

export interface IntervalOptions {
  readonly connector: Connector;
  readonly task: number;
  readonly pipeline: Pipeline;
  readonly staging: Staging;
  readonly hasRows: boolean;
  readonly retry: Retry;
  readonly runtime: Runtime;
}

/** All that one attempt has read since its last barrier: the offsets, and the files that hold exactly those records. */
export class Interval {
  private ranges = new Map<Stream, Range>();
  private samples: RejectSample[] = [];
  private readonly files: BucketFiles;
  private readonly rejects: RejectFiles;
  private readonly rejectWatch: RejectWatch;
  private readonly bucketLimit: BucketLimit;

  constructor(private readonly options: IntervalOptions) {
    const { connector, task, pipeline, staging, runtime } = options;
    this.files = new BucketFiles(bucketFilesOptions(connector, { task, pipeline, staging, runtime }));
    this.rejects = new RejectFiles(staging, connector.name, runtime);
    this.rejectWatch = new RejectWatch(connector.rejects.maxShare, options.hasRows);
    this.bucketLimit = new BucketLimit(connector.sink.maxOpenPartitions);
  }

  get heldBytes(): number {
    return this.files.heldBytes;
  }

  /** The files must end soon anyway. A barrier just after that would leave another file, a tiny one, in each bucket. */
  get wantsBarrier(): boolean {
    return this.files.spillsSoon;
  }

  takeSamples(): RejectSample[] {
    return this.samples.splice(0);
  }

  /** Writes one partition's share of a fetch. If it throws, the files are unusable and the attempt must end. */
  async take(fetched: Fetched & { kind: 'data' }, stream: Stream): Promise<Halt | undefined> {
    const { pipeline, retry, runtime, connector } = this.options;
    const steps = fetched.records()[Symbol.iterator]();
    for (;;) {
      let records: Records;
      try {
        const step = steps.next();
        if (step.done) break;
        records = step.value;
        const schema = await retry('reach the schema registry', async () => pipeline.prepare(records));
        if (schema) return { schema };
      } catch (error) {
        return { error };
      }
      const processed = pipeline.process(records, runtime.now());
      if (connector.onBadRecord === 'fail' && processed.rejects.length > 0) {
        return this.stopAtBadRecord(processed, records, stream, fetched.from);
      }
      await this.write(processed, records, stream, fetched.from);
      await runtime.breathe();
    }
    this.advance(stream, fetched.from, { to: fetched.next });
    return undefined;
  }

  /** The barrier: fixes the offsets and ends every file. `draft` resolves when the files are staged. */
  async close(): Promise<{ draft: Promise<CheckpointDraft> } | undefined> {
    const ranges = [...this.ranges.values()].filter(({ from, to }) => to > from);
    if (ranges.length === 0) return undefined;
    const barrierAt = this.options.runtime.now();
    this.rejectWatch.judge();
    this.bucketLimit.checkRecent(this.files.bucketNames, barrierAt);
    this.ranges = new Map();
    const staged = Promise.all([(await this.files.finish()).files, this.rejects.finish()]);
    const { attempt } = this.options.staging;
    return { draft: awaitedLater(staged.then(([files, rejects]) => ({ attempt, ranges, files, rejects, barrierAt }))) };
  }

  private async write(processed: Processed, records: Records, stream: Stream, from: number): Promise<void> {
    if (records.count === 0) return;
    const { rejects, tombstones, filtered, watermark, futureRows } = processed;
    const rows = await this.files.write(processed, records, stream);
    for (const reject of rejects) this.rejects.add(rejectedRecord(reject, records, stream));
    const landed = records.count - rejects.length - tombstones - filtered;
    this.advance(stream, from, {
      to: records.offsets[records.count - 1] + 1,
      watermark: Number.isFinite(watermark) ? watermark : undefined,
      ...{ landed, rows, rejected: rejects.length, tombstones, filtered, future: futureRows },
    });
    this.rejectWatch.add(landed + filtered, rejects, records);
    if (rejects.length > 0) {
      this.samples = [
        ...this.samples,
        ...rejects.slice(-KEPT_SAMPLES).map((reject) => sampleOf(reject, records)),
      ].slice(-KEPT_SAMPLES);
    }
    this.bucketLimit.checkOpen(this.files.bucketNames);
    await this.files.relieve();
  }

  private advance(stream: Stream, from: number, step: Partial<Range> & { to: number }): void {
    const range = this.ranges.get(stream) ?? { stream, from, to: from, ...EMPTY_TALLY };
    const watermarks = [range.watermark, step.watermark].filter((watermark) => watermark !== undefined);
    this.ranges.set(stream, {
      ...range,
      ...addTally(range, { ...EMPTY_TALLY, ...step }),
      to: step.to,
      watermark: watermarks.length > 0 ? Math.max(...watermarks) : undefined,
    });
  }

  /** Keeps the records before the first bad one, so that the job stops exactly at its offset. */
  private async stopAtBadRecord(processed: Processed, records: Records, stream: Stream, from: number): Promise<Halt> {
    const [bad] = processed.rejects;
    const { place, reason } = sampleOf(bad, records);
    const before: Records = Object.create(records, { count: { value: bad.record } });
    await this.write(this.options.pipeline.process(before, this.options.runtime.now()), before, stream, from);
    this.advance(stream, from, { to: records.offsets[bad.record] });
    const fix = 'Correct the schema, or set onBadRecord to reject to store such records in .rejects and go on.';
    return { error: new SinkError('RECORD_BAD', reason, { place, fix }) };
  }
}
