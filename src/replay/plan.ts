import { sumOf } from '../base/lists.js';
import type { Catalog, CatalogFile } from '../commit/core/catalog.js';
import type { Layout, Stream } from '../commit/core/entry.js';
import { visiblePath } from '../commit/core/moves.js';
import { type OffsetRange, offsetsIn, overlapping, unite } from '../commit/core/ranges.js';
import type { ReplayPart, Retired } from '../commit/core/replay-entry.js';
import { joinSpans } from '../commit/core/spans.js';

/** Reading across a gap this small costs less than another fetch. */
const BRIDGE_OFFSETS = 1000;
/** A part ends only where the next ones read at most this share of its offsets again. */
const REREAD_SHARE = 0.1;
/** All of a part's files move while live commits wait for their turn. */
const MAX_PART_FILES = 10_000;

/** A smaller part would cost more in commits than it gives in sharing and resuming. */
export const PART_OFFSETS = 200_000;

/** What a replay may read, by stream: what Kafka holds now, as far as it is committed. */
export type Retained = ReadonlyMap<Stream, { readonly earliest: number; readonly end: number }>;

export interface BucketPlan {
  readonly bucket: string;
  /** Visible, held or lost: all go out. */
  readonly files: readonly CatalogFile[];
  readonly rows: number;
  /** The offsets that fed it. */
  readonly ranges: readonly OffsetRange[];
}

export interface PlanBasis {
  readonly catalog: Catalog;
  readonly layout: Layout;
  readonly retained: Retained;
}

export function planBucket(bucket: string, basis: PlanBasis): BucketPlan {
  const files = basis.catalog.filesOf(bucket);
  const wanted = [...files.flatMap((file) => file.spans), ...onceFiltered(files, basis)];
  const ranges = unite(wanted, BRIDGE_OFFSETS);
  return { bucket, files, rows: sumOf(files, (file) => file.rows), ranges };
}

/** Where records that a changed filter may now let through lie: in the same commits as the bucket's rows. */
function onceFiltered(files: readonly CatalogFile[], { catalog, layout, retained }: PlanBasis): OffsetRange[] {
  if (files.every((file) => catalog.layouts.get(file.layout)?.filtering === layout.filtering)) return [];
  return catalog.unlanded
    .filter(overlapping(joinSpans(files.flatMap((file) => file.spans))))
    .map((range) => ({ ...range, from: Math.max(range.from, retained.get(range.stream)?.earliest ?? range.to) }))
    .filter(({ from, to }) => from < to);
}

export function rangesOf(plans: readonly BucketPlan[]): OffsetRange[] {
  return unite(
    plans.flatMap((plan) => plan.ranges),
    BRIDGE_OFFSETS,
  );
}

export function retiredFiles(files: readonly CatalogFile[]): Retired[] {
  return files.map((file) => ({ staged: file.staged, path: file.status === 'held' ? file.staged : visiblePath(file) }));
}

/** Cuts the buckets, in the order in which they were fed, into parts that together read the topic about once. */
export function cutIntoParts(plans: readonly BucketPlan[], partOffsets = PART_OFFSETS): ReplayPart[] {
  const ordered = plans.toSorted((a, b) => middleOf(a) - middleOf(b));
  const rests: OffsetRange[][] = [[]];
  for (const plan of ordered.toReversed()) rests.push(unite([...rests[rests.length - 1], ...plan.ranges]));
  const parts: ReplayPart[] = [];
  let part: BucketPlan[] = [];
  let ranges: OffsetRange[] = [];
  for (const [index, plan] of ordered.entries()) {
    part.push(plan);
    ranges = unite([...ranges, ...plan.ranges]);
    const rest = rests[ordered.length - 1 - index];
    const size = offsetsIn(ranges);
    const shared = size + offsetsIn(rest) - offsetsIn(unite([...ranges, ...rest]));
    const isFull = sumOf(part, ({ files }) => files.length) >= MAX_PART_FILES;
    if (index < ordered.length - 1 && !isFull && (size < partOffsets || shared > REREAD_SHARE * size)) continue;
    parts.push({ buckets: part.map(({ bucket }) => bucket), offsets: offsetsIn(rangesOf(part)) });
    [part, ranges] = [[], []];
  }
  return parts;
}

/** The mean offset of its records, which a few late ones hardly move. */
function middleOf({ files }: BucketPlan): number {
  const spans = files.flatMap((file) => file.spans);
  const records = sumOf(spans, (span) => span.records);
  return sumOf(spans, (span) => (span.records * (span.from + span.to)) / 2) / Math.max(1, records);
}
