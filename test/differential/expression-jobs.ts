import { DIFFERENCES } from './differences.js';
import { EDGE_COLUMNS, EDGE_ROWS } from './edge-rows.js';
import { EXPRESSIONS } from './expressions.js';
import type { Job } from './job.js';

/** Each result is written as text, which shows its scale and precision too, in a column named after its expression. */
function expressionJob(name: string, expressions: readonly string[], zone: string): Job {
  return {
    name: `${name} in ${zone}`,
    records: EDGE_ROWS,
    sql: ({ kafka, files }) => `
      SET 'table.local-time-zone' = '${zone}';
      CREATE TABLE edges (${EDGE_COLUMNS}) ${kafka()};
      CREATE TABLE results (id INT, ${expressions.map((text) => `\`= ${text}\` STRING`)}) ${files({ format: 'json' })};
      INSERT INTO results SELECT id, ${expressions.map((text) => `CAST(${text} AS STRING)`)} FROM edges`,
  };
}

const answers = (side: 1 | 2): string[] => [
  `${JSON.stringify({ id: 0, ...Object.fromEntries(DIFFERENCES.map((entry) => [`= ${entry[0]}`, entry[side]])) })}\n`,
];

const differences: Job = {
  ...expressionJob(
    'chosen differences',
    DIFFERENCES.map(([expression]) => expression),
    'America/New_York',
  ),
  records: EDGE_ROWS.slice(0, 1),
  differs: { flink: answers(1), ours: answers(2) },
};

export const EXPRESSION_JOBS = [
  differences,
  ...Object.entries(EXPRESSIONS).map(([name, expressions]) => expressionJob(name, expressions, 'America/New_York')),
  // No daylight saving since 1991, and daylight saving of half an hour.
  ...['Asia/Shanghai', 'Australia/Lord_Howe'].map((zone) => expressionJob('zones', EXPRESSIONS.zones, zone)),
];
