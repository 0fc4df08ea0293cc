// What a commit asks of the NameNode, and how many commits the one ledger takes.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { sumOf } from '../../src/base/lists.js';
import { startCli } from '../../test/support/cli.js';
import type { Table } from '../../test/support/table.js';
import { printTable, type Row, save } from './figures.js';
import { withLiveJob } from './live-job.js';
import type { Options } from './options.js';
import type { JobChanges, Stand } from './stand.js';
import { jsonOrders } from './workloads.js';

/** Each checkpoint then has one file, so the files count the checkpoints. */
const UNPARTITIONED = { partitionBy: undefined, partitionCommit: undefined };

const checkpointsOf = async (table: Table): Promise<number> => (await table.dataFiles()).length;

/** Stands before the NameNode's web port, and counts the calls by operation. */
async function countingProxy(target: URL): Promise<{ host: string; counts: Map<string, number>; close(): void }> {
  const counts = new Map<string, number>();
  const server = createServer((call, answer) => {
    const { url: path = '', method, headers } = call;
    const operation = /[?&]op=(\w+)/.exec(path)?.[1] ?? path;
    counts.set(operation, (counts.get(operation) ?? 0) + 1);
    const passed = request({ host: target.hostname, port: target.port, path, method, headers }, (reply) =>
      reply.pipe(answer.writeHead(reply.statusCode as number, reply.headers)),
    );
    call.pipe(passed).on('error', () => answer.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, counts, close: () => server.close() };
}

export async function calls(stand: Stand, { seconds = 40 }: Options): Promise<void> {
  const proxy = await countingProxy(new URL(stand.addresses.WEBHDFS_URL as string));
  const changesFor = (table: Table): JobChanges => ({
    checkpoint: { interval: '2s' },
    sink: { ...UNPARTITIONED, path: `webhdfs://${proxy.host}${new URL(table.path).pathname}` },
  });
  const row = await withLiveJob(stand, changesFor, async ({ table }) => {
    await sleep(1000);
    const before = await checkpointsOf(table);
    proxy.counts.clear();
    await sleep(1000 * seconds);
    const counts = [...proxy.counts];
    const checkpoints = (await checkpointsOf(table)) - before;
    const each = Object.fromEntries(counts.map(([operation, count]) => [operation, count / checkpoints]));
    return { checkpoints, all: sumOf(Object.values(each), (count) => count), ...each };
  }).finally(proxy.close);
  printTable('WebHDFS calls to the NameNode for each checkpoint of one file', [save('calls', row)]);
}

const GROUPS = [
  { replicas: 1, tasks: 1 },
  { replicas: 1, tasks: 4 },
  { replicas: 4, tasks: 1 },
  { replicas: 4, tasks: 4 },
];

/** Every task commits after each small fetch of a backlog that it cannot finish. */
async function commitRate(stand: Stand, topic: string, group: (typeof GROUPS)[number], seconds: number): Promise<Row> {
  return stand.withTable(async (table) => {
    const job = stand.ordersJob(topic, table, {
      parallelism: group.tasks,
      checkpoint: { interval: '10ms' },
      source: { fetchSize: '2KB', partitionFetchSize: '2KB' },
      sink: UNPARTITIONED,
    });
    const replicas = Array.from({ length: group.replicas }, () => startCli(['run', job]));
    try {
      const writers = async (): Promise<number> =>
        new Set((await table.dataFiles()).map(({ name }) => name.replace(/^(part-\d+)-\d+/, '$1'))).size;
      await replicas[0].until('every task commits', async () => (await writers()) >= group.replicas * group.tasks);
      const [before, startedAt] = [await checkpointsOf(table), performance.now()];
      await sleep(1000 * seconds);
      const rate = (1000 * ((await checkpointsOf(table)) - before)) / (performance.now() - startedAt);
      return save('commits', { replicas: group.replicas, 'tasks in each': group.tasks, 'commits a second': rate });
    } finally {
      await Promise.all(replicas.map((replica) => replica.stop('SIGKILL')));
    }
  });
}

export async function commits(stand: Stand, { seconds = 20 }: Options): Promise<void> {
  const rows: Row[] = [];
  await stand.withTopic(jsonOrders(96_000), { partitions: 16, batchRecords: 10 }, async (topic) => {
    for (const group of GROUPS) rows.push(await commitRate(stand, topic, group, seconds));
  });
  printTable('Commits to one ledger, as fast as they go', rows);
}
