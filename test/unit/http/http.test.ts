import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, it, type TestContext } from 'node:test';
import { UTC } from '../../../src/base/time/zone.js';
import { parseHttpAddress } from '../../../src/http/address.js';
import { METRICS } from '../../../src/http/metrics.js';
import { compact, throughput } from '../../../src/http/page/chart.js';
import { partitionGrid } from '../../../src/http/page/grid.js';
import { listen } from '../../../src/http/server.js';
import { Watch } from '../../../src/http/watch.js';
import { Activity } from '../../../src/replica/activity.js';
import type { Replica } from '../../../src/replica/replica.js';
import { ROOT } from '../../support/cli.js';
import { failure } from '../../support/open-storage.js';
import { hour, MINUTE, scriptedTable } from '../../support/scripted-table.js';

/** The real server, over a replica whose tasks and clock the test moves. */
async function served(t: TestContext) {
  const table = await scriptedTable();
  const activity = new Activity(table.runtime);
  const watch = new Watch({
    activity,
    ledger: table.ledger,
    parts: { ...table, name: 'host-a:1' },
  } as unknown as Replica);
  const server = await listen({ host: '127.0.0.1', port: 0 }, new Map([['orders', watch]]));
  t.after(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  const ask = async (path: string, init?: RequestInit) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init);
    return `${response.status} ${await response.text()}`;
  };
  const report = (task: number) =>
    activity.noteReport({ task, phase: 'reading', streams: [], heldBytes: 0, rejects: [] });
  return { table, activity, watch, port, ask, report };
}

describe('the HTTP server', () => {
  it('listens on loopback unless told otherwise', () => {
    for (const text of ['9464', ':9464', 'localhost:9464', 'http://127.0.0.1:9464/'])
      assert.deepEqual(parseHttpAddress(text), { host: '127.0.0.1', port: 9464 });
    assert.deepEqual(
      ['0.0.0.0:80', '[::]:80'].map((text) => parseHttpAddress(text).host),
      ['0.0.0.0', '::'],
    );
    for (const text of ['', 'localhost', '70000', 'https://a:1', 'a:1/metrics'])
      assert.throws(() => parseHttpAddress(text), failure('CONFIG_INVALID'));
  });

  it('is read-only, keeps the page from other sites, and says when its port is taken', async (t) => {
    const { ask, port } = await served(t);
    assert.match(await ask('/', { method: 'POST' }), /^405/);
    assert.match(await ask('/other'), /^404.*\/metrics/);
    const asOtherHost = (path: string) =>
      new Promise((resolve) =>
        get({ host: '127.0.0.1', port, path, headers: { host: 'other.example' } }, (answer) =>
          resolve(answer.resume().statusCode),
        ),
      );
    assert.deepEqual(await Promise.all(['/', '/status.json', '/healthz'].map(asOtherHost)), [403, 403, 200]);
    await assert.rejects(
      listen({ host: '127.0.0.1', port }, new Map()),
      failure('REFUSED', /another process has that port/),
    );
  });

  it('is ready once a task has begun', async (t) => {
    const { ask, activity } = await served(t);
    assert.equal(await ask('/readyz'), '503 orders: starting\n');
    assert.match(await ask('/'), /^200.*No samples yet/s);
    activity.hasBegun = true;
    assert.equal(await ask('/readyz'), '200 ok\n');
  });

  it('is unhealthy when a task is silent, unless a server is failing', async (t) => {
    const { ask, table, activity, report } = await served(t);
    report(0);
    activity.noteReport({ task: 2, phase: 'done', streams: [], heldBytes: 0, rejects: [] });
    table.clock.now += 5 * MINUTE;
    assert.equal(await ask('/healthz'), '200 ok\n');
    table.clock.now += 60 * MINUTE;
    activity.faultAt = table.clock.now;
    assert.equal(await ask('/healthz'), '200 ok\n');
    table.clock.now += 7 * MINUTE;
    report(1);
    assert.equal(await ask('/healthz'), '503 orders: task 0 is stuck: no sign of life for 72 min\n');
  });

  it('asks no server while nobody asks it, and Kafka once for many', async (t) => {
    const { ask, table, activity, watch } = await served(t);
    activity.hasBegun = true;
    const topics = t.mock.method(table.source, 'topics');
    let storageCalls = 0;
    table.hooks.beforeWriterCall = () => storageCalls++;
    for (let i = 0; i < 1000; i++) watch.sample();
    await ask('/healthz');
    assert.deepEqual([topics.mock.callCount(), watch.samples.length], [0, 360]);
    await Promise.all([ask('/metrics'), ask('/metrics'), ask('/metrics')]);
    assert.deepEqual([topics.mock.callCount(), storageCalls], [1, 0]);
  });

  it('keeps the series few, however many topics there are', async (t) => {
    const { ask, table, activity } = await served(t);
    activity.hasBegun = true;
    const names = Array.from({ length: 500 }, (_, index) => `t${index}`);
    table.source.topics = async () => names.map((name) => ({ name, id: name, partitionCount: 1 }));
    table.source.bounds = async () => names.map((topic) => ({ topic, partition: 0, earliest: 0, end: 2 }));
    const lines = (await ask('/metrics')).split('\n').filter((line) => line.startsWith('kafka_hdfs_sink_lag'));
    assert.deepEqual(
      [lines.length, lines.at(-1)],
      [101, 'kafka_hdfs_sink_lag_offsets{connector="orders",topic="(other)"} 800'],
    );
  });

  it('has every metric in the manual', () => {
    const manual = readFileSync(join(ROOT, 'docs/monitoring.md'), 'utf8');
    assert.deepEqual(
      METRICS.filter(({ name }) => !manual.includes(`\`${name}\``)),
      [],
    );
  });
});

describe('the status page', () => {
  it('spreads each checkpoint over the window, and shortens numbers', () => {
    const samples = [0, 0, 200, 200, 400].map((rows, second) => ({ at: 1000 * second, rows }));
    assert.deepEqual(
      throughput(samples, 2000).map(({ value }) => value),
      [0, 100, 100, 100],
    );
    assert.deepEqual([0, 950, 999_900, 1234, 34e6].map(compact), ['0', '950', '1M', '1.23k', '34M']);
  });

  it('shows seals from before the first look, across pages of the ledger', async (t) => {
    const { table, watch } = await served(t);
    for (let each = 0; each < 6; each++) {
      await table.commit({ rows: { [hour(each)]: 2 } });
      await table.seal([hour(each)]);
    }
    await table.commit({ rows: { [hour(1)]: 1, [hour(7)]: 1 } });
    const { unsealed } = await watch.look();
    const input = {
      unsealed,
      replaying: new Set([hour(3)]),
      history: watch.history.buckets,
      times: table.times,
      zone: UTC,
    };
    const cells = [...partitionGrid(input).text.matchAll(/<td(?: class="(\w+)")?/g)].map(([, look]) => look ?? '-');
    assert.equal(cells.slice(0, 9).join(' '), 'sealed late sealed replaying sealed sealed - open -');
  });
});
