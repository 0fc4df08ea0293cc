import { countOf, formatBytes, formatCount } from '../observe/humanize.js';
import type { Status } from './status-types.js';
import { firstLines, oneLine, partitionName, shortTime, since, tableLines } from './wording.js';

const LONGEST_LIST = 50;

const countOrDash = (count: number | null): string => (count === null ? '-' : formatCount(count));

export function statusText(status: Status): string {
  const { problems, replicas, streams, unsealed, replays, recentRejects, at } = status;
  const sections = [
    [`${status.connector}  ${status.table}`, ...tableLines(overview(status), 'll')],
    section(
      'Needs attention',
      problems.map((problem) => `  ${oneLine(problem)}`),
    ),
    section(
      'Replicas',
      tableLines(
        replicas.map(({ name, tasks, streams: read, heardAt, isSilent }) => [
          name,
          countOf(tasks, 'task'),
          isSilent ? `silent for ${since(heardAt, at)}` : `heard ${since(heardAt, at)} ago`,
          read.join(' '),
        ]),
        'llll',
      ),
    ),
    section('Kafka partitions', streams.length > 0 ? streamTable(status) : []),
    section(
      'Unsealed partitions',
      tableLines(
        unsealed.map(({ partition, state, rows, heldRows, reason }) => [
          partitionName(partition),
          state,
          `${countOf(rows, 'row')}${heldRows > 0 ? ` (${formatCount(heldRows)} held)` : ''}`,
          reason,
        ]),
        'llrl',
      ),
    ),
    section(
      'Replays',
      replays.map(({ id, title, summary }) => `  ${id}  ${oneLine(title)}\n    ${summary}`),
    ),
    section(
      'Recent rejects',
      tableLines(
        recentRejects.map((reject) => [`${since(reject.at, at)} ago`, reject.place, reject.reason]),
        'rll',
      ),
    ),
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [title, ...firstLines(lines, LONGEST_LIST)] : [];
}

function overview({ lag, watermark, watermarkHeldBy, lastCheckpointAt, totals, replicas, at }: Status): string[][] {
  const others = (['tombstones', 'filtered', 'late', 'future'] as const)
    .filter((kind) => totals[kind] > 0)
    .map((kind) => [kind, formatCount(totals[kind])]);
  const running = replicas.filter(({ isSilent }) => !isSilent).length;
  const holder = watermarkHeldBy === null ? '' : `, held by ${watermarkHeldBy}`;
  return [
    ['replicas', running > 0 ? `${running} running` : 'none is running'],
    ['lag', lag === null ? 'unknown' : countOf(lag, 'offset')],
    ...(watermark !== null || holder !== '' ? [['watermark', `${shortTime(watermark)}${holder}`]] : []),
    ['last checkpoint', lastCheckpointAt ? `${since(lastCheckpointAt, at)} ago` : 'none yet'],
    ['landed', `${countOf(totals.rows, 'row')}, ${formatBytes(totals.bytes)}`],
    ['rejected', countOf(totals.rejected, 'record')],
    ...others,
  ];
}

function streamTable({ streams, at }: Status): string[] {
  const rows = streams.map(({ name, committed, end, lag, watermark, activeAt }) => [
    name,
    ...[committed, end, lag].map(countOrDash),
    shortTime(watermark),
    activeAt ? `${since(activeAt, at)} ago` : 'none',
  ]);
  return tableLines([['', 'committed', 'end', 'lag', 'watermark', 'last record'], ...rows], 'lrrrll');
}
