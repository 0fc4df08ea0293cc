import { awaitedLater } from '../base/async.js';
import { gatherRows } from '../base/columns/gather.js';
import { RowBatch } from '../base/columns/index.js';
import { MiB, RECORDS_PER_STEP } from '../base/limits.js';
import { sumOf } from '../base/lists.js';
import type { Records } from '../base/records.js';
import type { Runtime } from '../base/runtime.js';
import type { DataFile, Stream } from '../commit/core/entry.js';
import { dataFileName, type FileNaming } from '../commit/core/names.js';
import { type Staging, StagingFile } from '../commit/staging.js';
import type { FileWriter } from '../formats/format.js';
import { ColdRows, type OwnedRows } from './cold-rows.js';
import type { Pipeline, Processed } from './pipeline.js';
import { RowGroups } from './row-groups.js';
import { SpanTracker } from './span-tracker.js';

const MAX_WRITERS = 48;
/** A bucket earns a writer with this many waiting rows, or with a run this long in one step. */
const ROWS_FOR_WRITER = 4096;
const RUN_FOR_WRITER = 256;
/** After this many rows for other buckets, a writer has probably seen its last, as when a backlog moves on an hour. */
const IDLE_ROWS = 200_000;
const IDLE_FLUSH_BYTES = 4 * MiB;
/** Shares of the memory budget. Cold rows get the most, because their files are only as large as it allows. */
const COLD_SHARE = 0.5;
const WRITERS_SHARE = 0.35;
const UPLOADS_SHARE = 0.15;
/** Of the cold rows' share. The rest is room for one more fetch. */
const NEARLY_FULL = 0.9;

export interface BucketFilesOptions {
  readonly pipeline: Pipeline;
  readonly staging: Staging;
  readonly naming: FileNaming;
  readonly memoryBytes: number;
  readonly fileBytes: number;
  readonly runtime: Runtime;
}

interface Bucket {
  readonly name: string;
  readonly number: number;
  readonly spans: SpanTracker;
  /** Rows since its last file ended: in its writer if it has one, else among the cold rows. */
  rows: number;
}

interface OpenFile {
  readonly writer: FileWriter;
  readonly output: StagingFile;
  /** The row count of all buckets when it was last written to. */
  writtenAt: number;
}

/** Writes rows into staged files, bucket by bucket, within a memory budget. */
export class BucketFiles {
  private buckets = new Map<string, Bucket>();
  private readonly open = new Map<Bucket, OpenFile>();
  private readonly groups = new RowGroups();
  private readonly scratch: RowBatch;
  private readonly cold: ColdRows;
  private finished: Promise<DataFile>[] = [];
  private fileCount = 0;
  private rowCount = 0;

  constructor(private readonly options: BucketFilesOptions) {
    this.scratch = new RowBatch(options.pipeline.layout.fileSchema);
    this.cold = new ColdRows(options.pipeline.layout.fileSchema);
  }

  /** The buckets written to since the last `finish`. */
  get bucketNames(): ReadonlyMap<string, unknown> {
    return this.buckets;
  }

  get heldBytes(): number {
    return this.cold.bytes + this.writerBytes + this.options.staging.unsentBytes;
  }

  /** Whether every bucket without a writer is about to get a file. */
  get spillsSoon(): boolean {
    return this.cold.bytes > NEARLY_FULL * COLD_SHARE * this.options.memoryBytes;
  }

  /** Takes the rows whose `bucketOf` is set, and returns how many. Files end only between calls, so never inside a record. */
  async write(processed: Processed, records: Records, stream: Stream): Promise<number> {
    const before = this.rowCount;
    const cold: OwnedRows[] = [];
    for (const { key, rows } of this.groups.group(
      processed.bucketOf,
      processed.rows.length,
      processed.buckets.length,
    )) {
      const bucket = this.bucketNamed(processed.buckets[key]);
      const earnsWriter = rows.length >= RUN_FOR_WRITER || bucket.rows >= ROWS_FOR_WRITER;
      const file = this.open.get(bucket) ?? (earnsWriter ? await this.promote(bucket) : undefined);
      bucket.spans.addRows(stream, rows, processed.recordOf, records.offsets);
      bucket.rows += rows.length;
      this.rowCount += rows.length;
      if (file) await this.writeRows(file, processed.rows, rows);
      else cold.push({ owner: bucket.number, rows });
    }
    this.cold.add(processed.rows, cold);
    return this.rowCount - before;
  }

  /** Ends files that are large enough, and gives memory back until the budget holds. Call it after each `write`. */
  async relieve(): Promise<void> {
    const { memoryBytes, fileBytes } = this.options;
    for (const [bucket, file] of this.open) {
      if (file.output.length + file.writer.pendingBytes >= fileBytes) await this.roll(bucket, file);
      else if (this.isIdle(file) && file.writer.pendingBytes >= IDLE_FLUSH_BYTES) await file.writer.flush();
    }
    while (this.writerBytes > WRITERS_SHARE * memoryBytes) await this.shrinkLargestWriter();
    if (this.cold.bytes > COLD_SHARE * memoryBytes) await this.spill();
    await this.waitForUploads();
  }

  /** Ends every file. The uploads go on in the background; `files` resolves when all are staged. */
  async finish(): Promise<{ files: Promise<DataFile[]> }> {
    for (const [bucket, file] of this.open) await this.roll(bucket, file);
    await this.spill();
    const files = awaitedLater(Promise.all(this.finished));
    this.finished = [];
    this.buckets = new Map();
    return { files };
  }

  private get writerBytes(): number {
    return sumOf(this.open.values(), bytesHeldBy);
  }

  private isIdle(file: OpenFile): boolean {
    return this.rowCount - file.writtenAt >= IDLE_ROWS;
  }

  private bucketNamed(name: string): Bucket {
    let bucket = this.buckets.get(name);
    if (!bucket) {
      bucket = { name, number: this.buckets.size, spans: new SpanTracker(), rows: 0 };
      this.buckets.set(name, bucket);
    }
    return bucket;
  }

  /** Gives the bucket a writer, unless all writers are busy. */
  private async promote(bucket: Bucket): Promise<OpenFile | undefined> {
    if (this.open.size >= MAX_WRITERS) {
      const idle = [...this.open].find(([, file]) => this.isIdle(file));
      if (!idle) return undefined;
      await this.roll(...idle);
    }
    const file = this.createFile();
    this.open.set(bucket, file);
    await this.writeRows(file, this.cold.batch, this.cold.take(bucket.number, bucket.rows));
    return file;
  }

  private createFile(): OpenFile {
    const output = new StagingFile(this.options.staging);
    return { output, writer: this.options.pipeline.format.createWriter(output), writtenAt: this.rowCount };
  }

  private async writeRows(file: OpenFile, source: RowBatch, rows: Int32Array): Promise<void> {
    file.writtenAt = this.rowCount;
    for (let from = 0; from < rows.length; from += RECORDS_PER_STEP) {
      const part = rows.subarray(from, from + RECORDS_PER_STEP);
      const isRun = part[part.length - 1] - part[0] === part.length - 1;
      if (isRun) {
        await file.writer.write(source, part[0], part[0] + part.length);
      } else {
        this.scratch.truncate(0);
        gatherRows(this.scratch, source, part);
        await file.writer.write(this.scratch, 0, part.length);
      }
    }
  }

  private async shrinkLargestWriter(): Promise<void> {
    const [bucket, file] = [...this.open].reduce((a, b) => (bytesHeldBy(b[1]) > bytesHeldBy(a[1]) ? b : a));
    const before = bytesHeldBy(file);
    await file.writer.flush();
    if (bytesHeldBy(file) > before / 2) await this.roll(bucket, file);
    await this.waitForUploads();
  }

  /** Writes each cold bucket as a whole file, one writer at a time. */
  private async spill(): Promise<void> {
    const byNumber = [...this.buckets.values()];
    for (const { key, rows } of this.cold.takeAll(byNumber.length)) {
      const file = this.createFile();
      await this.writeRows(file, this.cold.batch, rows);
      await this.roll(byNumber[key], file);
      await this.waitForUploads();
      await this.options.runtime.breathe();
    }
    this.cold.clear();
  }

  private async roll(bucket: Bucket, { writer, output }: OpenFile): Promise<void> {
    this.open.delete(bucket);
    await writer.finish();
    const described = {
      bucket: bucket.name,
      name: dataFileName(this.options.naming, this.fileCount++),
      layout: this.options.pipeline.layout.id,
      rows: bucket.rows,
      spans: bucket.spans.take(),
    };
    bucket.rows = 0;
    this.finished.push(awaitedLater(output.finish().then((staged) => ({ ...staged, ...described }))));
  }

  private waitForUploads(): Promise<void> {
    return this.options.staging.drainTo(UPLOADS_SHARE * this.options.memoryBytes);
  }
}

function bytesHeldBy({ writer, output }: OpenFile): number {
  return writer.heldBytes + output.heldBytes;
}
