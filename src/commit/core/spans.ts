import { groupBy, sumOf } from '../../base/lists.js';
import type { Span } from './entry.js';

/** Spreads an offset over 32 bits. Sums of these are stored, so it must never change. */
export function offsetHash(offset: number): number {
  const mixed = Math.imul(offset | 0, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
}

/** One span for each stream, covering all the given ones. */
export function joinSpans(spans: Iterable<Span>): Span[] {
  return [...groupBy(spans, (span) => span.stream)].map(([stream, group]) => ({
    stream,
    from: group.reduce((least, span) => Math.min(least, span.from), Number.POSITIVE_INFINITY),
    to: group.reduce((most, span) => Math.max(most, span.to), 0),
    records: sumOf(group, (span) => span.records),
    digest: group.reduce((sum, span) => (sum + span.digest) | 0, 0),
  }));
}
