import assert from 'node:assert/strict';
import { join } from 'node:path';
import { crc32c } from '@node-rs/crc32';
import { createRetry } from '../../src/base/retry.js';
import { silentLogger } from '../../src/base/runtime.js';
import { Attempts } from '../../src/commit/attempts.js';
import { uploadWhole } from '../../src/commit/confirm.js';
import type { Checkpoint } from '../../src/commit/core/entry.js';
import { dataFileName, rejectFilePath, stagingFolder } from '../../src/commit/core/names.js';
import { EMPTY_TALLY, storedOffset } from '../../src/commit/core/state.js';
import { LedgerFiles } from '../../src/commit/ledger-files.js';
import { LedgerReader } from '../../src/commit/ledger-reader.js';
import { noMirror } from '../../src/commit/mirror.js';
import { openOrCreateLedger } from '../../src/commit/open-ledger.js';
import { connectorSchema } from '../../src/config/schema/connector.js';
import { readStatus } from '../../src/inspect/status.js';
import { type VerifyOptions, verify } from '../../src/inspect/verify/verify.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import { Upkeep } from '../../src/partition-commit/upkeep.js';
import { createBucketTimes } from '../../src/route/create.js';
import type { Source } from '../../src/source/source.js';
import { openStorage } from '../../src/storage/open.js';
import type { Storage } from '../../src/storage/storage.js';
import { formatOfLayout, openPipeline } from '../../src/task/pipeline.js';
import { encodeReject } from '../../src/task/reject-line.js';
import { scratchFolder } from './cli.js';

export const START = Date.UTC(2024, 4, 20, 6);
export const MINUTE = 60_000;
export const hour = (number: number) => `dt=2024-05-20/hour=0${number}`;
export const timeOf = (hours: number, minutes = 0) => Date.UTC(2024, 4, 20, hours, minutes);

export interface Step {
  partition?: number;
  /** Rows by bucket. */
  rows?: Record<string, number>;
  held?: boolean;
  /** A reason for each. */
  rejects?: string[];
  tombstones?: number;
  filtered?: number;
  gaps?: number;
  watermark?: number;
  /** Changes the entry, as a bug would. */
  tamper?(checkpoint: Checkpoint): Checkpoint;
}

/** A storage that awaits `before` ahead of each call. */
export function interrupted(storage: Storage, before: (method: string, path: string) => unknown): Storage {
  return new Proxy(storage, {
    get(target, method: string) {
      const member = target[method as keyof Storage];
      if (typeof member !== 'function') return member;
      const call = member.bind(target) as (...args: unknown[]) => unknown;
      if (method === 'create') return call;
      return async (...args: unknown[]) => {
        await before(method, args[0] as string);
        return call(...args);
      };
    },
  });
}

/** A local table whose checkpoints a test dictates. The ledger, merges and seals are the real ones; the clock and Kafka are not. */
export async function scriptedTable(settings: Record<string, unknown> = {}, sink: object = {}) {
  const folder = join(scratchFolder(), 'table');
  const connector = connectorSchema.parse({
    name: 'orders',
    source: { brokers: 'localhost:9092', topics: 'orders', format: 'json' },
    schema: { id: 'INT', ts: 'TIMESTAMP(3)' },
    watermark: { column: 'ts' },
    sink: {
      path: folder,
      format: 'json',
      partitionBy: { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')", hour: "DATE_FORMAT(ts, 'HH')" },
      partitionCommit: { trigger: 'partition-time', timestampPattern: '$dt $hour:00:00', delay: '1h' },
      ...sink,
    },
    ...settings,
  });
  const clock = { now: START };
  const runtime = { ...systemRuntime(silentLogger), now: () => clock.now };
  const retry = createRetry(runtime, () => false);
  const hooks = { beforeWriterCall: (_method: string, _path: string): unknown => undefined };
  const storage = await openStorage(connector.sink, { log: silentLogger, exclusive: true });
  const writerStorage = interrupted(storage, (method, path) => hooks.beforeWriterCall(method, path));
  const options = { mirror: noMirror, retry, runtime, pageCapacity: 7, beforeCreate: async () => {} };
  const ledger = await openOrCreateLedger(new LedgerFiles(writerStorage, connector.name, runtime), options);
  const attempts = new Attempts(ledger, runtime, 0, 'host-a:1');
  const times = await createBucketTimes(connector);
  const { layout } = await openPipeline(connector);

  const kafka = { id: 'first', earliest: [0, 0], ends: [0, 0], fault: undefined as Error | undefined };
  const source = {
    topics: async () =>
      kafka.fault ? Promise.reject(kafka.fault) : [{ name: 'orders', id: kafka.id, partitionCount: 2 }],
    bounds: async () =>
      kafka.ends.map((end, partition) => ({ topic: 'orders', partition, earliest: kafka.earliest[partition], end })),
  } as unknown as Source;
  const topics = [{ name: 'orders', id: kafka.id, offsets: [0, 0] }];
  const begun = await attempts.begin({
    role: 'task',
    task: 0,
    lease: 2 * MINUTE,
    buckets: [],
    layout,
    topics,
    marker: '_SUCCESS',
  });
  assert.ok(!begun.refusal);
  const { attempt } = begun;
  let fileCount = 0;

  async function stage(text: string) {
    const staged = `${stagingFolder(attempt)}/${runtime.uniqueId()}`;
    await uploadWhole(storage, staged, [Buffer.from(text)]);
    return { staged, length: Buffer.byteLength(text), crc: crc32c(text) };
  }

  async function commit({
    partition = 0,
    rows = {},
    rejects = [],
    tombstones = 0,
    filtered = 0,
    gaps = 0,
    ...step
  }: Step) {
    const stream = `orders/${partition}/${kafka.id}`;
    const from = storedOffset(ledger.state, stream);
    let to = from;
    const take = (records: number) => {
      to += records;
      return [{ stream, from: to - records, to, records, digest: 0 }];
    };
    const data = [];
    for (const [bucket, count] of Object.entries(rows)) {
      const name = dataFileName({ prefix: 'part', task: 0, attempt, suffix: '.json' }, fileCount++);
      const text = Array.from({ length: count }, (_, row) => `{"id":${to + row},"ts":null}\n`).join('');
      data.push({ ...(await stage(text)), bucket, name, layout: layout.id, rows: count, spans: take(count) });
    }
    const landed = to - from;
    const record = {
      topic: 'orders',
      partition,
      topicId: kafka.id,
      timestamp: 0,
      timestampType: 'CreateTime' as const,
    };
    const bytes = { leaderEpoch: 0, key: null, value: Buffer.alloc(rejects.length === 1 ? 100_000 : 1), headers: [] };
    const lines = rejects.map((reason, index) => encodeReject({ ...record, ...bytes, reason, offset: to + index }));
    const path = rejectFilePath(connector.name, clock.now, runtime.uniqueId());
    const rejectFiles = lines.length > 0 ? [{ ...(await stage(lines.join(''))), path, spans: take(lines.length) }] : [];
    to += tombstones + filtered + gaps;
    const tally = { ...EMPTY_TALLY, landed, rows: landed, rejected: rejects.length, tombstones, filtered };
    const checkpoint: Checkpoint = {
      kind: 'checkpoint',
      attempt,
      ranges: [{ stream, from, to, watermark: step.watermark, ...tally }],
      files: step.held ? [] : data,
      pieces: step.held ? data : [],
      rejects: rejectFiles,
      opens: true,
      lateRows: 0,
    };
    kafka.ends[partition] = Math.max(kafka.ends[partition], to);
    assert.equal((await ledger.append(step.tamper?.(checkpoint) ?? checkpoint)).refusal, undefined);
    return { paths: data.map((file) => (step.held ? file.staged : `${file.bucket}/${file.name}`)), rejectPath: path };
  }

  const seal = (buckets: string[], policies: Parameters<typeof Upkeep.run>[0]['policies'] = []) =>
    Upkeep.run({ connector, ledger, attempts, runtime, times, policies, formatOf: formatOfLayout }, buckets, () => ({
      now: clock.now,
      watermark: 0,
      sealAll: true,
    }));

  /** As another process would see the ledger. */
  const openReader = async (through = storage) =>
    (await LedgerReader.open(new LedgerFiles(through, connector.name, runtime), noMirror, retry)) as LedgerReader;

  return {
    ...{
      connector,
      folder,
      storage,
      ledger,
      attempts,
      runtime,
      clock,
      kafka,
      source,
      times,
      hooks,
      commit,
      seal,
      openReader,
    },
    at: (path: string) => join(folder, path),
    verify: async (more: Partial<VerifyOptions> = {}) =>
      verify({ reader: await openReader(), runtime, source, deep: { formatOf: formatOfLayout }, ...more }),
    status: async () => readStatus({ connector, times, table: 'table', reader: await openReader(), source, runtime }),
  };
}

export type ScriptedTable = Awaited<ReturnType<typeof scriptedTable>>;
