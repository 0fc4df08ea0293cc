import assert from 'node:assert/strict';
import { appendFileSync, renameSync, rmSync } from 'node:fs';
import { describe, it } from 'node:test';
import { Ledger } from '../../../src/commit/ledger.js';
import { FATES } from '../../../src/inspect/verify/accounts.js';
import { isEmptyPlan, planSkip } from '../../../src/skip/plan.js';
import { planLines } from '../../../src/skip/plan-text.js';
import { recordSkip } from '../../../src/skip/record.js';
import { failure } from '../../support/open-storage.js';
import { hour, type ScriptedTable, scriptedTable } from '../../support/scripted-table.js';

async function plan(table: ScriptedTable) {
  const ledger = new Ledger(await table.openReader(), table.runtime);
  const found = await planSkip(ledger, table.source);
  return { ...found, text: planLines(found).join('\n'), record: () => recordSkip(ledger, found, 'why') };
}

/** Records the skip, and checks that nothing is left and that all adds up. */
async function skipAndBalance(table: ScriptedTable) {
  assert.equal((await table.verify()).ok, false);
  await (await plan(table)).record();
  await table.ledger.settle();
  assert.ok(isEmptyPlan(await plan(table)));
  const result = await table.verify();
  assert.deepEqual(result.findings, []);
  assert.equal(result.skips.at(-1)?.reason, 'why');
  for (const account of result.accounts)
    assert.equal(
      FATES.reduce((sum, fate) => sum + account[fate], 0),
      account.to - account.from + account.rewound,
    );
  return result;
}

describe('skip', () => {
  it('records a retention gap', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(1)]: 5 } });
    assert.ok(isEmptyPlan(await plan(table)));
    Object.assign(table.kafka, { earliest: [25, 0], ends: [30, 0] });
    assert.match((await plan(table)).text, /orders\/0: Kafka deleted offsets 5 to 24 \(20 offsets\)/);
    const { accounts } = await skipAndBalance(table);
    assert.deepEqual([accounts[0].skipped, accounts[0].to], [20, 25]);
  });

  it('records a log that was cut short, and the marker above it stays true', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(1)]: 5 } });
    await table.seal([hour(1)]);
    table.kafka.ends = [3, 0];
    assert.equal((await skipAndBalance(table)).accounts[0].rewound, 2);
    await table.commit({ rows: { [hour(1)]: 4 } });
    assert.deepEqual((await table.verify()).findings, []);
  });

  it('records a topic that was made again, even when it has grown past the old offset', async () => {
    const table = await scriptedTable();
    await table.commit({ rows: { [hour(1)]: 5 } });
    await table.seal([hour(1)]);
    Object.assign(table.kafka, { id: 'second', ends: [50, 0] });
    assert.match((await plan(table)).text, /orders\/0 from offset 5, orders\/1 from offset 0/);
    await skipAndBalance(table);
    await table.commit({ rows: { [hour(1)]: 2 } });
    const { accounts, findings } = await table.verify();
    assert.deepEqual(findings, []);
    assert.deepEqual(
      accounts.filter(({ landed }) => landed > 0).map(({ isCurrent, landed }) => [isCurrent, landed]),
      [
        [false, 5],
        [true, 2],
      ],
    );
  });

  it('records lost files, pieces and rejects, after which their partition seals', async () => {
    const table = await scriptedTable();
    const piece = await table.commit({ rows: { [hour(1)]: 3 }, held: true });
    await table.commit({ rows: { [hour(1)]: 1 } });
    const last = await table.commit({ rows: { [hour(1)]: 5 }, rejects: ['a', 'b'] });
    appendFileSync(table.at(piece.paths[0]), 'x');
    for (const path of [...last.paths, last.rejectPath]) rmSync(table.at(path));
    assert.equal((await table.verify()).blocksJob, true);
    const { accounts, partitions } = await skipAndBalance(table);
    assert.deepEqual([accounts[0].landed, accounts[0].rejected, accounts[0].lost], [1, 0, 10]);
    assert.deepEqual(partitions.replayable, [hour(1)]);
    assert.deepEqual(await table.seal([hour(1)]), []);
    assert.deepEqual((await table.verify()).findings, []);
  });

  it('leaves alone a changed file that readers see, and a sealed partition that was removed', async () => {
    const table = await scriptedTable();
    const { paths } = await table.commit({ rows: { [hour(1)]: 1, [hour(2)]: 1 } });
    await table.seal([hour(1)]);
    rmSync(table.at(hour(1)), { recursive: true });
    appendFileSync(table.at(paths[1]), 'x');
    const { lost, removed } = await plan(table);
    assert.deepEqual({ lost, removed }, { lost: [], removed: [hour(1)] });
  });

  it('records nothing if the table changes while the operator thinks', async () => {
    const table = await scriptedTable();
    const [path] = (await table.commit({ rows: { [hour(1)]: 5 } })).paths;
    renameSync(table.at(path), table.at('.aside'));
    const ofFile = await plan(table);
    renameSync(table.at('.aside'), table.at(path));
    await assert.rejects(ofFile.record(), failure('REFUSED', /is back/));

    Object.assign(table.kafka, { earliest: [9, 0], ends: [9, 0] });
    const ofGap = await plan(table);
    await table.commit({ rows: { [hour(1)]: 4 } });
    await assert.rejects(ofGap.record(), failure('REFUSED', /committed to 9, not 5/));
    assert.deepEqual((await table.verify()).skips, []);
  });
});
