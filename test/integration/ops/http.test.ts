import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { describe, it } from 'node:test';
import { openBrowser } from '../../support/browser.js';
import { startCli, writeJob } from '../../support/cli.js';
import { needs, uniqueName, WEBHDFS_URL } from '../../support/cluster.js';
import { proxyTo, serveHttp } from '../../support/http-server.js';
import { kafka } from '../../support/kafka.js';
import { orders, ordersJob, siteOf, statusAt } from '../../support/orders-job.js';

const MARKUP = `<img src=x onerror=document.title='hit'>"'&amp;`;

/** Refuses to seal hour 02, in words that a page must not obey. */
const POLICY = `export function commit({ values }) {
  if (values.hour === '02') throw new Error(${JSON.stringify(`</td><script>document.title='hit'</script>${MARKUP}`)});
}`;

describe('the HTTP address', needs('kafka', 'hdfs', 'redis', 'chromium', 'promtool'), () => {
  it('serves a working connector and a failed one', async (t) => {
    let isHdfsAway = false;
    let refused = 0;
    const toNameNode = proxyTo(WEBHDFS_URL.replace('webhdfs', 'http'));
    const webhdfs = await serveHttp(t, (request, response) =>
      isHdfsAway ? response.writeHead(503).end(String(++refused)) : toNameNode(request, response),
    );
    const name = await kafka.createTopic(uniqueName(), 2);
    const http = '127.0.0.1:0';
    const working = ordersJob(name, { webhdfs }, { http, labels: { team: 'a "b"\\\nc', topic: 'mine' } });
    Object.assign(working.sink.partitionBy, { shop: 'shop' });
    Object.assign(working.sink.partitionCommit, { policies: [writeJob(POLICY, 'policy.mjs'), 'success-file'] });
    const failing = ordersJob(uniqueName('absent'), {}, { http });
    await kafka.produce(
      name,
      [0, 1, 2, 3].flatMap((hour) => orders(hour, 10, { shop: MARKUP })),
    );
    await kafka.produce(name, orders(3, 1, { id: '<b>1</b>' }));

    const replica = startCli(['run', writeJob(working), writeJob(failing)]);
    t.after(() => replica.stop('SIGKILL'));
    const site = await siteOf(replica);
    const get = async (path: string) => {
      const response = await fetch(site + path);
      return { status: response.status, text: await response.text() };
    };
    const settled = (rows: number) =>
      replica.until('two hours are sealed', async () => {
        const status = (await statusAt(site)).find(({ connector }) => connector === name);
        const states = status?.unsealed.map(({ state }) => state).join();
        return status?.totals.rows === rows && status.recentRejects.length === 1 && states === 'failing,open';
      });
    await settled(40);
    await kafka.produce(name, orders(0, 2, { shop: MARKUP }));
    await settled(42);

    await t.test('/metrics is what Prometheus reads', async () => {
      const labels = `{connector="${name}",team="a \\"b\\"\\\\\\nc",exported_topic="mine"`;
      const expected = [
        `rows_total${labels}} 42`,
        `rejected_records_total${labels}} 1`,
        `late_rows_total${labels}} 2`,
        `lag_offsets${labels},topic="${name}"} 0`,
        `unsealed_partitions${labels},state="failing"} 1`,
        `up{connector="${failing.name}"} 0`,
      ].map((line) => `kafka_hdfs_sink_${line}`);
      const text = await replica.until('the metrics agree', async () => {
        const found = (await get('/metrics')).text;
        return expected.every((line) => found.split('\n').includes(line)) ? found : undefined;
      });
      const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input: text, encoding: 'utf8' });
      assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
      for (const metric of [
        'written_bytes_total',
        'watermark_age_seconds',
        'checkpoint_duration_seconds_sum',
        'memory_bytes',
      ])
        assert.ok(
          Number(new RegExp(`^\\w+${metric}(?:{connector="${name}".*)? (\\S+)$`, 'm').exec(text)?.[1]) > 0,
          metric,
        );
      assert.doesNotMatch(text, /hour=/);
    });

    await t.test('the page shows markup as text, loads nothing else, and keeps itself fresh', async (each) => {
      const browser = await openBrowser();
      each.after(() => browser.close());
      const page = await browser.newPage();
      const trouble: string[] = [];
      page.on('console', (message) => trouble.push(message.text()));
      page.on('pageerror', (error) => trouble.push(error.message));
      page.on('request', (request) => request.url() !== `${site}/` && trouble.push(request.url()));
      await page.clock.install();
      await page.goto(site);
      const text = await page.locator('main').innerText();
      for (const shown of [
        `</td><script>document.title='hit'</script>${MARKUP}`,
        'shop=<img src',
        '<b>1</b>',
        'has no such topic',
      ])
        assert.ok(text.includes(shown), `${shown} is not in:\n${text}`);
      assert.equal(await page.locator('main :is(img, script)').count(), 0);
      assert.deepEqual(
        await page.locator('.grid td[class]').evaluateAll((cells) => cells.map((cell) => cell.className)),
        ['resealed', 'sealed', 'failing', 'open'],
      );
      assert.match((await page.locator('.grid .open').getAttribute('title')) ?? '', /shop=<img.*10 rows: waits for/);

      await page.locator('h1').evaluate((heading) => heading.setAttribute('id', 'old'));
      await page.clock.runFor(5000);
      await page.locator('#old').waitFor({ state: 'detached' });
      assert.doesNotMatch(await page.title(), /^hit/);
      assert.deepEqual(trouble, []);
      await page.route(`${site}/`, (route) => route.abort());
      await page.clock.runFor(5000);
      await page.getByRole('alert').waitFor();
    });

    await t.test('it goes on answering while HDFS is away, and the lag shows', async () => {
      isHdfsAway = true;
      await kafka.produce(name, orders(3, 5, { shop: MARKUP }));
      await replica.until(
        'the lag shows',
        async () => refused > 5 && /lag_offsets.* 5\n/.test((await get('/metrics')).text),
      );
      assert.deepEqual(await get('/healthz'), { status: 200, text: 'ok\n' });
      assert.deepEqual(await get('/readyz'), { status: 503, text: `${failing.name}: failed\n` });
      await replica.until('the page says so', async () => (await get('/')).text.includes('A server is failing'));
      isHdfsAway = false;
      await settled(47);
    });
  });
});
