import { findZone, UTC } from '../../base/time/zone.js';
import type { Status } from '../../inspect/status-types.js';
import { partitionName, shortTime, since } from '../../inspect/wording.js';
import { countOf, formatBytes, formatCount } from '../../observe/humanize.js';
import type { Watch } from '../watch.js';
import { chart, type Point, throughput } from './chart.js';
import { partitionGrid } from './grid.js';
import { type Html, html } from './html.js';

const LONGEST_LIST = 50;
const SMOOTHING_INTERVALS = 4;

export interface ConnectorView {
  readonly watch: Watch;
  readonly status: Status;
}

export function connectorSection(view: ConnectorView): Html {
  const { watch, status } = view;
  const { connector, times } = watch.replica.parts;
  const rates = throughput(watch.samples, SMOOTHING_INTERVALS * connector.checkpoint.interval);
  const zone = findZone(connector.sink.partitionCommit?.timeZone ?? connector.timeZone) ?? UTC;
  const replaying = new Set(status.replays.flatMap(({ partitions }) => partitions));
  const mood = watch.life === 'running' && status.problems.length > 0 ? 'needs attention' : watch.life;
  return html`<section>
    <header><h2>${status.connector}</h2><span class="pill ${mood.split(' ')[0]}">${mood}</span><code>${status.table}</code></header>
    ${status.problems.map((problem) => html`<p class="problem">${problem}</p>`)}
    <div class="tiles">${tiles(status, rates.at(-1))}</div>
    <div class="pair">${chart('Throughput', 'rows a second', [{ label: 'all', colour: 'first', points: rates }])}${lagChart(view)}</div>
    <div class="card">
      ${partitionGrid({ unsealed: status.unsealed, replaying, history: watch.history.buckets, times, zone })}
      ${unsealedTable(status, connector.sink.partitionCommit !== undefined)}
    </div>
    <div class="pair">
      <div class="stack">
        <div class="card"><h3>Replicas</h3>${replicaTable(view)}</div>
        <div class="card"><h3>Replays</h3>${replayTable(status)}</div>
      </div>
      <div class="card"><h3>Recent rejects</h3>${rejectTable(status)}</div>
    </div>
  </section>`;
}

function tiles(status: Status, rate: Point | undefined): Html[] {
  const { totals, lag, watermark, watermarkHeldBy, lastCheckpointAt, unsealed, at } = status;
  const holder = watermarkHeldBy ? `held by ${watermarkHeldBy}` : '';
  const [day, clock] = watermark ? shortTime(watermark).split(' ') : [];
  return [
    ['Throughput', rate ? formatCount(rate.value ?? 0) : '–', 'rows a second'],
    ['Lag', lag === null ? '–' : formatCount(lag), 'offsets not committed'],
    [day ? `Watermark, ${day}` : 'Watermark', clock ?? '–', holder],
    [
      'Last checkpoint',
      lastCheckpointAt ? `${since(lastCheckpointAt, at)} ago` : '–',
      `${countOf(unsealed.length, 'partition')} unsealed`,
    ],
    ['Rows landed', formatCount(totals.rows), `${formatBytes(totals.bytes)}, ${formatCount(totals.late)} late`],
    ['Rejected', formatCount(totals.rejected), 'records kept in .rejects'],
  ].map(([name, value, note]) => html`<div class="card"><h3>${name}</h3><b>${value}</b><small>${note}</small></div>`);
}

function lagChart({ watch: { samples }, status }: ConnectorView): Html {
  const isAlone = status.replicas.length <= 1;
  const all = samples.map(({ at, lag, ownLag }) => ({ at, value: lag ?? (isAlone ? ownLag : undefined) }));
  const own = samples.map(({ at, ownLag }) => ({ at, value: isAlone ? undefined : ownLag }));
  const isPartial = !isAlone && all.every(({ value }) => value === undefined);
  return chart('Lag', isPartial ? "offsets, in this replica's partitions" : 'offsets', [
    { label: 'all replicas', colour: 'first', points: all },
    { label: 'this replica', colour: 'second', points: own },
  ]);
}

function table(head: Html, rows: readonly Html[], whenEmpty: string): Html {
  if (rows.length === 0) return html`<p class="empty">${whenEmpty}</p>`;
  const rest = rows.length - LONGEST_LIST;
  return html`<div class="scroll"><table class="list">${head}${rows.slice(0, LONGEST_LIST)}</table></div>
    ${rest > 0 && html`<p class="empty">${formatCount(rest)} more are in <a href="status.json">status.json</a>.</p>`}`;
}

function unsealedTable({ unsealed }: Status, seals: boolean): Html {
  const failingFirst = unsealed.toSorted((a, b) => Number(b.state === 'failing') - Number(a.state === 'failing'));
  return table(
    html`<tr><th>Unsealed</th><th>State</th><th class="n">Rows</th><th class="wide">Why</th></tr>`,
    failingFirst.map(
      ({ partition, state, rows, heldRows, reason }) => html`<tr>
        <td><code>${partitionName(partition)}</code></td><td><span class="key ${state}">${state}</span></td>
        <td class="n">${formatCount(rows)}${heldRows > 0 && html` <small>${formatCount(heldRows)} held</small>`}</td>
        <td class="wide">${reason}</td></tr>`,
    ),
    seals ? 'No partition is waiting.' : 'This job seals no partitions: it has no sink.partitionCommit.',
  );
}

function replicaTable({ watch, status: { replicas, streams, at } }: ConnectorView): Html {
  const rowsOf = (replica: string | null): Html[] =>
    streams
      .filter((stream) => stream.replica === replica)
      .map(
        ({ name, lag, watermark, activeAt }) => html`<tr>
          <td class="inner"><code>${name}</code></td><td class="n">${lag === null ? '–' : formatCount(lag)}</td>
          <td>${shortTime(watermark)}</td><td class="n">${activeAt ? `${since(activeAt, at)} ago` : 'none'}</td></tr>`,
      );
  const heading = (name: string, note: string): Html =>
    html`<tr class="group"><td colspan="4"><b>${name}</b> <small>${note}</small></td></tr>`;
  const owned = replicas.flatMap(({ name, tasks, heardAt, isSilent }) => {
    const heard = isSilent ? `silent for ${since(heardAt, at)}` : `heard ${since(heardAt, at)} ago`;
    const own = name === watch.replica.parts.name ? 'this replica, ' : '';
    return [heading(name, `${own}${countOf(tasks, 'task')}, ${heard}`), ...rowsOf(name)];
  });
  const others = rowsOf(null);
  return table(
    html`<tr><th>Kafka partition</th><th class="n">Lag</th><th>Watermark</th><th class="n">Last record</th></tr>`,
    [...owned, ...(others.length > 0 ? [heading('Quiet', 'no live replica has committed these'), ...others] : [])],
    'None has begun.',
  );
}

function rejectTable({ recentRejects, at }: Status): Html {
  const rows = recentRejects.map(
    (reject) => html`<tr><td class="wide">${reject.reason}</td><td><code>${reject.place}</code></td>
      <td class="n">${since(reject.at, at)} ago</td></tr>`,
  );
  return table(html``, rows, 'None.');
}

function replayTable({ replays }: Status): Html {
  const rows = replays.map(
    ({ id, title, summary }) => html`<tr><td><code>${id}</code></td>
      <td class="wide">${summary}<br><small><code>${title}</code></small></td></tr>`,
  );
  return table(html``, rows, 'None is under way.');
}
