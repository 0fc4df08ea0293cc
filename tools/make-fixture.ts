// Writes test/fixtures/table-v<N>.json: a small table and its Redis keys, made by the real commands.
// It needs `npm run cluster -- redis`.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { createRetry } from '../src/base/retry.js';
import { silentLogger } from '../src/base/runtime.js';
import { LEDGER_VERSION } from '../src/commit/core/encoding.js';
import { LedgerFiles } from '../src/commit/ledger-files.js';
import { noMirror } from '../src/commit/mirror.js';
import { openOrCreateLedger } from '../src/commit/open-ledger.js';
import { systemRuntime } from '../src/observe/system-runtime.js';
import { keyPrefix } from '../src/redis/connect.js';
import { runOk, scratchFolder } from '../test/support/cli.js';
import { REDIS_URL } from '../test/support/cluster.js';
import { Table } from '../test/support/table.js';

/** Small, so that the ledger has several snapshots. */
const PAGE_CAPACITY = 12;

const JOB = `name: fixture
source: { file: input.jsonl }
schema: { id: INT, note: NOTE_TYPE, ts: TIMESTAMP(3) }
watermark: { column: ts }
sink:
  path: table
  writeMode: overwrite
  columns: { id: id, ts: ts }
  partitionBy: { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')" }
  compaction: {}
  partitionCommit: { trigger: partition-time, delay: 1d }
`;

const target = new URL(`../test/fixtures/table-v${LEDGER_VERSION}.json`, import.meta.url);
if (existsSync(target)) throw new Error(`Version ${LEDGER_VERSION} has its fixture, and a fixture never changes.`);

const folder = scratchFolder();
const table = new Table(join(folder, 'table'), 'fixture');
const command = (name: string, ...flags: string[]) =>
  runOk([name, 'job.yaml', '--redis', REDIS_URL, ...flags], { cwd: folder });
const line = (id: number, day: number, note?: string) => JSON.stringify({ id, note, ts: `2024-05-0${day} 12:00:00` });

const uri = await table.use(async (storage) => {
  const runtime = systemRuntime(silentLogger);
  const options = { mirror: noMirror, retry: createRetry(runtime, () => false), runtime, beforeCreate: async () => {} };
  const ledger = await openOrCreateLedger(new LedgerFiles(storage, 'fixture', runtime), {
    ...options,
    pageCapacity: PAGE_CAPACITY,
  });
  await ledger.append({ kind: 'touch', attempts: [] });
  return storage.uri;
});
const lines = [line(1, 1), line(2, 2), line(3, 2, 'fixable'), 'not JSON', line(4, 3), line(5, 4)];
writeFileSync(join(folder, 'input.jsonl'), `${lines.join('\n')}\n`);
writeFileSync(join(folder, 'job.yaml'), JOB.replace('NOTE_TYPE', 'INT'));
await command('run', '--until-end');
rmSync(join(table.path, (await table.dataFiles()).find(({ folder }) => folder.endsWith('03'))?.path as string));
await command('skip', '--yes');
await command('drop', '--before', '2024-05-02');
writeFileSync(join(folder, 'job.yaml'), JOB.replace('NOTE_TYPE', 'STRING'));
await command('replay', '--partition', '/');

const redis = new Redis(REDIS_URL);
const prefix = keyPrefix('fixture', uri);
const keys: Record<string, unknown> = {};
for (const key of await redis.keys(`${prefix}:v*`))
  keys[key.slice(prefix.length)] = (await redis.type(key)) === 'hash' ? await redis.hgetall(key) : await redis.get(key);
redis.disconnect();

const files: Record<string, string | null> = {};
for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort())
  files[path] = statSync(join(folder, path)).isFile() ? readFileSync(join(folder, path), 'base64') : null;
mkdirSync(new URL('.', target), { recursive: true });
writeFileSync(target, `${JSON.stringify({ files, redis: keys }, undefined, 2)}\n`);
