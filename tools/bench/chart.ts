// `npm run bench:chart`: draws docs/performance.svg from the saved runs, at each workload's largest size.
import { writeFileSync } from 'node:fs';
import { figure, median, saved } from './figures.js';
import type { Run } from './versus.js';
import { WORKLOADS } from './workloads.js';

const PANELS: [title: string, metric: (run: Run) => number][] = [
  ['CPU-seconds', (run) => run.cpuSeconds],
  ['Wall seconds', (run) => run.wallSeconds],
  ['Peak RSS, MB', (run) => run.peakMb],
];
const ENGINES = [
  { engine: 'flink', label: 'Flink', colour: '#9aa3ad' },
  { engine: 'ours', label: 'kafka-hdfs-sink', colour: '#1763b8' },
];
const [LEFT, TOP, PANEL_WIDTH, LONGEST_BAR, ROW_HEIGHT, BAR_HEIGHT] = [170, 70, 230, 165, 50, 16];

const text = (x: number, y: number, content: string, style = ''): string =>
  `<text x="${x}" y="${y}"${style && ` ${style}`}>${content}</text>`;
const bar = (x: number, y: number, width: number, colour: string): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${BAR_HEIGHT}" fill="${colour}"/>`;

const all = saved<Run>('flink');
const rows = Object.entries(WORKLOADS).flatMap(([name, { title }]) => {
  const own = all.filter(({ workload }) => workload === name);
  const records = Math.max(...own.map((run) => run.records));
  const runs = own.filter((run) => run.records === records);
  return ENGINES.every(({ engine }) => runs.some((run) => run.engine === engine)) ? [{ title, records, runs }] : [];
});
if (rows.length === 0) throw new Error('No runs of both engines are saved. Run `npm run bench` first.');

const legend = ENGINES.flatMap(({ label, colour }, i) => [
  bar(LEFT + 80 * i, 12, BAR_HEIGHT, colour),
  text(LEFT + 80 * i + 22, 25, label),
]);
const labels = rows.flatMap(({ title, records }, row) => [
  text(12, TOP + row * ROW_HEIGHT + 13, title),
  text(12, TOP + row * ROW_HEIGHT + 30, `${figure(records)} records`, 'fill="#59636e" font-size="11"'),
]);
const panels = PANELS.flatMap(([title, metric], panel) => {
  const x = LEFT + panel * PANEL_WIDTH;
  const values = rows.map(({ runs }) =>
    ENGINES.map(({ engine }) => median(runs.filter((run) => run.engine === engine).map(metric))),
  );
  const scale = LONGEST_BAR / Math.max(...values.flat());
  const bars = values.flatMap((pair, row) =>
    pair.flatMap((value, i) => {
      const [y, width] = [TOP + row * ROW_HEIGHT + i * (BAR_HEIGHT + 2), Math.round(value * scale)];
      return [bar(x, y, width, ENGINES[i].colour), text(x + width + 5, y + 13, figure(value))];
    }),
  );
  return [text(x, TOP - 12, title, 'font-weight="bold"'), ...bars];
});

const [width, height] = [LEFT + PANELS.length * PANEL_WIDTH, TOP + rows.length * ROW_HEIGHT];
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">`,
  '<title>Median cost of each workload on Flink and on kafka-hdfs-sink. Shorter is better.</title>',
  '<rect width="100%" height="100%" fill="white"/>',
  ...[...legend, ...labels, ...panels],
  '</svg>\n',
];
writeFileSync(new URL('../../docs/performance.svg', import.meta.url), svg.join('\n'));
