import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import type { TestContext } from 'node:test';
import type { Status } from '../../src/inspect/status-types.js';
import type { VerifyReport } from '../../src/inspect/verify/verify-text.js';
import { LOOPBACK } from '../../tools/cluster/host.js';
import { type CliProcess, runCli, runOk } from './cli.js';
import { KAFKA_BROKERS, REDIS_URL, uniqueName, WEBHDFS_URL } from './cluster.js';

export const hourFolder = (hour: number) => `dt=2024-05-20/hour=${String(hour).padStart(2, '0')}`;

/** `count` JSON records dated within that hour. */
export function orders(hour: number, count: number, more: object = {}): string[] {
  const at = `2024-05-20 ${String(hour).padStart(2, '0')}:30:00`;
  return Array.from({ length: count }, (_, id) => JSON.stringify({ id, shop: 'a', at, ...more }));
}

/** A connector from the topic `name` to hourly Parquet on the standard cluster. */
export function ordersJob(name: string, sink: object = {}, top: object = {}) {
  return {
    name,
    source: { brokers: KAFKA_BROKERS, topics: [name], format: 'json' },
    schema: { id: 'INT', shop: 'STRING', at: 'TIMESTAMP(3)' },
    watermark: { column: 'at', delay: '0s' },
    sink: {
      path: `${WEBHDFS_URL}/${uniqueName()}`,
      format: 'parquet',
      partitionBy: { dt: "DATE_FORMAT(`at`, 'yyyy-MM-dd')", hour: "DATE_FORMAT(`at`, 'HH')" },
      partitionCommit: { trigger: 'partition-time', timestampPattern: '$dt $hour:00:00', delay: '1h' },
      ...sink,
    },
    checkpoint: { interval: '300ms' },
    redis: REDIS_URL,
    ...top,
  };
}

export async function statusOf(job: string): Promise<Status> {
  return JSON.parse((await runOk(['status', job, '--json'])).stdout);
}

export async function verifyOf(job: string, ...flags: string[]): Promise<VerifyReport> {
  const { code, stdout, stderr } = await runCli(['verify', job, '--json', ...flags]);
  assert.notEqual(stdout, '', stderr);
  const report = JSON.parse(stdout);
  assert.equal(code, report.ok ? 0 : 1);
  return report;
}

/** Where a replica with `http: 127.0.0.1:0` says that it listens. */
export function siteOf(replica: CliProcess): Promise<string> {
  return replica.until('it serves', () => /"url":"([^"]+)\/"/.exec(replica.stderr)?.[1]);
}

export async function statusAt(site: string): Promise<Status[]> {
  return (await fetch(`${site}/status.json`)).json() as Promise<Status[]>;
}

/** The host:port of a server that hangs up on everyone, until the test ends. */
export async function deadServer(t: TestContext): Promise<string> {
  const server = createServer((socket) => socket.resetAndDestroy());
  await new Promise<void>((resolve) => server.listen(0, LOOPBACK, resolve));
  t.after(() => server.close());
  return `${LOOPBACK}:${(server.address() as { port: number }).port}`;
}
