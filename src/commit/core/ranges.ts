import { groupBy, sumOf } from '../../base/lists.js';
import type { Stream } from './entry.js';

export interface OffsetRange {
  readonly stream: Stream;
  readonly from: number;
  /** Exclusive. */
  readonly to: number;
}

/** The fewest ranges that cover all these, in order within each stream. Gaps up to `bridge` offsets are covered too. */
export function unite(ranges: Iterable<OffsetRange>, bridge = 0): OffsetRange[] {
  const united: { stream: Stream; from: number; to: number }[] = [];
  for (const [stream, group] of groupBy(ranges, (range) => range.stream)) {
    for (const { from, to } of group.sort((a, b) => a.from - b.from)) {
      const last = united.at(-1);
      if (last?.stream === stream && from - last.to <= bridge) last.to = Math.max(last.to, to);
      else united.push({ stream, from, to });
    }
  }
  return united;
}

export function offsetsIn(ranges: Iterable<OffsetRange>): number {
  return sumOf(ranges, ({ from, to }) => to - from);
}

/** A test of whether a range shares an offset with any of `ranges`. */
export function overlapping(ranges: Iterable<OffsetRange>): (range: OffsetRange) => boolean {
  const byStream = groupBy(unite(ranges), (range) => range.stream);
  return ({ stream, from, to }) => {
    const sorted = byStream.get(stream) ?? [];
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle].to <= from) low = middle + 1;
      else high = middle;
    }
    return low < sorted.length && sorted[low].from < to;
  };
}
