import { groupBy, sumOf } from '../../base/lists.js';
import { countOf, formatBytes, formatCount } from '../../observe/humanize.js';
import { firstLines, oneLine, shortTime, tableLines } from '../wording.js';
import { type Account, FATES } from './accounts.js';
import type { Advice } from './advice.js';
import type { Verification } from './verify.js';

const LONGEST_LIST = 100;
const OTHER_FILES_SHOWN = 10;
/** The other fates get a column only where they have happened. */
const ALWAYS_SHOWN = 6;

export interface VerifyReport extends Verification {
  readonly connector: string;
  readonly table: string;
  readonly advice: readonly Advice[];
}

export function verifyText(report: VerifyReport): string {
  const { connector, table, accounts, findings, otherFiles, skips, notes, advice } = report;
  const titled = (title: string, lines: readonly string[]): string[] => (lines.length > 0 ? [title, ...lines] : []);
  const skipLines = tableLines(
    skips.map(({ at, reason }) => [shortTime(at), reason]),
    'll',
  );
  const sections = [
    [`${connector}  ${table}`, ...(accounts.length > 0 ? accountTable(accounts) : [])],
    fileLines(report),
    titled('Recorded skips', firstLines(skipLines, LONGEST_LIST)),
    titled(
      "Other writers' files, which are no mismatch",
      firstLines(
        otherFiles.map((path) => `  ${oneLine(path)}`),
        OTHER_FILES_SHOWN,
      ),
    ),
    notes.map(oneLine),
    titled('Mismatches', firstLines(findingLines(report), LONGEST_LIST)),
    advice.flatMap(({ text, command }) => [oneLine(text), ...(command ? [`  ${oneLine(command)}`] : [])]),
    [
      report.ok
        ? `OK: every offset is accounted for, and every file ${report.deep ? 'has its checksum' : 'is there with its length'}.`
        : `FAILED: ${formatCount(findings.length)} ${findings.length === 1 ? 'mismatch' : 'mismatches'}.`,
    ],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

function accountTable(accounts: readonly Account[]): string[] {
  const columns = ([...FATES, 'rewound'] as const).filter(
    (column, index) => index < ALWAYS_SHOWN || accounts.some((account) => account[column] !== 0),
  );
  const rows = accounts.map((account) => [
    account.isCurrent ? account.name : `${account.name} (old topic)`,
    ...[account.from, account.to, ...columns.map((column) => account[column])].map(formatCount),
  ]);
  const total = ['all', '', '', ...columns.map((column) => formatCount(sumOf(accounts, (each) => each[column])))];
  return tableLines(
    [['', 'from', 'to', ...columns], ...rows, ...(rows.length > 1 ? [total] : [])],
    `l${'r'.repeat(2 + columns.length)}`,
  );
}

function fileLines({ files, entries, deep }: Verification): string[] {
  const parts = [
    `${countOf(files.data, 'data file')} with ${countOf(files.rows, 'row')}`,
    ...(files.pieces > 0 ? [`${countOf(files.pieces, 'piece')} with ${countOf(files.heldRows, 'held row')}`] : []),
    countOf(files.rejects, 'reject file'),
    countOf(files.markers, 'marker'),
  ];
  return [
    `${deep ? 'Read' : 'Checked'} ${parts.join(', ')} (${formatBytes(files.bytes)}), up to ledger entry ${entries}.`,
  ];
}

/** A folder that is gone takes one line, however many files it had. */
function findingLines({ findings, partitions }: Verification): string[] {
  const removed = new Set<string | undefined>(partitions.removed);
  const groups = groupBy(findings, (finding) => (removed.has(finding.partition) ? finding.partition : finding));
  const rows = [...groups.values()].map(([{ kind, path, partition, detail }, ...more]) => {
    if (!removed.has(partition)) return [kind, path === undefined ? detail : `${path}: ${detail}`];
    return [kind, `${path}${more.length > 0 ? ` and ${more.length} more` : ''}: the whole folder is gone`];
  });
  return tableLines(rows, 'll');
}
