import { sqlTime } from '../../tools/sample/orders.js';
import { runOk, writeJob } from './cli.js';
import { KAFKA_BROKERS, REDIS_URL, uniqueHdfsPath, uniqueName } from './cluster.js';
import { query } from './duckdb.js';
import { kafka } from './kafka.js';
import { Table } from './table.js';

export const hourFolder = (hour: number): string => `dt=2024-05-20/hour=${String(hour).padStart(2, '0')}`;

/** An hourly table of prices in cents, whose job file can be varied. */
export class EventsJob {
  readonly name = uniqueName('events');
  readonly table = new Table(uniqueHdfsPath(), this.name);
  sent = 0;

  static async create(): Promise<EventsJob> {
    const job = new EventsJob();
    await kafka.createTopic(job.name, 2);
    return job;
  }

  /** `amount` is the expression that a replay corrects. */
  file({ amount = 'cents / 100', source = {}, sink = {}, schema = {}, ...rest } = {}): string {
    return writeJob({
      name: this.name,
      source: { brokers: KAFKA_BROKERS, topics: this.name, ...source },
      schema: { id: 'INT', cents: 'INT', ts: 'TIMESTAMP(3)', amount: { as: amount }, ...schema },
      watermark: { column: 'ts' },
      sink: {
        path: this.table.path,
        format: 'parquet',
        partitionBy: { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')", hour: "DATE_FORMAT(ts, 'HH')" },
        partitionCommit: { trigger: 'partition-time', timestampPattern: '$dt $hour:00:00', delay: '1h' },
        ...sink,
      },
      checkpoint: { interval: '500ms' },
      redis: REDIS_URL,
      ...rest,
    });
  }

  /** Each record costs 100 times its id. `change` may spoil some. */
  async send(hour: number, count: number, change = (record: object): object => record): Promise<void> {
    const ts = sqlTime(Date.UTC(2024, 4, 20, hour, 30));
    const first = this.sent;
    this.sent += count;
    const records = Array.from({ length: count }, (_, i) => ({ id: first + i, cents: 100 * (first + i), ts }));
    await kafka.produce(
      this.name,
      records.map((record) => JSON.stringify(change(record))),
    );
  }

  /** What DuckDB finds. `right` counts the rows with the right amount in the right hour. */
  async count(): Promise<{ rows: number; ids: number; right: number }> {
    const [counts] = await query(`
      SELECT count(*)::INT AS rows, count(DISTINCT id)::INT AS ids,
             count(*) FILTER (amount = id AND strftime(ts, '%H') = "hour")::INT AS "right"
      FROM ${await this.table.parquet()}`);
    return counts as never;
  }

  async revisions(): Promise<number[]> {
    return [...(await this.table.markers()).values()].map(({ revision }) => revision);
  }

  land(file: string, ...flags: string[]) {
    return runOk(['run', file, '--until-end', ...flags]);
  }
}
