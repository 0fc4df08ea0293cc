import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { SinkError } from '../../../src/base/errors.js';
import { findBreaks, lookAtKafka } from '../../../src/inspect/kafka-now.js';
import { statusText } from '../../../src/inspect/status-text.js';
import { hour, MINUTE, type ScriptedTable, scriptedTable, timeOf } from '../../support/scripted-table.js';

const reasons = async (table: ScriptedTable) =>
  (await table.status()).unsealed.map(({ state, reason }) => `${state}: ${reason}`);

describe('status', () => {
  it('says what each unsealed partition waits for', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(3)]: 5 }, watermark: timeOf(3, 41) });
    assert.deepEqual(await reasons(table), ['open: waits for orders/1, silent for 0.0 s']);
    table.kafka.ends[1] = 4200;
    assert.deepEqual(await reasons(table), ['open: waits for orders/1, 4,200 offsets behind']);
    await table.commit({ partition: 1, gaps: 4100, watermark: timeOf(3, 30) });
    assert.deepEqual(await reasons(table), [
      'open: waits for orders/1, whose watermark has 30 min to go (100 offsets behind)',
    ]);
    table.clock.now += 12 * MINUTE;
    assert.deepEqual(await reasons(table), [
      'open: waits for orders/1, 100 offsets behind and not committed for 12 min',
    ]);
    table.kafka.ends[1] = 4100;
    await table.commit({ tombstones: 1, watermark: timeOf(5) });
    assert.deepEqual(await reasons(table), ['open: waits for orders/1, silent for 12 min']);
    assert.match((await table.status()).problems.join(), /orders\/1 is silent and holds back 1 partition.*idleTimeout/);
    await table.commit({ partition: 1, tombstones: 1, watermark: timeOf(5) });
    assert.deepEqual(await reasons(table), ['open: is due now']);
    table.clock.now += 2 * MINUTE;
    assert.deepEqual(await reasons(table), ['open: is due, but no replica is running']);
  });

  it('leaves out an idle partition as the seal does', async () => {
    const table = await scriptedTable({ watermark: { column: 'ts', idleTimeout: '5min' } });
    table.clock.now += 6 * MINUTE;
    await table.commit({ rows: { [hour(3)]: 1, [hour(7)]: 1 }, watermark: timeOf(5) });
    assert.deepEqual(await reasons(table), [
      'open: is due now',
      'open: waits for orders/0, whose watermark has 3 h to go',
    ]);
    table.clock.now += 14 * MINUTE;
    assert.equal((await reasons(table))[1], 'open: is due by the clock in 100 min, as every Kafka partition is idle');
  });

  it('shows late rows, failing policies and replays', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(1)]: 1, [hour(2)]: 1, [hour(3)]: 1 } });
    await table.seal([hour(1)]);
    await table.commit({ rows: { [hour(1)]: 1 }, held: true });
    await table.seal([hour(2)], [{ run: () => Promise.reject(new Error('Hive is away')) }]);
    await table.attempts.begin({ role: 'replay', lease: MINUTE, buckets: [hour(3)] });
    const parts = [{ buckets: [hour(3)], offsets: 1200 }];
    const consent = { fewerRows: false, foreignFiles: false };
    await table.ledger.append({
      kind: 'request',
      job: 0,
      replay: 'r1',
      title: 'hour 3',
      recipe: '',
      parts,
      rejectsOf: [],
      consent,
    });
    const status = await table.status();
    assert.deepEqual(
      status.unsealed.map(({ state, heldRows }) => [state, heldRows]),
      [
        ['late', 1],
        ['failing', 0],
        ['replaying', 0],
      ],
    );
    assert.equal(status.unsealed[1].reason, 'failed 1 time, next try in 1.0 s: Hive is away');
    assert.match(statusText(status), /r1 {2}hour 3\n {4}0 of 1 partition done, 1,200 offsets to read/);
  });

  it('gives lag, replicas and the newest rejects, however long a record is', async () => {
    const table = await scriptedTable();
    await table.commit({ rejects: ['first', 'has ,"key": in it'] });
    await table.commit({ rejects: ['\x1b[2Jsteers\na terminal'] });
    table.kafka.ends = [10, 5];
    const status = await table.status();
    assert.deepEqual([status.lag, status.totals.rejected], [12, 3]);
    assert.deepEqual(
      status.replicas.map(({ name, streams }) => [name, streams]),
      [['host-a:1', ['orders/0']]],
    );
    assert.deepEqual(
      status.recentRejects.map(({ place }) => place),
      [2, 1, 0].map((offset) => `orders/0 offset ${offset}`),
    );
    assert.match(statusText(status), /\\x1b\[2Jsteers a terminal\n.*has ,"key": in it/);
  });

  it('tells what the ledger knows while Kafka is away', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(1)]: 5 } });
    table.kafka.fault = new SinkError('SOURCE_UNAVAILABLE', 'no broker');
    const { lag, streams, problems } = await table.status();
    assert.deepEqual(
      [lag, streams[0].committed, problems],
      [null, 5, ['Kafka cannot be asked, so the lag is unknown: no broker']],
    );
  });

  it('does not take a commit made while Kafka was asked for a gap', async () => {
    const table = await scriptedTable();
    const before = table.ledger.state;
    Object.assign(table.kafka, { earliest: [3, 0], ends: [4, 0] });
    const kafka = await lookAtKafka(table.source);
    await table.commit({ gaps: 9 });
    assert.deepEqual(findBreaks(before, kafka, table.ledger.state), { gaps: [], topics: [] });
  });
});
