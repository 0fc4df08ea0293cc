import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RESULTS_FILE = fileURLToPath(new URL('../../.cache/bench/results.jsonl', import.meta.url));

export type Row = Record<string, unknown>;

/** Appends a result at once, so that a run that is cut off still counts. */
export function save<Result extends object>(measure: string, result: Result): Result {
  mkdirSync(dirname(RESULTS_FILE), { recursive: true });
  const rounded = (_key: string, value: unknown): unknown => (typeof value === 'number' ? round(value, 3) : value);
  const line = JSON.stringify({ measure, at: new Date().toISOString(), ...result }, rounded);
  appendFileSync(RESULTS_FILE, `${line}\n`);
  console.error(line);
  return result;
}

export function saved<Result>(measure: string): Result[] {
  const lines = readFileSync(RESULTS_FILE, 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line)).filter((result) => result.measure === measure);
}

export const round = (value: number, digits: number): number => Number(value.toFixed(digits));

/** By nearest rank. */
export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits, or a whole number. */
export function figure(value: number): string {
  return Number.isInteger(value) || value >= 100 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

/** The median, then the lowest and the highest. */
export function spread(values: readonly number[]): string {
  const range = values.length > 1 ? ` (${figure(Math.min(...values))}–${figure(Math.max(...values))})` : '';
  return figure(median(values)) + range;
}

/** As Markdown. */
export function printTable(title: string, rows: readonly Row[]): void {
  const columns = Object.keys(rows[0]);
  const text = (value: unknown): string => (typeof value === 'number' ? figure(value) : String(value ?? ''));
  const cells = [columns, columns.map(() => '---'), ...rows.map((row) => columns.map((name) => text(row[name])))];
  const widths = columns.map((_, i) => Math.max(...cells.map((line) => line[i].length)));
  const lines = cells.map((line) => `| ${line.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}
