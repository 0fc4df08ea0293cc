import { sumOf } from '../base/lists.js';
import { storedOffset } from '../commit/core/state.js';
import { countOf, formatBytes, formatCount, formatDuration } from '../observe/humanize.js';
import type { Replica } from '../replica/replica.js';

/** How many offsets a bounded run still has to read. Undefined until it knows where it starts. */
export function offsetsLeft({ stops, ledger, activity }: Replica): number | undefined {
  if (!stops || !ledger || !activity.hasBegun) return undefined;
  const read = new Map(
    [...activity.tasks.values()].flatMap(({ streams }) => streams.map(({ stream, position }) => [stream, position])),
  );
  return sumOf(stops, ([stream, stop]) =>
    Math.max(0, stop - Math.max(read.get(stream) ?? 0, storedOffset(ledger.state, stream))),
  );
}

/** What a bounded run did. */
export function summaryOf({ activity, ledger, parts }: Replica): string {
  const { tally, files, bytes, lateRows, sealed, startedAt } = activity;
  const elapsed = parts.runtime.now() - startedAt;
  const open = [...(ledger?.state.buckets ?? [])].filter(([, { awaitsSeal }]) => awaitsSeal).map(([name]) => name);
  const lines = [
    `${parts.connector.name}: landed ${countOf(tally.rows, 'row')} in ${formatDuration(elapsed)} (${countOf(files, 'file')}, ${formatBytes(bytes)})`,
    `  table       ${parts.storage.uri}`,
  ];
  if (parts.connector.sink.partitionCommit) {
    const names = `: ${open.sort().slice(0, 3).join(', ')}${open.length > 3 ? ', …' : ''} (--seal-all seals them)`;
    lines.push(
      `  partitions  ${formatCount(sealed)} sealed, ${formatCount(open.length)} open${open.length > 0 ? names : ''}`,
    );
  }
  if (tally.rejected > 0)
    lines.push(`  rejected    ${countOf(tally.rejected, 'record')}; see them with \`cat --rejects\``);
  if (tally.tombstones > 0) lines.push(`  tombstones  ${formatCount(tally.tombstones)}`);
  if (tally.filtered > 0) lines.push(`  filtered    ${formatCount(tally.filtered)}`);
  if (lateRows > 0) lines.push(`  late        ${countOf(lateRows, 'row')}`);
  if (tally.future > 0)
    lines.push(
      `  future      ${countOf(tally.future, 'row')} dated past watermark.maxFutureSkew, which moved no watermark`,
    );
  return lines.join('\n');
}
