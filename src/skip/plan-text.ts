import { sumOf } from '../base/lists.js';
import { partitionKey } from '../base/records.js';
import { describeBreaks, oneLine } from '../inspect/wording.js';
import { countOf } from '../observe/humanize.js';
import type { SkipPlan } from './plan.js';

const FILES_SHOWN = 50;

/** What is given up, and where the job goes on. */
export function planLines({ gaps, topics, oldEnds, lost }: SkipPlan): string[] {
  const gapLines = gaps.flatMap((gap) => [
    `  ${describeBreaks({ gaps: [gap], topics: [] })[0]}.`,
    gap.from < gap.to
      ? `    They will never be in the table. Reading goes on from offset ${gap.to}.`
      : `    The table keeps its rows. Reading goes on from offset ${gap.to}; records written below it since the cut are not landed.`,
  ]);
  const topicLines = topics.flatMap((topic) => {
    const ends = oldEnds
      .filter((end) => end.topic === topic.name)
      .map((end) => `${partitionKey(end)} from offset ${end.offset}`);
    return [
      `  ${describeBreaks({ gaps: [], topics: [topic] })[0]}.`,
      `    Whatever the old one still held will never be in the table: ${ends.join(', ')}.`,
      '    The new one is read from its start. If it is a copy of the old one, those rows will be doubled.',
    ];
  });
  const fileLines = lost
    .slice(0, FILES_SHOWN)
    .map(({ path, role, rows }) => `  ${oneLine(path)}: a ${role} with ${countOf(rows, 'row')} is lost.`);
  const rest = lost.slice(FILES_SHOWN);
  if (rest.length > 0) {
    const rows = sumOf(rest, (file) => file.rows);
    fileLines.push(
      `  So are ${countOf(rest.length, 'more file')} with ${countOf(rows, 'row')}; \`verify --json\` lists them.`,
    );
  }
  if (lost.some(({ partition }) => partition !== undefined))
    fileLines.push('    While Kafka has the records, `replay` can still restore them; `verify` prints the command.');
  return [...gapLines, ...topicLines, ...fileLines];
}
