import { partitionKey } from '../base/records.js';
import type { Runtime } from '../base/runtime.js';
import type { Stream } from '../commit/core/entry.js';
import { parseStream } from '../commit/core/names.js';
import { countOf, formatDuration } from '../observe/humanize.js';
import { withoutControls } from '../observe/log.js';
import type { Breaks } from './kafka-now.js';

const LAST_DATE = 8.64e15;

/** `orders/3`. */
export function streamName(stream: Stream): string {
  return partitionKey(parseStream(stream));
}

/** An unpartitioned table's one bucket has an empty name. */
export function partitionName(bucket: string): string {
  return bucket === '' ? '(whole table)' : bucket;
}

/** ISO 8601, or null for a time that is not known. */
export function isoTime(time: number | undefined): string | null {
  return time !== undefined && Math.abs(time) <= LAST_DATE ? new Date(time).toISOString() : null;
}

/** `2024-05-20 03:59:55Z`. */
export function shortTime(iso: string | null): string {
  return iso?.replace('T', ' ').replace(/\.\d+Z$/, 'Z') ?? 'none';
}

/** Clocks differ a little, so a time just ahead of ours counts as now. */
export function since(time: number | string, now: number | string): string {
  return formatDuration(Math.max(0, new Date(now).getTime() - new Date(time).getTime()));
}

export function describeBreaks({ gaps, topics }: Breaks): string[] {
  return [
    ...gaps.map(({ stream, from, to }) =>
      from < to
        ? `${streamName(stream)}: Kafka deleted offsets ${from} to ${to - 1} (${countOf(to - from, 'offset')}) before they were landed`
        : `${streamName(stream)}: the log was cut short; it ends at ${to}, and the table has offsets up to ${from - 1}`,
    ),
    ...topics.map(({ name }) => `${name}: the topic was deleted and made again`),
  ];
}

/** Users' text, made safe for one line of a terminal. */
export function oneLine(text: string): string {
  return withoutControls(text.replace(/\s*\n\s*/g, ' '));
}

/** Aligned columns. Each letter of `alignment` is `l` or `r`. */
export function tableLines(rows: readonly (readonly string[])[], alignment: string): string[] {
  const cells = rows.map((row) => row.map(oneLine));
  const widths = [...alignment].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    alignment[column] === 'r' ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

/** The first `limit` lines, and a count of the rest. */
export function firstLines(lines: readonly string[], limit: number): string[] {
  const rest = lines.length - limit;
  return rest > 0 ? [...lines.slice(0, limit), `  … and ${rest} more; --json lists all`] : [...lines];
}

/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A report whose free text holds no secret. Names and times stay whole, even where a password is a common word. */
export function maskedCopy<T>(report: T, { mask }: Pick<Runtime, 'mask'>): T {
  const clean = (key: string, value: unknown): unknown => {
    if (key === 'problems' || key === 'notes') return (value as string[]).map(mask);
    return typeof value === 'string' && (key === 'reason' || key === 'detail') ? mask(value) : value;
  };
  return JSON.parse(JSON.stringify(report, clean));
}
