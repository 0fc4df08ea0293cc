import type { Produced } from '../support/kafka.js';

export type Options = Record<string, string>;

/** Builds the WITH clauses of one engine's copy of a job. */
export interface Tables {
  kafka(options?: Options): string;
  /** `name` is the table's folder. */
  files(options: Options, name?: string): string;
}

/** A bounded Flink SQL job, which both engines run from the same topic. */
export interface Job {
  readonly name: string;
  readonly records: readonly Produced[];
  /** The zone of the JVM, and our TZ. The default is UTC. */
  readonly processZone?: string;
  /** Files that are there before it starts, by their paths below the tables' folder. */
  readonly existing?: Record<string, string>;
  /** Each engine's rows, for a job that pins down where we differ on purpose. */
  readonly differs?: { readonly flink: string[]; readonly ours: string[] };
  sql(tables: Tables): string;
}

export function jsonRecords(rows: readonly unknown[]): string[] {
  return rows.map((row) => JSON.stringify(row));
}

function withClause(options: Options): string {
  const pairs = Object.entries(options).map(([key, value]) => `'${key}' = '${value.replaceAll("'", "''")}'`);
  return `WITH (${pairs.join(', ')})`;
}

export function scriptOf(job: Job, brokers: string, topic: string, folder: string): string {
  return job.sql({
    kafka: (options = { format: 'json' }) =>
      withClause({
        connector: 'kafka',
        topic,
        'properties.bootstrap.servers': brokers,
        'properties.group.id': topic,
        'scan.startup.mode': 'earliest-offset',
        'scan.bounded.mode': 'latest-offset',
        ...options,
      }),
    files: (options, name = 'table') =>
      withClause({ connector: 'filesystem', path: `file://${folder}/${name}`, ...options }),
  });
}
