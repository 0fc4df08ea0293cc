import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { inspect } from 'node:util';
import { silentLogger } from '../../src/base/runtime.js';
import { loadConnector, loadConnectors, SinkError, startConnector } from '../../src/index.js';
import { freePort } from '../../tools/cluster/host.js';
import { ROOT, scratchFolder, until, writeJob } from '../support/cli.js';
import { query } from '../support/duckdb.js';
import { Table } from '../support/table.js';

const EXAMPLE = join(ROOT, 'connectors/local-file.yaml');
const log = silentLogger;

function settings(path = scratchFolder()) {
  return {
    name: 'orders',
    source: { file: join(ROOT, 'connectors/local-file.jsonl') },
    schema: { order_id: 'BIGINT' },
    sink: { path, format: 'parquet' as const },
    checkpoint: { interval: '100ms' },
  };
}

describe('the library', () => {
  it('runs a file to its end', async () => {
    const path = scratchFolder();
    const connector = await loadConnector(EXAMPLE, { params: { TABLE_PATH: path } });
    const { bytes, ...totals } = await startConnector(connector, { untilEnd: true, sealAll: true, log }).done;
    assert.deepEqual(totals, { rows: 3, rejected: 0, files: 2, sealed: 2, reachedEnd: true });
    const table = new Table(path, connector.name);
    const lengths = (await table.dataFiles()).map(({ length }) => length);
    assert.equal(bytes, lengths[0] + lengths[1]);
    assert.deepEqual(await query(`SELECT sum(order_id)::INT AS sum FROM ${await table.parquet()}`), [{ sum: 6 }]);
  });

  it('runs an object until it is stopped, and lets go of the table', async () => {
    const connector = await loadConnector(settings());
    const running = startConnector(connector, { log });
    assert.equal(running.totals().rows, 0);
    await until('the rows are committed', () => running.totals().rows === 3);
    const { rows, reachedEnd } = await running.stop();
    assert.deepEqual({ rows, reachedEnd }, { rows: 3, reachedEnd: false });
    // This one needs the table's lock, and is stopped before it has opened anything.
    assert.equal((await startConnector(connector, { log }).stop()).rows, 0);
  });

  it('rejects with a coded error that holds no secret', async () => {
    const secret = 'marker-secret';
    const base = settings(join(writeJob('', 'a-file'), secret));
    const connector = await loadConnector({ ...base, redis: `redis://:${secret}@127.0.0.1:${await freePort()}` });
    await assert.rejects(startConnector(connector, { log }).done, (error) => {
      assert.ok(error instanceof SinkError);
      assert.match(error.code, /^STORAGE_/);
      assert.match(inspect(error), /a-file/);
      assert.doesNotMatch(inspect(error), new RegExp(secret));
      return true;
    });
  });

  it('says what is wrong with a call', async () => {
    const misspelt = { ...settings(), paralelism: 2 };
    await assert.rejects(loadConnector(misspelt), { code: 'CONFIG_INVALID', fix: /parallelism/ });
    assert.throws(() => startConnector(settings() as never), { code: 'USAGE', fix: /loadConnector/ });
    const connector = await loadConnector(settings());
    assert.throws(() => startConnector(connector, { sealAll: true }), { code: 'USAGE', fix: /untilEnd/ });
  });

  it('does not pick one of several connectors', async () => {
    const sinks = ['a', 'b'].map(
      (
        name,
      ) => `CREATE TABLE ${name} (id INT) WITH ('connector'='filesystem', 'path'='/tables/${name}', 'format'='json');
        INSERT INTO ${name} SELECT id FROM t;`,
    );
    const path = writeJob(
      `CREATE TABLE t (id INT) WITH ('connector'='kafka', 'topic'='t', 'properties.bootstrap.servers'='k:9092',
        'scan.startup.mode'='earliest-offset', 'format'='json'); ${sinks.join('\n')}`,
      'two.sql',
    );
    assert.equal((await loadConnectors(path)).length, 2);
    await assert.rejects(loadConnector(path), { code: 'USAGE', fix: /loadConnectors/ });
  });
});
