import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { describe, it } from 'node:test';
import { ROOT, scratchFolder } from '../../support/cli.js';
import { at, hour, Job, SEAL_BY_HOUR, upTo } from './job.js';

function writeModule(source: string): string {
  const path = join(scratchFolder(), 'policy.mjs');
  writeFileSync(path, source);
  return path;
}

describe('policy modules', () => {
  it('run in order, after the files are in place and before the marker', async () => {
    const calls = join(scratchFolder(), 'calls');
    const [slow, quick] = [300, 0].map((pause) =>
      writeModule(`
        import { appendFileSync, readdirSync } from 'node:fs';
        import { fileURLToPath } from 'node:url';
        export default async ({ table, values, manifest }) => {
          await new Promise((resolve) => setTimeout(resolve, ${pause}));
          const listed = readdirSync(fileURLToPath(table) + '/' + manifest.partition);
          appendFileSync(${JSON.stringify(calls)}, JSON.stringify({ pause: ${pause}, values, listed }) + '\\n');
        };`),
    );
    const partitionCommit = { policies: [slow, quick, 'success-file'] };
    const job = new Job({ sink: { partitionBy: { text: 'text' }, compaction: {}, partitionCommit } });
    await job.send([{ text: 'a/b' }]);
    await job.land();
    const listed = (await job.table.dataFiles()).map(({ name }) => name);
    assert.deepEqual(
      readFileSync(calls, 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
      [300, 0].map((pause) => ({ pause, values: { text: 'a/b' }, listed })),
    );
    assert.deepEqual(await job.sealed(), ['text=a%2Fb']);
  });

  it('that fail show in status, are tried again, and stop neither rows nor other partitions', async (test) => {
    const posts = [];
    let refused = hour(3);
    const scheduler = createServer(async (request, response) => {
      const post = await json(request);
      posts.push(post);
      response.writeHead(post.location.endsWith(refused) ? 503 : 204).end();
    });
    await once(scheduler.listen(0, '127.0.0.1'), 'listening');
    test.after(() => scheduler.close().closeAllConnections());
    const policies = [join(ROOT, 'connectors/plugins/notify-policy.mjs'), 'success-file'];
    const job = new Job({ sink: { partitionCommit: { ...SEAL_BY_HOUR, policies } } });
    await job.send([at('03:10'), at('04:10')]);
    const replica = job.start({}, { env: { NOTIFY_URL: `http://127.0.0.1:${scheduler.address().port}/` } });
    await replica.until('it has been tried twice', () => posts.length >= 2);

    await job.send([at('05:10')]);
    await replica.until('the next hour is sealed', async () => (await job.sealed()).length > 0);
    assert.deepEqual(await job.sealed(), [hour(4)]);
    assert.deepEqual(await job.ids(), upTo(3));
    const { unsealed, problems } = await job.status();
    assert.deepEqual([unsealed[0].partition, unsealed[0].state], [hour(3), 'failing']);
    assert.match(unsealed[0].reason, /notify-policy\.mjs.*the scheduler answered HTTP 503/);
    assert.match(problems.join(), /1 partition cannot be committed/);

    refused = 'none';
    await replica.until('it is sealed too', async () => (await job.sealed()).length === 2);
    assert.equal((await replica.stop()).code, 0);
    const location = `file://${job.table.path}/${hour(3)}`;
    assert.deepEqual(posts.at(-1), { location, values: { hour: '2024-05-20-03' }, revision: 1, rows: 1 });
    assert.deepEqual((await job.status()).problems, []);
  });

  it('that keep failing end a bounded run with exit 1, and the same command goes on from there', async () => {
    const policy = writeModule("export function commit() { throw new Error('no luck'); }");
    const job = new Job({ sink: { partitionCommit: { policies: [policy, 'success-file'] } } });
    await job.send([at('03:10')]);
    const { code, stderr } = await job.tryToLand();
    assert.equal(code, 1);
    assert.match(stderr, /every record is committed, but this partition could not be merged or sealed: .*no luck/);
    assert.deepEqual(await job.sealed(), []);

    writeFileSync(policy, 'export function commit() {}');
    await job.land();
    assert.deepEqual(await job.sealed(), [hour(3)]);
    assert.deepEqual(await job.ids(), [0]);
  });
});
