import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { Redis } from 'ioredis';
import { silentLogger } from '../../../src/base/runtime.js';
import { LEDGER_VERSION } from '../../../src/commit/core/encoding.js';
import { LedgerFiles } from '../../../src/commit/ledger-files.js';
import { LedgerReader } from '../../../src/commit/ledger-reader.js';
import { systemRuntime } from '../../../src/observe/system-runtime.js';
import { keyPrefix } from '../../../src/redis/connect.js';
import { RedisMirror } from '../../../src/redis/redis-mirror.js';
import { ROOT, runCli, runOk, scratchFolder } from '../../support/cli.js';
import { needs, REDIS_URL } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { Table } from '../../support/table.js';

const KINDS = 'begin checkpoint clear close end merge overwrite replace request seal skip touch'.split(' ');

function unpack(version) {
  const fixture = JSON.parse(readFileSync(join(ROOT, `test/fixtures/table-v${version}.json`), 'utf8'));
  const cwd = scratchFolder();
  for (const [path, bytes] of Object.entries(fixture.files)) {
    if (bytes === null) mkdirSync(join(cwd, path), { recursive: true });
    else writeFileSync(join(cwd, path), bytes, 'base64');
  }
  return { fixture, cwd, table: new Table(join(cwd, 'table'), 'fixture') };
}

for (let version = 1; version <= LEDGER_VERSION; version++) {
  describe(`a table of format version ${version}`, () => {
    it('verifies, keeps its rejects, and takes late rows into a sealed partition', async () => {
      const { cwd, table } = unpack(version);
      await runOk(['verify', 'job.yaml', '--deep'], { cwd });
      assert.match((await runOk(['cat', 'table', '--rejects'], { cwd })).stdout, /not JSON/);
      const before = (await table.markers()).get('dt=2024-05-02');

      appendFileSync(join(cwd, 'input.jsonl'), '{"id":6,"ts":"2024-05-02 13:00:00"}\n');
      await runOk(['run', 'job.yaml', '--until-end'], { cwd });
      assert.deepEqual(await query(`SELECT list(id ORDER BY id) AS ids FROM ${await table.parquet()}`), [
        { ids: [2, 3, 4, 5, 6] },
      ]);
      const { revision, rows, lateRows } = (await table.markers()).get('dt=2024-05-02');
      assert.deepEqual({ revision, rows, lateRows }, { revision: before.revision + 1, rows: 3, lateRows: 1 });
    });

    it('opens from its Redis keys, with its whole history', needs('redis'), async (test) => {
      const { fixture, table } = unpack(version);
      const redis = new Redis(REDIS_URL);
      test.after(() => redis.disconnect());
      await table.use(async (storage) => {
        const prefix = keyPrefix('fixture', storage.uri);
        for (const [key, value] of Object.entries(fixture.redis))
          await (typeof value === 'string' ? redis.set(prefix + key, value) : redis.hset(prefix + key, value));
        const runtime = systemRuntime(silentLogger);
        const files = new LedgerFiles(storage, 'fixture', runtime);
        const searches = test.mock.method(files, 'newestSnapshotIndex');
        const reader = await LedgerReader.open(files, new RedisMirror(redis, prefix, runtime), (_, work) => work());
        assert.equal(searches.mock.callCount(), 0);
        assert.deepEqual(reader.state, await table.state());
        const kinds = new Set();
        for await (const { entry } of reader.history()) kinds.add(entry.kind);
        assert.deepEqual([...kinds].sort(), KINDS);
      });
    });
  });
}

describe('a ledger that cannot be trusted', () => {
  const spoilt = {
    'is damaged': [(text) => text.replace('"number":', '"number":1'), /snapshot is damaged/],
    'is from a newer release': [(text) => text.replace(/"version":\d+/, '"version":999'), /version 999.*\n.*Upgrade/],
  };
  for (const [name, [spoil, message]] of Object.entries(spoilt)) {
    it(`stops the job if it ${name}`, async () => {
      const { fixture, cwd, table } = unpack(LEDGER_VERSION);
      const newest = join(
        cwd,
        Object.keys(fixture.files).findLast((path) => path.includes('/snapshots/')),
      );
      writeFileSync(newest, spoil(readFileSync(newest, 'utf8')));
      const before = await table.files();
      const { code, stderr } = await runCli(['run', 'job.yaml', '--until-end'], { cwd });
      assert.match(stderr, message);
      assert.equal(code, 1);
      assert.deepEqual(await table.files(), before);
    });
  }
});
