import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRetryable } from '../../src/base/errors.js';
import type { Storage } from '../../src/storage/storage.js';
import { type CliOptions, scratchFolder, startCli, until, writeJob } from './cli.js';
import { query, sqlText } from './duckdb.js';

const ROWS_A_DAY = 500;

/** Runs `work` until it gets past passing faults, as a job would. */
export async function patiently<T>(work: () => Promise<T>): Promise<T> {
  const attempt = () =>
    work().then(
      (value) => ({ value }),
      (error) => (isRetryable(error) ? undefined : Promise.reject(error)),
    );
  return (await until('HDFS serves', attempt)).value;
}

const dayName = (day: number) => `2024-05-${10 + day}`;

/** A job that follows a growing file into daily Parquet partitions. `table` is the test's own view of them. */
export function startHdfsJob(sink: object, table: Storage, options?: CliOptions) {
  const folder = scratchFolder();
  const file = join(folder, 'rows.jsonl');
  writeFileSync(file, '');
  const job = writeJob({
    name: 'job',
    source: { file, format: 'json' },
    schema: { id: 'INT', at: 'TIMESTAMP(3)' },
    watermark: { column: 'at', delay: '0s' },
    sink: {
      ...sink,
      format: 'parquet',
      partitionBy: { dt: "DATE_FORMAT(`at`, 'yyyy-MM-dd')" },
      partitionCommit: {
        trigger: 'partition-time',
        timestampPattern: '$dt 00:00:00',
        delay: '1d',
        policies: ['success-file'],
      },
    },
    checkpoint: { interval: '300ms' },
    parallelism: 2,
  });
  const cli = startCli(['run', job], options);
  let days = 0;
  return {
    cli,
    addDay(): void {
      const line = (row: number) => `{"id":${days * ROWS_A_DAY + row},"at":"${dayName(days)} 12:00:00"}\n`;
      appendFileSync(file, Array.from({ length: ROWS_A_DAY }, (_, row) => line(row)).join(''));
      days++;
    },
    /** Waits until the last day but one is sealed. */
    sealed: () => cli.until('a day is sealed', () => patiently(() => table.stat(`dt=${dayName(days - 2)}/_SUCCESS`))),
    /** Stops the job, and has DuckDB check that each row is there once. */
    async finish(): Promise<void> {
      const { code, stderr } = await cli.stop();
      assert.equal(code, 0, stderr);
      for (let day = 0; day < days; day++) {
        const partition = `dt=${dayName(day)}`;
        for (const { name } of (await table.list(partition)) ?? []) {
          writeFileSync(join(folder, name), (await table.read(`${partition}/${name}`)) as Buffer);
        }
      }
      const found = await query(
        `SELECT count(*)::INT AS rows, count(DISTINCT id)::INT AS ids FROM ${sqlText(`${folder}/*.parquet`)}`,
      );
      assert.deepEqual(found, [{ rows: days * ROWS_A_DAY, ids: days * ROWS_A_DAY }]);
    },
  };
}
