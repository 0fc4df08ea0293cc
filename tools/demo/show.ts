import { countOf, formatBytes } from '../../src/observe/humanize.js';

export interface ListedFile {
  readonly folder: string;
  readonly name: string;
  readonly length: number;
}

export function heading(text: string): void {
  console.log(process.stdout.isTTY && !process.env.NO_COLOR ? `\n\x1b[1m${text}\x1b[0m` : `\n${text}`);
}

export function show(text: string): void {
  console.log(text.trimEnd().replace(/^(?=.)/gm, '  '));
}

function contents(files: readonly ListedFile[]): string {
  const data = files.filter(({ name }) => name.endsWith('.parquet'));
  const size = formatBytes(data.reduce((sum, { length }) => sum + length, 0));
  const state = files.some(({ name }) => name === '_SUCCESS') ? '_SUCCESS' : 'open: no later order has ended this hour';
  return `${countOf(data.length, 'Parquet file')}, ${size.padEnd(9)}  ${state}`;
}

/** A line for each day, and under it one for each hour. */
export function partitionTree(files: readonly ListedFile[]): string {
  const folders = [...new Set(files.map(({ folder }) => folder))].filter((folder) => folder.includes('/')).sort();
  const dayOf = (folder = ''): string => folder.split('/')[0];
  return folders
    .flatMap((folder, index) => {
      const branch = dayOf(folders[index + 1]) === dayOf(folder) ? '├─' : '└─';
      const line = `${branch} ${folder.split('/')[1]}/  ${contents(files.filter((file) => file.folder === folder))}`;
      return dayOf(folders[index - 1]) === dayOf(folder) ? [line] : [`${dayOf(folder)}/`, line];
    })
    .join('\n');
}

export function resultTable(rows: readonly Record<string, unknown>[]): string {
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  return lines.map((cells) => cells.map((cell, column) => cell.padStart(widths[column])).join('  ')).join('\n');
}
