import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { growLedger, recoverInMemory } from './recovery.js';
import { runScale } from './scale.js';

describe('growth', () => {
  it('of the history adds almost nothing to the work of a recovery, or to the state', async () => {
    const young = await recoverInMemory(await growLedger(2000));
    const old = await recoverInMemory(await growLedger(20_000));
    assert.deepEqual([young.entries, old.entries], [2000, 20_000]);
    assert.ok(old.calls <= young.calls + 10, `${young.calls} calls became ${old.calls}`);
    assert.ok(old.bytesRead <= 1.05 * young.bytesRead, `${young.bytesRead} bytes became ${old.bytesRead}`);
    assert.ok(old.stateBytes <= young.stateBytes + 100, `${young.stateBytes} bytes of state became ${old.stateBytes}`);
  });

  it('to 200 replicas leaves each committing at every checkpoint', async () => {
    const intervalMs = 60_000;
    const { fewestCommits, longestGapMs } = await runScale({ replicas: 200, intervalMs, intervals: 2 });
    assert.ok(fewestCommits >= 2, `a replica committed ${fewestCommits} times`);
    assert.ok(longestGapMs < 1.5 * intervalMs, `a replica did not commit for ${longestGapMs} ms`);
  });
});
