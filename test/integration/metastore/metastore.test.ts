import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { describe, type TestContext, test } from 'node:test';
import { freePort, LOOPBACK } from '../../../tools/cluster/host.js';
import { HDFS_URL, METASTORE_URI, needs, uniqueName, WEBHDFS_URL } from '../../support/cluster.js';
import { hiveTable, schemas } from '../../support/metastore.js';
import { metastoreContract } from '../../support/metastore-contract.js';

const ID = schemas({ id: 'BIGINT' });
const FIGURES = { bucket: 'dt=03%3A00', rows: 1, bytes: 1, files: 1 };

async function listen(t: TestContext, serve: (socket: Socket) => void) {
  const server = createServer((socket) => serve(socket.on('error', () => {}).unref()));
  await once(server.listen(0, LOOPBACK), 'listening');
  t.after(() => server.close());
  return `thrift://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

describe('the Hive 4 metastore', needs('metastore', 'hdfs'), () => {
  metastoreContract(() => ({ uri: METASTORE_URI }));

  test('a table on HDFS gets its RPC address, or else the WebHDFS one', async () => {
    for (const fileSystem of [HDFS_URL, WEBHDFS_URL]) {
      const path = `${fileSystem}/tests/${uniqueName()}`;
      const table = hiveTable({ uri: METASTORE_URI }, path);
      const metastore = await table.open();
      await metastore.ensureTable(ID);
      await metastore.publishPartition(FIGURES);
      assert.equal((await table.partition('03:00'))?.location, `${path}/dt=03%3A00`);
      assert.deepEqual(await metastore.listPartitions(), [FIGURES.bucket]);
    }
  });

  test('servers that are down, silent or no metastore are passed over', async (t) => {
    const down = `thrift://${LOOPBACK}:${await freePort()}`;
    const web = await listen(t, (socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    const silent = await listen(t, () => {});
    await (await hiveTable({ uri: [down, web, METASTORE_URI].join(', ') }).open()).ensureTable(ID);
    const lost = await hiveTable({ uri: [silent, down, web].join(), timeout: '500ms' }).open();
    await assert.rejects(lost.ensureTable(ID), {
      code: 'METASTORE_UNAVAILABLE',
      message: /silent for 0.5 s.*ECONNREFUSED.*not in Thrift's binary protocol/,
    });
  });

  test('a call whose answer is lost is made again', async (t) => {
    const cut = new Set<string>();
    const { hostname, port } = new URL(METASTORE_URI);
    const uri = await listen(t, (socket) => {
      const server = connect(Number(port), hostname).unref();
      socket.on('close', () => server.destroy()).pipe(server);
      server.on('data', (answer) => {
        const method = /create_table|add_partition|drop_partition/.exec(String(answer))?.[0];
        if (!method || cut.has(method)) return void socket.write(answer);
        cut.add(method);
        socket.destroy();
      });
    });
    const metastore = await hiveTable({ uri }).open();
    await metastore.ensureTable(ID);
    await metastore.publishPartition(FIGURES);
    assert.deepEqual(await metastore.listPartitions(), [FIGURES.bucket]);
    await metastore.dropPartition(FIGURES.bucket);
    assert.deepEqual([cut.size, await metastore.listPartitions()], [3, []]);
  });
});
