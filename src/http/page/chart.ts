import { formatDuration } from '../../observe/humanize.js';
import type { Sample } from '../watch.js';
import { type Html, html } from './html.js';

/** The drawing's own units. CSS stretches it to its card. */
const SIZE = 1000;

export interface Point {
  readonly at: number;
  /** Undefined leaves a gap. */
  readonly value: number | undefined;
}

export interface Line {
  readonly label: string;
  readonly colour: 'first' | 'second';
  readonly points: readonly Point[];
}

/** Rows a second. Rows arrive a checkpoint at a time, so each point is the mean over `window` before it. */
export function throughput(samples: readonly Sample[], window: number): Point[] {
  let from = 0;
  return samples.slice(1).map((sample, index) => {
    while (from < index && sample.at - samples[from + 1].at >= window) from++;
    const { at, rows } = samples[from];
    return { at: sample.at, value: Math.max(0, (1000 * (sample.rows - rows)) / Math.max(1, sample.at - at)) };
  });
}

/** `950`, `1.2k`, `34M`. */
export function compact(value: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, value) * 1.0005) / 3));
  return `${Number((value / 1000 ** power).toPrecision(3))}${['', 'k', 'M', 'G', 'T'][power]}`;
}

function roundUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(2, value)));
  return unit * ([2, 3, 4, 6, 8].find((step) => step * unit >= value) ?? 10);
}

function runsOf(points: readonly Point[]): Point[][] {
  const runs: Point[][] = [[]];
  for (const point of points) {
    if (point.value === undefined) runs.push([]);
    else runs[runs.length - 1].push(point);
  }
  return runs.filter((run) => run.length > 1);
}

export function chart(title: string, unit: string, lines: readonly Line[]): Html {
  const drawn = lines.filter(({ points }) => runsOf(points).length > 0);
  const legend =
    drawn.length > 1 && drawn.map(({ label, colour }) => html`<span class="key ${colour}">${label}</span>`);
  const heading = html`<h3>${title} <small>${unit}</small><span class="legend">${legend}</span></h3>`;
  if (drawn.length === 0) return html`<div class="card">${heading}<p class="empty plot">No samples yet.</p></div>`;
  const { points } = drawn[0];
  const start = points[0].at;
  const span = Math.max(1, points[points.length - 1].at - start);
  const top = roundUp(Math.max(...drawn.flatMap((line) => line.points.map(({ value }) => value ?? 0))));
  const x = ({ at }: Point): number => Math.round((SIZE * (at - start)) / span);
  const y = ({ value = 0 }: Point): number => Math.round(SIZE * (1 - value / top));
  const shapes = drawn.flatMap((line) =>
    runsOf(line.points).map((run) => {
      const path = `M${run.map((point) => `${x(point)} ${y(point)}`).join('L')}`;
      const area = `${path}V${SIZE}H${x(run[0])}Z`;
      return html`<path class="area ${line.colour}" d="${area}"/><path class="line ${line.colour}" d="${path}"/>`;
    }),
  );
  return html`<div class="card">${heading}<div class="plot">
    <div class="y"><span>${compact(top)}</span><span>${compact(top / 2)}</span><span>0</span></div>
    <svg viewBox="0 0 ${SIZE} ${SIZE}" preserveAspectRatio="none" role="img" aria-label="${title} over time">
      <path class="rule" d="M0 0H${SIZE}M0 ${SIZE / 2}H${SIZE}M0 ${SIZE}H${SIZE}"/>${shapes}</svg>
    <div class="x"><span>${formatDuration(span)} ago</span><span>${formatDuration(span / 2)} ago</span><span>now</span></div>
  </div></div>`;
}
