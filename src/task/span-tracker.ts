import type { Span, Stream } from '../commit/core/entry.js';
import { offsetHash } from '../commit/core/spans.js';

type GrowingSpan = { -readonly [Key in keyof Span]: Span[Key] } & { latest: number };

/** Notes which records go into one file. */
export class SpanTracker {
  private spans = new Map<Stream, GrowingSpan>();

  /** A record with several rows counts once, if they are added one after another. */
  add(stream: Stream, offset: number): void {
    note(this.spanOf(stream, offset), offset);
  }

  addRows(stream: Stream, rows: Int32Array, recordOf: Int32Array, offsets: Float64Array): void {
    const span = this.spanOf(stream, offsets[recordOf[rows[0]]]);
    for (let i = 0; i < rows.length; i++) note(span, offsets[recordOf[rows[i]]]);
  }

  /** The spans so far. The tracker starts again. */
  take(): Span[] {
    const spans = [...this.spans.values()].map(({ latest: _latest, ...span }) => span);
    this.spans = new Map();
    return spans;
  }

  private spanOf(stream: Stream, first: number): GrowingSpan {
    let span = this.spans.get(stream);
    if (!span) {
      span = { stream, from: first, to: first, records: 0, digest: 0, latest: -1 };
      this.spans.set(stream, span);
    }
    return span;
  }
}

function note(span: GrowingSpan, offset: number): void {
  if (offset === span.latest) return;
  span.latest = offset;
  if (offset >= span.to) span.to = offset + 1;
  else if (offset < span.from) span.from = offset;
  span.records++;
  span.digest = (span.digest + offsetHash(offset)) | 0;
}
