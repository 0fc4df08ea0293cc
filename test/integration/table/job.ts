import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Status } from '../../../src/inspect/status-types.js';
import { type CliOptions, runCli, runOk, scratchFolder, startCli, writeJob } from '../../support/cli.js';
import { KAFKA_BROKERS, REDIS_URL, uniqueName } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { Table } from '../../support/table.js';

type Settings = { sink?: object; [key: string]: unknown };

export const BY_HOUR = { partitionBy: { hour: "DATE_FORMAT(ts, 'yyyy-MM-dd-HH')" } };
export const SEAL_BY_HOUR = { trigger: 'partition-time', timestampFormatter: 'yyyy-MM-dd-HH', delay: '1h' };

/** A time of 2024-05-20, from `03:59`. */
export const at = (time: string): string => `2024-05-20 ${time}:00`;
export const hour = (number: number): string => `hour=2024-05-20-${String(number).padStart(2, '0')}`;
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** A connector whose records are numbered as they are sent. It reads a file, and writes to a local folder by default. */
export class Job {
  readonly name = uniqueName();
  readonly input = join(scratchFolder(), `${this.name}.json`);
  readonly table: Table;
  sent = 0;
  private topic: string | undefined;

  constructor(
    private readonly settings: Settings = {},
    path = join(scratchFolder(), 'table'),
  ) {
    this.table = new Table(path, this.name);
    writeFileSync(this.input, '');
  }

  /** Reads a new topic in place of the file. */
  async onKafka(partitions: number): Promise<this> {
    this.topic = await kafka.createTopic(this.name, partitions);
    return this;
  }

  /** Each item is an event time, or more fields. */
  async send(items: readonly (string | null | object)[], partition?: number): Promise<void> {
    const values = items.map((item) =>
      JSON.stringify({ id: this.sent++, ...(item && typeof item === 'object' ? item : { ts: item }) }),
    );
    if (this.topic === undefined) return appendFileSync(this.input, `${values.join('\n')}\n`);
    await kafka.produce(
      this.topic,
      values.map((value) => ({ partition, value })),
    );
  }

  file(changes: Settings = {}): string {
    const { name, topic, settings } = this;
    return writeJob({
      name,
      source: topic ? { brokers: KAFKA_BROKERS, topics: topic } : { file: this.input },
      ...(topic && { redis: REDIS_URL }),
      schema: { id: 'INT', ts: 'TIMESTAMP(3)', text: 'STRING' },
      watermark: { column: 'ts' },
      checkpoint: { interval: '200ms' },
      ...settings,
      ...changes,
      sink: { path: this.table.path, ...BY_HOUR, ...settings.sink, ...changes.sink },
    });
  }

  start(changes?: Settings, options?: CliOptions) {
    return startCli(['run', this.file(changes)], options);
  }

  /** Runs to the end, and must succeed. */
  land(changes?: Settings, ...flags: string[]) {
    return runOk(['run', this.file(changes), '--until-end', ...flags]);
  }

  tryToLand(changes?: Settings, ...flags: string[]) {
    return runCli(['run', this.file(changes), '--until-end', ...flags]);
  }

  async status(changes?: Settings): Promise<Status> {
    return JSON.parse((await runCli(['status', this.file(changes), '--json'])).stdout);
  }

  async isCommitted(): Promise<boolean> {
    return (await this.table.committedRows()) === this.sent;
  }

  async sealed(): Promise<string[]> {
    return [...(await this.table.markers()).keys()];
  }

  /** The ids that DuckDB finds in the visible files, in order. */
  async ids(where = 'true'): Promise<number[]> {
    if ((await this.table.dataFiles()).length === 0) return [];
    const rows = await query(`SELECT id FROM ${await this.table.parquet()} WHERE ${where} ORDER BY id`);
    return rows.map(({ id }) => id as number);
  }
}
