import assert from 'node:assert/strict';
import type { Socket } from 'node:net';
import { describe, it, type TestContext } from 'node:test';
import { describeError, isRetryable } from '../../../src/base/errors.js';
import type { Source } from '../../../src/source/source.js';
import { encodeBatch } from '../../support/kafka-batches.js';
import { openTestSource, type SourceInput, withSource } from '../../support/open-source.js';
import { type Answer, type Asked, LoopbackServer, ScriptedCluster } from '../../support/scripted-broker.js';
import { readRanges, recordsOf } from '../../support/source-contract.js';

const OUT_OF_RANGE = 1;
const NOT_LEADER = 6;
const TOPIC_DENIED = 29;
const topic = 'orders';

const oneRecord = ({ partition, offset }: Asked): Answer => ({
  bytes: encodeBatch([{ value: `${partition}/${offset}` }], { firstOffset: offset }),
});
const upTo = (stopAt: number, partition = 0) => ({ topic, partition, offset: 0, stopAt });
const records = (count: number, partition = 0) => Array.from({ length: count }, (_, i) => [i, `${partition}/${i}`]);

async function twoBrokers(t: TestContext, leaders: number[], keys?: SourceInput): Promise<[ScriptedCluster, Source]> {
  const cluster = new ScriptedCluster();
  await cluster.addBroker();
  await cluster.addBroker();
  cluster.leaders = leaders;
  cluster.onFetch = (_, asked) => asked.map(oneRecord);
  const source = await openTestSource({ brokers: cluster.brokers[0].address, topics: topic, ...keys });
  t.after(async () => {
    await source.close();
    for (const broker of cluster.brokers) broker.stop();
  });
  return [cluster, source];
}

describe('fetching from several brokers', { concurrency: true, timeout: 60_000 }, () => {
  for (const [answer, errorCode] of Object.entries({ 'not leader': NOT_LEADER, 'out of range': OUT_OF_RANGE })) {
    it(`follows a leader that has moved, when the old one answers "${answer}"`, async (t) => {
      const [cluster, source] = await twoBrokers(t, [0, 1]);
      cluster.onFetch = (broker, asked) => {
        if (asked.some(({ partition, offset }) => partition === 0 && offset === 2)) cluster.leaders = [1, 1];
        return asked.map((each) => (cluster.leaders[each.partition] === broker ? oneRecord(each) : { errorCode }));
      };
      const read = (): Promise<unknown> =>
        readRanges(source, [upTo(5), upTo(5, 1)]).catch((fault) =>
          isRetryable(fault) ? read() : Promise.reject(fault),
        );
      assert.deepEqual(await read(), [records(5), records(5, 1)]);
    });
  }

  it('goes on with the other brokers when the only configured one has died', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0]);
    await readRanges(source, [upTo(1)]);
    cluster.brokers[0].stop();
    cluster.leaders = [1];
    await assert.rejects(source.fetch([upTo(3)], 5000), { code: 'SOURCE_UNAVAILABLE' });
    cluster.fetches.length = 0;
    while (cluster.fetches.length === 0) await source.fetch([upTo(3)], 500).catch(() => {});
    assert.deepEqual(await readRanges(source, [upTo(3)]), [records(3)]);
  });

  it('is held up neither by a silent broker nor by a partition with no leader', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0, 1, -1], { requestTimeout: '1h' });
    cluster.onFetch = (broker, asked) => (broker === 1 ? new Promise(() => {}) : asked.map(oneRecord));
    for (let offset = 0; offset < 5; offset++) {
      const answer = await source.fetch([{ topic, partition: 0, offset }, upTo(9, 1), upTo(9, 2)], 30_000);
      assert.deepEqual(answer.map(recordsOf), [[[offset, `0/${offset}`]]]);
    }
    assert.deepEqual(await source.fetch([upTo(9, 1)], 10), []);
  });

  it('starves no partition when each answer has room for one', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0, 0, 0]);
    const served: number[] = [];
    cluster.onFetch = (_, [first, ...rest]) => {
      served.push(first.partition);
      return [oneRecord(first), ...rest.map(() => ({}))];
    };
    await readRanges(source, [upTo(2), upTo(2, 1), upTo(2, 2)]);
    assert.deepEqual(served, [0, 1, 2, 0, 1, 2]);
  });

  it('drops the answer to a fetch for an offset that the caller has since left', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0]);
    const cancel = new AbortController();
    cluster.onFetch = (_, asked) => {
      cancel.abort();
      return asked.map(oneRecord);
    };
    assert.deepEqual(await source.fetch([{ topic, partition: 0, offset: 7 }], 30_000, cancel.signal), []);
    assert.deepEqual(await readRanges(source, [upTo(1)]), [records(1)]);
  });

  it('does not fetch for each record of a trickle', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0]);
    cluster.onFetch = (_, asked) => asked.map((each) => ({ ...oneRecord(each), end: each.offset + 1 }));
    const started = Date.now();
    await readRanges(source, [upTo(4)]);
    assert.ok(Date.now() - started >= 3 * 150);
  });

  it('leaves one fetch with a quiet broker, and takes it back for another partition', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0, 0], { requestTimeout: '1h' });
    cluster.onFetch = () => (cluster.fetches.length === 1 ? [{ end: 0 }] : new Promise(() => {}));
    await source.fetch([upTo(1)], 30_000);
    do assert.deepEqual(await source.fetch([upTo(1)], 10), []);
    while (cluster.fetches.length < 2);
    for (let calls = 0; calls < 5; calls++) await source.fetch([upTo(1)], 10);
    assert.equal(cluster.fetches.length, 2);
    cluster.onFetch = (_, asked) => asked.map(oneRecord);
    assert.deepEqual(await readRanges(source, [upTo(1), upTo(1, 1)]), [records(1), records(1, 1)]);
  });

  it('stops at a denied topic', async (t) => {
    const [cluster, source] = await twoBrokers(t, [0]);
    cluster.onFetch = () => [{ errorCode: TOPIC_DENIED }];
    await assert.rejects(source.fetch([upTo(1)], 30_000), { code: 'AUTH_FAILED', place: 'orders/0' });
  });
});

describe('a port where Kafka is not', { concurrency: true }, () => {
  const answering = (bytes: string | Buffer) => (socket: Socket) => socket.once('data', () => socket.write(bytes));
  const cases: [string, (socket: Socket) => void, RegExp, SourceInput?][] = [
    ['a web server', answering('HTTP/1.1 400 Bad Request\r\n\r\n'), /is not Kafka.*Correct the port/s],
    ['a server that hangs up', (socket) => socket.end(), /closed the connection.*Kafka's port/s],
    ['a silent server', () => {}, /did not answer within 0.2 s/, { requestTimeout: '200ms' }],
    ['a server whose answer is too short', answering(Buffer.from([0, 0, 0, 5, 0, 0, 0, 0, 0])), /is not Kafka/],
    ['a server that echoes', (socket) => socket.pipe(socket), /is not Kafka/],
    ['a server that answers another request', answering(Buffer.from([0, 0, 0, 4, 0, 0, 0, 9])), /is not Kafka/],
  ];
  for (const [name, onConnection, expected, keys] of cases) {
    it(`is named, for ${name}`, async (t) => {
      const server = await new LoopbackServer(onConnection).start();
      t.after(() => server.stop());
      await assert.rejects(
        withSource({ brokers: server.address, topics: topic, ...keys }, (source) => source.topics()),
        (error) => {
          assert.match(describeError(error), new RegExp(`^${server.address}: `));
          assert.match(describeError(error), expected);
          return true;
        },
      );
    });
  }
});
