import { sumOf } from '../base/lists.js';
import { offsetsIn } from '../commit/core/ranges.js';
import type { ReplayPart } from '../commit/core/replay-entry.js';
import { partitionName, streamName, tableLines } from '../inspect/wording.js';
import { countOf, formatBytes, formatCount } from '../observe/humanize.js';
import type { DropProspect } from '../replay/drop.js';
import type { Outcome } from '../replay/outcome.js';
import { rangesOf } from '../replay/plan.js';
import type { Prospect } from '../replay/prospect.js';

const SHOWN_RANGES = 16;

export function planText({ buckets, rejects }: Prospect, parts: readonly ReplayPart[]): string {
  const stored = `${countOf(rejects.records, 'stored reject')} in ${countOf(rejects.files, 'file')} to try again`;
  if (parts.length === 0) return stored;
  const rows = buckets.map(({ bucket, rows, files, ranges, isInKafka }) => [
    partitionName(bucket),
    ...[rows, files.length, offsetsIn(ranges)].map(formatCount),
    isInKafka ? 'yes' : 'no',
  ]);
  const ranges = rangesOf(buckets).map(({ stream, from, to }) => `  ${streamName(stream)}  ${from} to ${to - 1}`);
  const offsets = sumOf(parts, (part) => part.offsets);
  return [
    ...tableLines([['partition', 'rows now', 'files', 'offsets', 'in Kafka'], ...rows], 'lrrrl'),
    `${countOf(offsets, 'offset')} to read, in ${countOf(parts.length, 'part')}:`,
    ...ranges.slice(0, SHOWN_RANGES),
    ...(ranges.length > SHOWN_RANGES ? [`  … and ${countOf(ranges.length - SHOWN_RANGES, 'more range')}`] : []),
    ...(rejects.records > 0 ? [stored] : []),
  ].join('\n');
}

export function outcomeText({ rows, fromRejects, newRejects }: Outcome): string {
  const lines = [...rows]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([bucket, { before, after }]) => [partitionName(bucket), formatCount(before), formatCount(after)]);
  if (lines.length === 0) return 'No partition has changed.';
  return [
    ...tableLines([['partition', 'rows before', 'rows after'], ...lines], 'lrr'),
    `${countOf(rows.size, 'partition')} changed${fromRejects > 0 ? `; ${countOf(fromRejects, 'row')} came from stored rejects` : ''}.`,
    ...(newRejects > 0
      ? [`${countOf(newRejects, 'record')} rejected on the way; see them with \`cat --rejects\`.`]
      : []),
  ].join('\n');
}

export function dropText(buckets: readonly DropProspect[], verb: string, takesForeign: boolean): string {
  if (buckets.length === 0) return 'There is nothing to drop.';
  const noteOf = ({ isMissing, foreign }: DropProspect): string => {
    if (foreign.length > 0) return `${takesForeign ? 'with' : 'leaving'} ${countOf(foreign.length, 'foreign file')}`;
    return isMissing ? 'already removed by someone else' : '';
  };
  const lines = buckets.map((each) => [
    partitionName(each.bucket),
    formatCount(each.rows),
    formatCount(each.files),
    formatBytes(each.bytes),
    noteOf(each),
  ]);
  const rows = sumOf(buckets, (each) => each.rows);
  return [
    ...tableLines([['partition', 'rows', 'files', 'size', ''], ...lines], 'lrrrl'),
    `${verb} ${countOf(buckets.length, 'partition')} with ${countOf(rows, 'row')}.`,
  ].join('\n');
}
