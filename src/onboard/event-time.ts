import type { Records } from '../base/records.js';
import type { TimeValue } from '../base/value.js';
import type { DryRun } from './dry-run.js';

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const DELAYS = [
  ['5s', 5 * SECOND],
  ['1min', MINUTE],
  ['10min', 10 * MINUTE],
  ['1h', HOUR],
  ['6h', 6 * HOUR],
  ['1d', 24 * HOUR],
] as const;
/** A column that is null or far out of order in more rows than this is not when the events happened. */
const STRAY_SHARE = 0.02;
/** Below this, hourly folders would hold only tiny files. */
const HOURLY_ROWS = 1000;
/** The best first. */
const LIKELY_NAMES = [/event|occur/i, /^@?(ts|time|timestamp)$|log/i, /creat/i, /./];

/** A time for each row of each Kafka partition, in offset order. NaN is a null. */
type Series = readonly (readonly number[])[];

export interface EventTime {
  /** Undefined for the Kafka record's timestamp. */
  readonly column: string | undefined;
  readonly delay: string;
  readonly isHourly: boolean;
}

function judge(series: Series, column: string | undefined): EventTime | undefined {
  const lags = series.flatMap((times) => {
    const known = times.filter((time) => !Number.isNaN(time));
    // A lone time far ahead must not make all that follow it look late, so two must have passed.
    let [newest, passed] = [-Infinity, -Infinity];
    return known.map((time) => {
      passed = Math.max(passed, Math.min(newest, time));
      newest = Math.max(newest, time);
      return Math.max(0, passed - time);
    });
  });
  const all = series.flat();
  const usual = lags.sort((a, b) => a - b)[Math.ceil((1 - STRAY_SHARE) * all.length) - 1];
  const delay = DELAYS.find(([, millis]) => usual <= millis);
  if (!delay) return undefined;
  const sorted = all.filter((time) => !Number.isNaN(time)).sort((a, b) => a - b);
  const middleHalf = sorted[Math.floor(0.75 * sorted.length)] - sorted[Math.floor(0.25 * sorted.length)];
  return { column, delay: delay[0], isHourly: sorted.length / 2 >= (HOURLY_ROWS * middleHalf) / HOUR };
}

function seriesOf({ rows }: DryRun, column: number): Series {
  const series = new Map<string, number[]>();
  for (const { record, values } of rows) {
    const partition = record.split(':')[0];
    if (!series.has(partition)) series.set(partition, []);
    series.get(partition)?.push((values[column] as TimeValue | null)?.millis ?? Number.NaN);
  }
  return [...series.values()];
}

/** The timestamp column that is nearly always there and nearly in order, preferring the likeliest name. */
export function columnEventTime(run: DryRun): EventTime | undefined {
  const rank = ({ column = '' }: EventTime): number => LIKELY_NAMES.findIndex((pattern) => pattern.test(column));
  const candidates = run.schema.flatMap(
    ({ name, type }, i) => (type.kind.startsWith('TIMESTAMP') && judge(seriesOf(run, i), name)) || [],
  );
  return candidates.sort((a, b) => rank(a) - rank(b))[0];
}

export function kafkaEventTime(sample: readonly Records[]): EventTime | undefined {
  return judge(
    sample.map(({ timestamps }) => [...timestamps].map((time) => (time < 0 ? Number.NaN : time))),
    undefined,
  );
}
