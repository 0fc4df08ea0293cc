import { SinkError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import { partitionKey } from '../base/records.js';
import type { DataFile, Layout } from '../commit/core/entry.js';
import { parseStream } from '../commit/core/names.js';
import { type OffsetRange, overlapping } from '../commit/core/ranges.js';
import { joinSpans } from '../commit/core/spans.js';
import { countOf, formatCount } from '../observe/humanize.js';
import { type BucketPlan, type PlanBasis, type Retained, rangesOf } from './plan.js';

const NEW_TABLE = 'land the topic again under a new sink.path, with source.startFrom set to a time';

const refusal = (place: string, message: string, fix: string): SinkError =>
  new SinkError('REFUSED', message, { place: place || undefined, fix });

export function ruleRefusal({ bucket, files }: BucketPlan, { catalog, layout }: PlanBasis): SinkError | undefined {
  const layouts = files.map((file) => catalog.layouts.get(file.layout) as Layout);
  if ([layout, ...layouts].some(({ bucketUsesClock }) => bucketUsesClock)) {
    const message = 'its rows were placed by the clock, so a replay would put them elsewhere';
    return refusal(bucket, message, `To rebuild them, ${NEW_TABLE}.`);
  }
  const old = layouts.find(({ bucketRule }) => bucketRule !== layout.bucketRule);
  if (!old) return undefined;
  return refusal(
    bucket,
    `the partition rule has changed, so a replay could lose or double rows\n    then: ${old.bucketRule}\n    now:  ${layout.bucketRule}`,
    `Replay with the old rule. To move rows to other partitions, ${NEW_TABLE}.`,
  );
}

export function retentionRefusal(
  bucket: string,
  ranges: readonly OffsetRange[],
  retained: Retained,
): SinkError | undefined {
  for (const { stream, from, to } of ranges) {
    const kept = retained.get(stream);
    if (kept && kept.earliest <= from && to <= kept.end) continue;
    const [first, end] = !kept
      ? [from, to]
      : from < kept.earliest
        ? [from, Math.min(to, kept.earliest)]
        : [kept.end, to];
    const why = kept ? '' : ', because the topic has been deleted or made again';
    return refusal(
      bucket,
      `Kafka no longer has offsets ${first} to ${end - 1} of ${partitionKey(parseStream(stream))}${why}`,
      'Choose partitions that Kafka still has; --dry-run shows which. Restore missing files from a backup, or record their loss with `drop`.',
    );
  }
  return undefined;
}

export function foreignRefusal(bucket: string, foreign: readonly string[]): SinkError | undefined {
  if (foreign.length === 0) return undefined;
  return refusal(
    bucket,
    `it holds ${countOf(foreign.length, 'file')} that this connector did not commit, such as ${foreign[0]}`,
    'Move them away, or add --replace-foreign-files to take them out with the rest.',
  );
}

export function fewerRowsRefusal({ bucket, rows }: BucketPlan, rebuilt: readonly DataFile[]): SinkError | undefined {
  const after = sumOf(rebuilt, (file) => file.rows);
  if (after >= rows) return undefined;
  return refusal(
    bucket,
    `it has ${countOf(rows, 'row')} and would have ${formatCount(after)}, so it was left as it is`,
    'Check the schema and the filter with `preview`, and whether Kafka compacts the topic. If that is intended, add --allow-fewer-rows.',
  );
}

/** Whether the new files hold other records than the old ones did. */
export function hasOtherRecords({ files }: BucketPlan, rebuilt: readonly DataFile[]): boolean {
  const identity = (some: readonly DataFile[]): string =>
    joinSpans(some.flatMap((file) => file.spans))
      .map(({ stream, records, digest }) => `${stream} ${records} ${digest}`)
      .sort()
      .join();
  return identity(files) !== identity(rebuilt);
}

/**
 * For a bucket that `hasOtherRecords`. A record that is new here may also be in another bucket, unless every file
 * from these offsets was placed as we place them, and the ledger knows of records there that no file has.
 */
export function movedRefusal(
  plan: BucketPlan,
  rebuilt: readonly DataFile[],
  basis: PlanBasis,
  part: readonly BucketPlan[],
): SinkError | undefined {
  const { catalog, layout } = basis;
  const isRead = overlapping(rangesOf(part));
  const isPlacedOtherwise = (file: DataFile): boolean =>
    placingOf(catalog.layouts.get(file.layout) as Layout) !== placingOf(layout) && file.spans.some(isRead);
  const recordsIn = (files: readonly DataFile[]): number =>
    sumOf(files, ({ spans }) => sumOf(spans, (span) => span.records));
  const isGainUnexplained = recordsIn(rebuilt) >= recordsIn(plan.files) && !catalog.unlanded.some(isRead);
  const allFiles = [...catalog.buckets.values()].flatMap(({ files }) => [...files.values()]);
  if (!isGainUnexplained && !allFiles.some(isPlacedOtherwise)) return undefined;
  return refusal(
    plan.bucket,
    'with this file, other records fall in this partition than before, so a replay could lose or double rows',
    `If both the source format's options and the filter have changed, replay one change at a time. To move rows to other partitions, ${NEW_TABLE}.`,
  );
}

/** While this is the same, a record falls in the same buckets. */
export function placingOf({ bucketRule, decoding }: Layout): string {
  return `${decoding} ${bucketRule}`;
}
