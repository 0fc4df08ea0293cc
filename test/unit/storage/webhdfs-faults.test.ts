// Answers and timings that a real cluster does not give on demand.
import assert from 'node:assert/strict';
import type { ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, it, type TestContext } from 'node:test';
import { freePort, LOOPBACK } from '../../../tools/cluster/host.js';
import { serveHttp } from '../../support/http-server.js';
import { failure, openSink } from '../../support/open-storage.js';
import { namesIn, put } from '../../support/storage-contract.js';

type Reply = (outgoing: ServerResponse, query: URLSearchParams) => unknown;

const json =
  (status: number, body: object): Reply =>
  (outgoing) =>
    outgoing.writeHead(status).end(JSON.stringify(body));
const exception = (name: string, message = '', status = 403) =>
  json(status, { RemoteException: { exception: name, message } });
const redirect =
  (origin: string): Reply =>
  (outgoing) =>
    outgoing.writeHead(307, { location: `${origin}/webhdfs/v1/t/f?delegation=marker-secret` }).end();
const missing = exception('FileNotFoundException', '', 404);
const done: Reply = (outgoing) => outgoing.end();
const hangUp: Reply = (outgoing) => outgoing.destroy();
const silence: Reply = () => {};

/** A NameNode that has no files, bar what `replies` says for each operation. */
async function nameNode(t: TestContext, replies: Record<string, Reply>, otherwise = missing) {
  const seen: string[] = [];
  const origin = await serveHttp(t, (incoming, outgoing) => {
    const query = new URL(incoming.url ?? '', 'http://host').searchParams;
    seen.push(String(query.get('op')));
    (replies[String(query.get('op'))] ?? otherwise)(outgoing, query);
  });
  return { origin, seen };
}

async function open(t: TestContext, nodes: { origin: string }[], keys = {}) {
  const storage = await openSink({ path: 'hdfs://ns/t', webhdfs: nodes.map(({ origin }) => origin).join(), ...keys });
  t.after(() => storage.close());
  return storage;
}

const closedPort = async () => ({ origin: `http://${LOOPBACK}:${await freePort()}` });

describe('WebHDFS under faults', { concurrency: true }, () => {
  const lostAnswers = { 'hangs up': hangUp, 'is silent': silence, 'is behind a failing proxy': json(504, {}) };
  for (const [name, reply] of Object.entries(lostAnswers)) {
    it(`sends a rename once when the NameNode ${name}, and the next one elsewhere`, async (t) => {
      const nodes = [await nameNode(t, { RENAME: reply }), await nameNode(t, { RENAME: done })];
      const storage = await open(t, nodes, { timeout: reply === silence ? '2s' : '60s' });
      await assert.rejects(storage.rename('a', 'b'), failure('STORAGE_UNAVAILABLE'));
      assert.deepEqual(
        nodes.flatMap(({ seen }) => seen).filter((op) => op === 'RENAME'),
        ['RENAME'],
      );
      assert.equal(await storage.rename('a', 'b'), true);
    });
  }

  it('sends a rename once when it had waited for a connection that another call was using', async (t) => {
    const lastIsLost: Reply = (outgoing, query) =>
      (query.get('destination') === '/t/to-39' ? hangUp : done)(outgoing, query);
    const nodes = [await nameNode(t, { RENAME: lastIsLost }), await nameNode(t, { RENAME: done })];
    const storage = await open(t, nodes);
    const renames = Array.from({ length: 40 }, (_, i) => storage.rename(`from-${i}`, `to-${i}`));
    await assert.rejects(renames[39], failure('STORAGE_UNAVAILABLE'));
    await Promise.all(renames.slice(0, 39));
    assert.deepEqual(nodes[1].seen, []);
  });

  it('passes over NameNodes that are down, starting or standing by, and stays with the active one', async (t) => {
    const others = [
      await nameNode(t, {}, exception('RetriableException', 'Namenode is in startup mode')),
      await nameNode(
        t,
        {},
        exception('SecurityException', 'Failed to obtain user group information: StandbyException'),
      ),
    ];
    const storage = await open(t, [
      await closedPort(),
      ...others,
      await nameNode(t, { MKDIRS: json(200, { boolean: true }) }),
    ]);
    await storage.makeFolder('a');
    await storage.makeFolder('b');
    assert.deepEqual(
      others.map(({ seen }) => seen),
      [['MKDIRS'], ['MKDIRS']],
    );
  });

  it('uploads past a dead DataNode', async (t) => {
    const dead = await closedPort();
    let stored = '';
    const live = await serveHttp(t, async (incoming, outgoing) => {
      stored = await text(incoming);
      outgoing.writeHead(201).end();
    });
    const choose: Reply = (outgoing, query) =>
      redirect(query.get('excludedatanodes') === LOOPBACK ? live : dead.origin)(outgoing, query);
    await put(await open(t, [await nameNode(t, { CREATE: choose })]), 'f', 'content');
    assert.equal(stored, 'content');
  });

  it('never sends a file twice, and keeps the token out of the message', async (t) => {
    const dataNode = await nameNode(t, {}, hangUp);
    const storage = await open(t, [await nameNode(t, { CREATE: redirect(dataNode.origin) })]);
    await assert.rejects(put(storage, 'f'), failure('STORAGE_UNAVAILABLE', /^(?!.*marker-secret).*DataNode/s));
    assert.equal(dataNode.seen.length, 1);
  });

  it('does not take a download that was cut short for the file', async (t) => {
    const dataNode = await serveHttp(t, (_, outgoing) => {
      outgoing.writeHead(200, { 'content-type': 'application/octet-stream', 'content-length': 10 });
      outgoing.write('half', () => outgoing.destroy());
    });
    const storage = await open(t, [await nameNode(t, { OPEN: redirect(dataNode) })]);
    await assert.rejects(storage.read('f'), failure('STORAGE_UNAVAILABLE'));
  });

  it('does not take another web server for an empty HDFS', async (t) => {
    for (const status of [200, 201, 404]) {
      const storage = await open(t, [await nameNode(t, {}, (outgoing) => outgoing.writeHead(status).end('<html>'))]);
      const calls = [
        storage.stat('f'),
        storage.read('f'),
        storage.list(''),
        storage.rename('a', 'b'),
        put(storage, 'f'),
      ];
      await Promise.all(calls.map((call) => assert.rejects(call, failure('STORAGE_FAILED', /web port/))));
    }
  });

  it('lists on an old server that has no paging', async (t) => {
    const node = await nameNode(t, {
      LISTSTATUS_BATCH: exception('IllegalArgumentException', 'Invalid value for webhdfs parameter "op"', 400),
      LISTSTATUS: json(200, { FileStatuses: { FileStatus: [{ pathSuffix: 'a', type: 'FILE' }] } }),
    });
    const storage = await open(t, [node]);
    assert.deepEqual([await namesIn(storage, ''), await namesIn(storage, '')], [['a'], ['a']]);
    assert.deepEqual(node.seen, ['LISTSTATUS_BATCH', 'LISTSTATUS', 'LISTSTATUS']);
  });
});
