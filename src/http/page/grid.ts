import { groupBy, sumOf } from '../../base/lists.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import type { Zone } from '../../base/time/zone.js';
import type { PartitionStatus } from '../../inspect/status-types.js';
import { partitionName } from '../../inspect/wording.js';
import { countOf } from '../../observe/humanize.js';
import type { BucketTimes } from '../../route/router.js';
import type { SealedBucket } from '../seal-history.js';
import { compact } from './chart.js';
import { type Html, html } from './html.js';

const HOUR_MS = 3_600_000;
const HOURS = Array.from({ length: 24 }, (_, hour) => hour);
const DAYS = 7;
const TOLD_IN_A_CELL = 6;

/** The most urgent is first, and colours a cell that has several partitions. */
const LOOKS = {
  failing: 'failing',
  replaying: 'replaying',
  late: 'late rows, not sealed yet',
  open: 'open',
  resealed: 'sealed again after late rows',
  sealed: 'sealed',
};
type Look = keyof typeof LOOKS;

interface Spot {
  readonly name: string;
  /** On the wall clock. */
  readonly wall: number;
  readonly look: Look;
  readonly rows: number;
  readonly note: string;
}

export interface GridInput {
  readonly unsealed: readonly PartitionStatus[];
  /** Those that a replay has yet to rebuild. */
  readonly replaying: ReadonlySet<string>;
  readonly history: ReadonlyMap<string, SealedBucket>;
  /** Without them, a partition is placed by when it first got rows. */
  readonly times?: BucketTimes;
  readonly zone: Zone;
}

function spotsOf({ unsealed, replaying, history, times, zone }: GridInput): Spot[] {
  const open = new Map(unsealed.map((each) => [each.partition, each]));
  return [...new Set([...open.keys(), ...replaying, ...history.keys()])].sort().flatMap((name): Spot[] => {
    const [now, past] = [open.get(name), history.get(name)];
    const start = times ? times.startOf(name) : (past?.firstAt ?? Date.parse(now?.openedAt ?? ''));
    if (start === undefined || Number.isNaN(start)) return [];
    const spot = { name, wall: zone.toWall(start), rows: Math.max(past?.rows ?? 0, now?.rows ?? 0) };
    if (now) return [{ ...spot, look: now.state === 'holding' ? 'open' : now.state, note: now.reason }];
    if (replaying.has(name)) return [{ ...spot, look: 'replaying', note: 'waits to be replayed' }];
    if (past?.sealedAt === undefined) return [];
    return times && past.lateRows > 0
      ? [{ ...spot, look: 'resealed', note: `sealed again after ${countOf(past.lateRows, 'late row')}` }]
      : [{ ...spot, look: 'sealed', note: 'sealed' }];
  });
}

function cell(spots: readonly Spot[] | undefined, width: number): Html {
  if (!spots) return html`<td></td>`;
  const byUrgency = Object.keys(LOOKS).flatMap((look) => spots.filter((spot) => spot.look === look));
  const told = byUrgency
    .slice(0, TOLD_IN_A_CELL)
    .map(({ name, rows, note }) => `${partitionName(name)}, ${countOf(rows, 'row')}: ${note}`);
  if (spots.length > told.length) told.push(`and ${spots.length - told.length} more`);
  const rows = compact(Number(sumOf(spots, (spot) => spot.rows).toPrecision(2)));
  return html`<td class="${byUrgency[0].look}" colspan="${width}" title="${told.join('\n')}">${rows}</td>`;
}

/** The latest days that have partitions, by hour. A table of whole days gets one cell for each. */
export function partitionGrid(input: GridInput): Html {
  const spots = spotsOf(input);
  const isDaily =
    input.times !== undefined && spots.length > 1 && spots.every(({ wall }) => wall % MILLIS_PER_DAY === 0);
  const days = [...groupBy(spots, ({ wall }) => Math.floor(wall / MILLIS_PER_DAY))].sort(([a], [b]) => a - b);
  const rows = days.slice(-DAYS).map(([day, ofDay]) => {
    const byHour = groupBy(ofDay, ({ wall }) => Math.floor((wall - day * MILLIS_PER_DAY) / HOUR_MS));
    const cells = isDaily ? cell(ofDay, HOURS.length) : HOURS.map((hour) => cell(byHour.get(hour), 1));
    return html`<tr><th scope="row">${new Date(day * MILLIS_PER_DAY).toISOString().split('T')[0]}</th>${cells}</tr>`;
  });
  const legend = Object.entries(LOOKS).map(([look, label]) => html`<span class="key ${look}">${label}</span>`);
  const hours = HOURS.map((hour) => html`<th scope="col">${String(hour).padStart(2, '0')}</th>`);
  const placing = input.times ? 'partition time' : 'time of first commit';
  return html`<h3>Partitions <small>rows by ${placing}, ${input.zone.id}</small><span class="legend">${legend}</span></h3>
    ${rows.length > 0 && html`<div class="scroll"><table class="grid"><tr><th></th>${hours}</tr>${rows}</table></div>`}`;
}
