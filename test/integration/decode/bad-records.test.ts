import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { runCli, runOk, scratchFolder, writeJob } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka, type Produced } from '../../support/kafka.js';
import { orders, ordersJob } from '../../support/orders-job.js';
import { Table } from '../../support/table.js';

async function setUp(items: Produced[]) {
  const name = await kafka.createTopic(uniqueName('bad'));
  await kafka.produce(name, items);
  const table = new Table(scratchFolder(), name);
  const run = (top: object = {}) => [
    'run',
    writeJob(ordersJob(name, { path: table.path }, { redis: undefined, ...top })),
    '--until-end',
  ];
  const ids = async () => (await query(`SELECT id FROM ${await table.parquet()} ORDER BY id`)).map(({ id }) => id);
  return { name, table, run, ids };
}

function storedRejects({ path }: Table) {
  const files = readdirSync(path, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.path.includes('.rejects'),
  );
  const lines = files.flatMap((file) => readFileSync(join(file.path, file.name), 'utf8').trimEnd().split('\n'));
  return lines.map((line) => JSON.parse(line)).sort((a, b) => a.offset - b.offset);
}

describe('bad records', { ...needs('kafka'), concurrency: 2 }, () => {
  it('are stored whole and once, and cost no other row', async () => {
    const bad = [
      [Buffer.of(0xff, 0, 0x7b), /not JSON/],
      ['{"shop":"half","id":2147483648}', /column id \(INT\).*out of range/],
      ['{"id":1,"at":"2023-02-29 00:00:00"}', /column at .*not a real time/],
      [`{"x":${'['.repeat(200_000)}`, /nested more than 100 deep/],
      ['{"id":1,"shop":"no number"}', /"no number"|'no number'/],
    ] as const;
    const good = orders(3, 10);
    const mixed = bad.flatMap(([value], i) => [{ key: `k${i}`, value, headers: { h: 'v' } }, good[i]]);
    const { name, table, run, ids } = await setUp([
      ...mixed,
      null,
      ...good.slice(bad.length).map((text) => `\ufeff${text}`),
    ]);
    const job = run({ where: "shop = 'a' OR CAST(shop AS INT) > 0" });
    assert.match((await runOk(job)).stdout, /landed 10 rows/);
    await runOk(job);
    assert.deepEqual(await ids(), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    const rejects = storedRejects(table);
    assert.equal(rejects.length, bad.length);
    const base64 = (content: string | Buffer) => Buffer.from(content).toString('base64');
    for (const [i, { topic, partition, offset, key, value, headers, reason }] of rejects.entries()) {
      assert.deepEqual(
        [topic, partition, offset, key, value, headers],
        [name, 0, 2 * i, base64(`k${i}`), base64(bad[i][0]), [{ key: 'h', value: base64('v') }]],
      );
      assert.match(reason, bad[i][1]);
    }
  });

  it('stop a job with onBadRecord: fail, and nothing past them is committed', async () => {
    const good = orders(3, 4);
    const { name, table, run, ids } = await setUp([good[0], good[1], '{"id":"x"}', good[2], good[3]]);
    const { code, stderr } = await runCli(run({ onBadRecord: 'fail' }));
    assert.equal(code, 1);
    assert.match(stderr, new RegExp(`${name}/0 offset 2: column id \\(INT\\): "x" is not a number\n  Fix:`));
    assert.deepEqual([await ids(), storedRejects(table)], [[0, 1], []]);
    await runOk(run());
    assert.deepEqual([await ids(), storedRejects(table).length], [[0, 1, 2, 3], 1]);
  });

  it('stop a job before they are committed when they are most of the topic', async () => {
    const { name, table, run, ids } = await setUp([...orders(3, 200, { id: 'A-1' }), ...orders(3, 2)]);
    const { code, stderr } = await runCli(run());
    assert.equal(code, 1);
    assert.match(
      stderr,
      new RegExp(`200 of the last 202 records.*\n +${name}/0 offset 0: column id[^]*rejects.maxShare`),
    );
    assert.deepEqual([await table.dataFiles(), storedRejects(table)], [[], []]);
    await runOk(run({ rejects: { maxShare: 1 } }));
    assert.deepEqual([await ids(), storedRejects(table).length], [[0, 1], 200]);
  });
});
