import { awaitedLater } from '../base/async.js';
import type { Reject } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import type { Runtime } from '../base/runtime.js';
import type { RejectFile, Stream } from '../commit/core/entry.js';
import { parseStream, rejectFilePath, streamOf } from '../commit/core/names.js';
import { type Staging, StagingFile } from '../commit/staging.js';
import { copyRecord } from '../source/build-records.js';
import { encodeReject, type RejectedRecord } from './reject-line.js';
import { SpanTracker } from './span-tracker.js';

export function rejectedRecord({ record, reason }: Reject, records: Records, stream: Stream): RejectedRecord {
  return { ...parseStream(stream), reason, ...copyRecord(records, record) };
}

/** Writes rejected records into one staged file for each commit. */
export class RejectFiles {
  private output: StagingFile | undefined;
  private readonly spans = new SpanTracker();

  constructor(
    private readonly staging: Staging,
    private readonly connector: string,
    private readonly runtime: Runtime,
  ) {}

  add(record: RejectedRecord): void {
    this.output ??= new StagingFile(this.staging);
    this.output.write(Buffer.from(encodeReject(record)));
    this.spans.add(streamOf(record, record.topicId), record.offset);
  }

  /** Resolves to the file, if there is one, when it is staged. */
  finish(path = rejectFilePath(this.connector, this.runtime.now(), this.runtime.uniqueId())): Promise<RejectFile[]> {
    if (!this.output) return Promise.resolve([]);
    const spans = this.spans.take();
    const staged = this.output.finish();
    this.output = undefined;
    return awaitedLater(staged.then((file) => [{ ...file, path, spans }]));
  }
}
