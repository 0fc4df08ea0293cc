import type { Stream } from '../commit/core/entry.js';
import { streamOf } from '../commit/core/names.js';
import type { RejectedRecord } from '../task/reject-line.js';

const EVERYWHERE = 'everywhere';

/** Which rows are kept as rejects. Those are landed from the reject files alone, so that none can land twice. */
export class KnownRejects {
  private readonly byStream = new Map<Stream, Map<number, readonly string[] | typeof EVERYWHERE>>();

  add(record: RejectedRecord): void {
    const stream = streamOf(record, record.topicId);
    const offsets = this.byStream.get(stream) ?? new Map();
    const before = offsets.get(record.offset) ?? [];
    const isEverywhere = !record.only || before === EVERYWHERE;
    this.byStream.set(
      stream,
      offsets.set(record.offset, isEverywhere ? EVERYWHERE : [...before, ...record.only.buckets]),
    );
  }

  hasAny(stream: Stream): boolean {
    return this.byStream.has(stream);
  }

  /** Whether a reject stands for this record's rows in this bucket. */
  covers(stream: Stream, offset: number, bucket: string): boolean {
    const buckets = this.byStream.get(stream)?.get(offset);
    return buckets === EVERYWHERE || buckets?.includes(bucket) === true;
  }
}
