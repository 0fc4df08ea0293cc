import { toJsonText } from '../base/render.js';
import type { SqlType } from '../base/sql-type.js';
import type { Value } from '../base/value.js';
import type { Connector } from '../config/schema/connector.js';
import { countOf, formatCount } from '../observe/humanize.js';
import type { DryRun } from './dry-run.js';
import { formatTable, shortened, visible } from './table.js';

const CELL_WIDTH = 40;

export interface ReportOptions {
  /** The most lines of each table. */
  readonly lines: number;
  readonly lineWidth?: number;
}

/** Text is bare, unless it could then be taken for a null or its edges could not be seen. */
function cellText(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  const json = toJsonText(value, type);
  const text: string = json.startsWith('"') ? JSON.parse(json) : json;
  return shortened(/^(NULL|)$|^ | $/.test(text) ? json : text, CELL_WIDTH);
}

function section(
  title: string,
  header: readonly string[],
  all: readonly (readonly string[])[],
  options: ReportOptions,
): string[] {
  if (all.length === 0) return [];
  const table = formatTable(header, all.slice(0, options.lines), options.lineWidth);
  return [`${title}${all.length > options.lines ? ` (${options.lines} of ${formatCount(all.length)})` : ''}\n${table}`];
}

function grouped<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(item);
  }
  return [...groups.values()];
}

function warningsOf({ onBadRecord, rejects: { maxShare } }: Connector, { rows, rejects, schema }: DryRun): string[] {
  const warnings: string[] = [];
  const accepted = new Set(rows.map(({ record }) => record)).size;
  if (rejects.length > 0 && onBadRecord === 'fail')
    warnings.push('With onBadRecord: fail, `run` stops at the first reject.');
  else if (rejects.length > maxShare * (accepted + rejects.length)) {
    warnings.push(
      'This share of rejects is above rejects.maxShare, at which `run` stops. Check schema and source.format.',
    );
  }
  const empty = schema.filter((_, i) => rows.length > 0 && rows.every(({ values }) => values[i] === null));
  if (empty.length > 0) {
    const names = visible(empty.map(({ name }) => name).join(', '));
    warnings.push(`Null in every row: ${names}. A column's name must match its field's, in the same case.`);
  }
  return warnings;
}

export function formatPreview(connector: Connector, run: DryRun, options: ReportOptions): string {
  const { schema, records, rows, rejects, tombstones, filtered } = run;
  if (records === 0) return `${connector.name}: there are no records to show.`;
  const counts = [countOf(rows.length, 'row'), countOf(rejects.length, 'reject')];
  if (tombstones > 0) counts.push(countOf(tombstones, 'tombstone'));
  if (filtered > 0) counts.push(`${formatCount(filtered)} filtered`);
  const folder = (bucket: string): string => bucket || '(none)';
  const cells = rows.map(({ record, bucket, values }) => [
    record,
    folder(bucket),
    ...values.map((value, i) => cellText(value, schema[i].type)),
  ]);
  const partitions = grouped(rows, ({ bucket }) => bucket)
    .map((group) => [folder(group[0].bucket), formatCount(group.length)])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  // Reasons that differ only in the value and its position are one kind.
  const kinds = grouped(rejects, ({ reason }) => reason.replace(/"(?:[^"\\]|\\.)*"|\b\d+\b/g, ''))
    .sort((a, b) => b.length - a.length)
    .map((group) => [group[0].record, formatCount(group.length), group[0].reason]);
  return [
    ...section('Rows', ['record', 'partition', ...schema.map(({ name }) => name)], cells, options),
    ...section('Partitions', ['partition', 'rows'], partitions, options),
    ...section('Kinds of reject', ['first', 'count', 'reason'], kinds, { lines: options.lines }),
    [
      `${connector.name}: ${countOf(records, 'record')} sampled: ${counts.join(', ')}. Nothing was written.`,
      ...warningsOf(connector, run),
    ].join('\n'),
  ].join('\n\n');
}
