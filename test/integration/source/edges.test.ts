import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { freePort } from '../../../tools/cluster/host.js';
import {
  type CliProcess,
  type Finished,
  runCli,
  runOk,
  scratchFolder,
  startCli,
  until,
  writeJob,
} from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { openTestSource } from '../../support/open-source.js';
import { readRanges } from '../../support/source-contract.js';
import { Table } from '../../support/table.js';

const json = (...ids: number[]): string[] => ids.map((id) => JSON.stringify({ id }));

/** A connector, its topic of the same name, and its table on the local disk. */
class Job {
  readonly name = uniqueName('edge');
  readonly table = new Table(join(scratchFolder(), 'table'), this.name);

  static async on(partitions = 1, config = {}): Promise<Job> {
    const job = new Job();
    await kafka.createTopic(job.name, partitions, config);
    return job;
  }

  file(source: object = {}): string {
    return writeJob({
      name: this.name,
      source: { brokers: kafka.brokers, topics: this.name, format: 'json', ...source },
      schema: { id: 'INT', text: 'STRING' },
      sink: { path: this.table.path, format: 'parquet' },
      checkpoint: { interval: '300ms' },
    });
  }

  produce(partition: number, ...ids: number[]): Promise<number> {
    return kafka.produce(
      this.name,
      json(...ids).map((value) => ({ partition, value })),
    );
  }

  runToEnd(source?: object): Promise<Finished> {
    return runOk(['run', this.file(source), '--until-end']);
  }

  start(source?: object): CliProcess {
    return startCli(['run', this.file(source)]);
  }

  async awaitRows(replica: CliProcess, count: number): Promise<void> {
    await replica.until(`${count} rows were committed`, async () => (await this.table.committedRows()) >= count);
  }

  async ids(): Promise<unknown[]> {
    if ((await this.table.dataFiles()).length === 0) return [];
    return (await query(`SELECT id FROM ${await this.table.parquet()} ORDER BY id`)).map(({ id }) => id);
  }

  async stopAndExpect(replica: CliProcess, ids: number[]): Promise<void> {
    await this.awaitRows(replica, ids.length);
    assert.equal((await replica.stop()).code, 0, replica.stderr);
    assert.deepEqual(await this.ids(), ids);
  }
}

function assertStopped({ code, stderr }: Finished, ...expected: (RegExp | string)[]): void {
  assert.equal(code, 1, stderr);
  for (const part of expected) assert.match(stderr, new RegExp(part));
  assert.doesNotMatch(stderr, /\bat .*:\d+:\d+/);
}

describe("a job at Kafka's edges", { ...needs('kafka'), concurrency: 3, timeout: 400_000 }, () => {
  it("gives a killed replica's partitions to another member when its session ends", async (t) => {
    const job = await Job.on(2);
    await job.produce(0, 1);
    const replica = job.start();
    await job.awaitRows(replica, 1);
    const source = await openTestSource({ brokers: kafka.brokers, topics: job.name }, job.name);
    t.after(() => source.close());
    const member = source.join({ beforeRebalance: async () => {}, onFatal: assert.ifError });
    await replica.until('the partitions were shared', () => member.assignment?.length === 1);
    await replica.stop('SIGKILL');
    const killedAt = Date.now();
    await until('both were ours', () => member.assignment?.length === 2, 30_000);
    t.diagnostic(`assigned again after ${Date.now() - killedAt} ms`);
  });

  it('never lands aborted records, and waits for an open transaction', async () => {
    const job = await Job.on();
    const [first, second, kept, open] = await Promise.all([1, 2, 3, 4].map(() => kafka.beginTransaction()));
    await first.send(job.name, [{ key: Buffer.alloc(4), value: json(-1)[0] }]);
    await second.send(job.name, json(-2));
    await kept.send(job.name, json(1));
    await first.send(job.name, json(-3));
    await second.abort();
    await job.produce(0, 2);
    await kept.commit();
    await first.abort();
    await kafka.awaitStable(job.name);
    await open.send(job.name, json(3));
    await job.produce(0, 4);
    await job.runToEnd();
    assert.deepEqual(await job.ids(), [1, 2]);

    await open.commit();
    await kafka.awaitStable(job.name);
    await job.runToEnd();
    assert.deepEqual(await job.ids(), [1, 2, 3, 4]);
    // Seven records and four markers.
    assert.deepEqual(await kafka.groupOffsets(job.name, job.name), [11]);
  });

  it('lands what compaction has left, and counts tombstones', async (t) => {
    const job = await Job.on(1, { 'cleanup.policy': 'compact', 'segment.ms': 1, 'min.cleanable.dirty.ratio': 0 });
    const keyed = (keys: string, ...ids: number[]) => json(...ids).map((value, i) => ({ key: keys[i], value }));
    await kafka.produce(job.name, [...keyed('abac', -1, 1, 2, -2), { key: 'c', value: null }]);
    const source = await openTestSource({ brokers: kafka.brokers, topics: job.name });
    t.after(() => source.close());
    let rolls = 0;
    await until('the topic was compacted', async () => {
      await kafka.produce(job.name, [{ key: `roll ${rolls++}`, value: null }]);
      return (await readRanges(source, [{ topic: job.name, partition: 0, offset: 0, stopAt: 5 }]))[0].length === 3;
    });
    assert.match((await job.runToEnd()).stdout, new RegExp(`tombstones +${1 + rolls}\n`));
    assert.deepEqual(await job.ids(), [1, 2]);
  });

  it('lands records larger than the fetch size, from several topics', async () => {
    const job = await Job.on(2, { 'max.message.bytes': 8 << 20 });
    const other = await kafka.createTopic(`${job.name}_other`);
    const text = 'x'.repeat(5 << 20);
    await kafka.produce(job.name, [...json(1, 2), ...[3, 4].map((id) => JSON.stringify({ id, text })), ...json(5)], {
      batchRecords: 1,
    });
    await kafka.produce(other, json(6));
    await job.runToEnd({ topics: [job.name, other] });
    const lengths = await query(`SELECT length(text)::INT AS n FROM ${await job.table.parquet()} ORDER BY id`);
    assert.deepEqual(
      lengths.map(({ n }) => n),
      [null, null, text.length, text.length, null, null],
    );
  });

  it("commits a quiet topic's one record, and finds new partitions and matching topics", async () => {
    const job = await Job.on();
    await job.produce(0, -1);
    const pattern = { topics: undefined, topicPattern: `${job.name}(_\\d)?` };
    const replica = job.start({ ...pattern, startFrom: 'latest', discoveryInterval: '300ms' });
    await replica.until('it had started', async () => (await job.table.state())?.topics.size);
    await job.produce(0, 1);
    await job.awaitRows(replica, 1);
    // `latest` was for the start only: what is new is read from its beginning.
    await kafka.addPartitions(job.name, 2);
    await job.produce(1, 2);
    await job.awaitRows(replica, 2);
    await kafka.produce(await kafka.createTopic(`${job.name}_1_not`), json(-2));
    await kafka.produce(await kafka.createTopic(`${job.name}_1`), json(3));
    await job.awaitRows(replica, 3);
    // A matching topic may go, too.
    await kafka.deleteTopic(`${job.name}_1`);
    await job.produce(0, 4);
    await job.stopAndExpect(replica, [1, 2, 3, 4]);
  });

  const starts: [string, object, number[]][] = [
    ['a time', { startFrom: { time: '1970-01-01T00:00:01.500Z' } }, [2, 3]],
    ['given offsets', { startFrom: { offsets: { 0: 1 } }, startFallback: 'latest' }, [1, 2, 3]],
    ["the group's offsets", { startFrom: 'group' }, [3, 10]],
  ];
  for (const [name, source, ids] of starts) {
    it(`starts from ${name}`, async () => {
      const job = await Job.on(2);
      const stamped = json(0, 1, 2, 3).map((value, i) => ({ partition: 0, value, timestamp: 1000 * i }));
      await kafka.produce(job.name, [...stamped, { partition: 1, value: json(10)[0], timestamp: 0 }]);
      await kafka.storeOffsets(job.name, [{ topic: job.name, partition: 0, offset: 3 }]);
      await job.runToEnd(source);
      assert.deepEqual(await job.ids(), ids);
    });
  }

  it('stops at a retention overrun, names the range and points to skip', async () => {
    const job = await Job.on();
    await job.produce(0, 0, 1);
    await job.runToEnd();
    await job.produce(0, 2, 3, 4, 5);
    await kafka.deleteRecordsBefore(job.name, 0, 5);
    assertStopped(await runCli(['run', job.file()]), `${job.name}/0`, /offsets 2 to 4/, /skip/);
    assert.deepEqual(await job.ids(), [0, 1]);
  });

  it('stops at a topic made again, even when it has grown past the old offset', async () => {
    const job = await Job.on();
    await job.produce(0, 0, 1);
    const replica = job.start();
    await job.awaitRows(replica, 2);
    // Stopped, it cannot notice the moment with no topic.
    replica.signal('SIGSTOP');
    await kafka.deleteTopic(job.name);
    await kafka.createTopic(job.name);
    await job.produce(0, -1, -2, -3, -4);
    replica.signal('SIGCONT');
    const expected = [/made again/, `${job.name}/0 from offset 2`, /skip/];
    assertStopped(await replica.finished, ...expected);
    assertStopped(await runCli(['run', job.file(), '--until-end']), ...expected);
    assert.deepEqual(await job.ids(), [0, 1]);
  });

  it('gives one message for a wrong port, and one for a missing topic', async () => {
    const job = await Job.on();
    const brokers = `127.0.0.1:${await freePort()}`;
    const wrongPort = await runCli(['run', job.file({ brokers })]);
    assertStopped(wrongPort, `${brokers}.*ECONNREFUSED`);
    assert.equal(wrongPort.stderr.match(/ECONNREFUSED/g)?.length, 1);
    assertStopped(
      await runCli(['run', job.file({ topics: `${job.name}s` })]),
      /no such topic/,
      `mean .{1,2}${job.name}`,
    );
  });
});
