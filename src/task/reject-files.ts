import { awaitedLater } from '../base/async.js';
import type { Reject } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import type { Runtime } from '../base/runtime.js';
import type { RejectFile, Stream } from '../commit/core/entry.js';
import { parseStream, rejectFilePath } from '../commit/core/names.js';
import { type Staging, StagingFile } from '../commit/staging.js';
import { copyRecord } from '../source/build-records.js';
import { encodeReject } from './reject-line.js';
import { SpanTracker } from './span-tracker.js';

/** Writes rejected records into one staged file for each commit. */
export class RejectFiles {
  private output: StagingFile | undefined;
  private readonly spans = new SpanTracker();

  constructor(
    private readonly staging: Staging,
    private readonly connector: string,
    private readonly runtime: Runtime,
  ) {}

  /** `rejects` must be in record order. */
  write(rejects: readonly Reject[], records: Records, stream: Stream): void {
    if (rejects.length === 0) return;
    this.output ??= new StagingFile(this.staging);
    const origin = parseStream(stream);
    for (const { record, reason } of rejects) {
      this.output.write(Buffer.from(encodeReject({ ...origin, reason, ...copyRecord(records, record) })));
      this.spans.add(stream, records.offsets[record]);
    }
  }

  /** Resolves to the file, if there is one, when it is staged. */
  finish(): Promise<RejectFile[]> {
    if (!this.output) return Promise.resolve([]);
    const described = {
      path: rejectFilePath(this.connector, this.runtime.now(), this.runtime.uniqueId()),
      spans: this.spans.take(),
    };
    const staged = this.output.finish();
    this.output = undefined;
    return awaitedLater(staged.then((file) => [{ ...file, ...described }]));
  }
}
