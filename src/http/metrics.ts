import { groupBy, sumOf } from '../base/lists.js';
import { parsePartitionKey } from '../base/records.js';
import type { Status } from '../inspect/status-types.js';
import type { Activity } from '../replica/activity.js';
import type { Watch } from './watch.js';

const PREFIX = 'kafka_hdfs_sink_';
/** A pattern can match any number of topics, so those past this many share one series. */
const MAX_TOPICS = 100;
const OTHER_TOPICS = '(other)';
const OWN_LABELS = ['connector', 'topic', 'state', 'le', 'quantile'];
const UNSEALED_STATES = ['open', 'late', 'failing', 'replaying', 'holding'];

type Labels = Readonly<Record<string, string>>;
type Series = { readonly value: number; readonly labels?: Labels; readonly suffix?: string };

export interface Reading {
  readonly watch: Watch;
  readonly activity: Activity;
  readonly status: Status;
}

interface Metric {
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'summary';
  readonly help: string;
  /** Null or undefined leaves the series out, which is how Prometheus says unknown. */
  read(reading: Reading): number | null | undefined | readonly Series[];
}

const counter = (name: string, help: string, read: (activity: Activity) => number): Metric => ({
  name: `${name}_total`,
  type: 'counter',
  help: `${help}, by this replica.`,
  read: ({ activity }) => read(activity),
});

const gauge = (name: string, help: string, read: Metric['read']): Metric => ({ name, type: 'gauge', help, read });

/** Every replica reports these for the whole connector, once it has read the ledger. */
const shared = (name: string, help: string, read: (status: Status) => ReturnType<Metric['read']>): Metric =>
  gauge(name, help, ({ watch, status }) => (watch.life === 'running' ? read(status) : undefined));

const secondsSince = (time: string | null | undefined, { at }: Status): number | undefined =>
  time ? (Date.parse(at) - Date.parse(time)) / 1000 : undefined;

export const METRICS: readonly Metric[] = [
  gauge('up', '1 while the connector runs in this process.', ({ watch }) => Number(watch.life === 'running')),
  gauge('stuck_tasks', 'Tasks that are silent although no server is failing.', ({ watch }) => watch.stuck.length),
  gauge('buffered_bytes', 'Rows held in memory.', ({ activity }) => sumOf(activity.tasks.values(), (t) => t.heldBytes)),
  gauge('memory_budget_bytes', 'The budget for those rows.', ({ watch }) => watch.replica.parts.connector.memory),
  counter('rows', 'Rows committed', ({ tally }) => tally.rows),
  counter('written_bytes', 'Bytes of data files committed, before merges', ({ bytes }) => bytes),
  counter('files', 'Data files committed, before merges', ({ files }) => files),
  counter('rejected_records', 'Bad records stored', ({ tally }) => tally.rejected),
  counter('tombstones', 'Records without a value passed over', ({ tally }) => tally.tombstones),
  counter('filtered_records', 'Records filtered out', ({ tally }) => tally.filtered),
  counter('late_rows', 'Rows committed to a partition no later than a sealed one', ({ lateRows }) => lateRows),
  counter('future_rows', 'Rows committed that were dated too far ahead to move the watermark', (a) => a.tally.future),
  counter('refused_checkpoints', 'Checkpoints lost to a rival or a rebalance', ({ rollbacks }) => rollbacks),
  {
    name: 'checkpoint_duration_seconds',
    type: 'summary',
    help: "From a checkpoint's barrier until its rows are in place, in this replica.",
    read: ({ activity }) => [
      { suffix: '_sum', value: activity.totalCheckpointMs / 1000 },
      { suffix: '_count', value: activity.checkpoints },
    ],
  },
  gauge('kafka_up', '1 if Kafka told its end offsets.', ({ watch }) =>
    watch.life === 'running' ? Number(watch.isKafkaUp) : undefined,
  ),
  shared('lag_offsets', 'Offsets in Kafka that are not committed. Absent while Kafka is away.', lagByTopic),
  shared('watermark_age_seconds', 'The clock less the watermark.', (s) => secondsSince(s.watermark, s)),
  shared('checkpoint_age_seconds', 'Since any replica last committed.', (s) => secondsSince(s.lastCheckpointAt, s)),
  shared('unsealed_partitions', 'Partitions that wait for a seal or a merge.', ({ unsealed }) =>
    UNSEALED_STATES.map((state) => ({ labels: { state }, value: sumOf(unsealed, (p) => Number(p.state === state)) })),
  ),
  shared('oldest_unsealed_age_seconds', 'Since the oldest of those was opened.', (status) =>
    status.unsealed.reduce((most, { openedAt }) => Math.max(most, secondsSince(openedAt, status) ?? 0), 0),
  ),
  shared('held_rows', 'Committed rows that wait for a merge.', (s) => sumOf(s.unsealed, ({ heldRows }) => heldRows)),
  shared('replicas', 'Live replicas.', ({ replicas }) => replicas.filter(({ isSilent }) => !isSilent).length),
  shared('replays', 'Replays under way.', ({ replays }) => replays.length),
];

function lagByTopic({ streams }: Status): Series[] {
  const known = streams.filter(({ lag }) => lag !== null);
  const topicOf = ({ name }: { name: string }): string => parsePartitionKey(name).topic;
  const named = new Set([...new Set(known.map(topicOf))].slice(0, MAX_TOPICS));
  return [...groupBy(known, (stream) => (named.has(topicOf(stream)) ? topicOf(stream) : OTHER_TOPICS))].map(
    ([topic, group]) => ({ labels: { topic }, value: sumOf(group, ({ lag }) => lag ?? 0) }),
  );
}

/** A user's label that has one of our names is renamed, as Prometheus itself does. */
function labelsOf({ watch }: Reading): Labels {
  const { name, labels } = watch.replica.parts.connector;
  const renamed = Object.entries(labels).map(([key, value]) => [
    OWN_LABELS.includes(key) ? `exported_${key}` : key,
    value,
  ]);
  return { connector: name, ...Object.fromEntries(renamed) };
}

function labelText(labels: Labels): string {
  const quote = (value: string): string => value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return Object.entries(labels)
    .map(([key, value]) => `${key}="${quote(value)}"`)
    .join(',');
}

function family(name: string, type: string, help: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...lines];
}

function processLines(): string[] {
  const { user, system } = process.cpuUsage();
  const metrics = [
    ['process_resident_memory_bytes', 'gauge', 'Resident memory of all threads.', process.memoryUsage.rss()],
    ['process_cpu_seconds_total', 'counter', 'User and system CPU time.', (user + system) / 1e6],
    ['process_start_time_seconds', 'gauge', 'The start, since the epoch.', Math.round(performance.timeOrigin / 1000)],
  ] as const;
  return metrics.flatMap(([name, type, help, value]) => family(name, type, help, [`${name} ${value}`]));
}

/** Prometheus's text format, version 0.0.4. */
export function metricsText(readings: readonly Reading[]): string {
  const lines = METRICS.flatMap(({ name, type, help, read }) => {
    const samples = readings.flatMap((reading) => {
      const found = read(reading) ?? [];
      const series: readonly Series[] = typeof found === 'number' ? [{ value: found }] : found;
      return series.map(
        ({ value, labels, suffix = '' }) =>
          `${PREFIX}${name}${suffix}{${labelText({ ...labelsOf(reading), ...labels })}} ${value}`,
      );
    });
    return family(PREFIX + name, type, help, samples);
  });
  return `${[...lines, ...processLines()].join('\n')}\n`;
}
