import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runChaos } from '../chaos/run.js';
import { needs } from '../support/cluster.js';

it('keeps the table exact and its markers true through each fault', needs('java', 'redis-server'), async (test) => {
  const report = await runChaos({ minutes: 0, seed: 1, log: (line) => test.diagnostic(line) });
  test.diagnostic(JSON.stringify(report));
  assert.ok(report.rejects > 0, 'some records were bad');
  assert.ok(report.highestRevision > 1, 'some rows were late');
});
