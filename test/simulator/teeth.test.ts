import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { bundleSimulator } from './bundle.js';
import { MUTANTS } from './mutants.js';
import { runSeeds } from './run-seeds.js';

const PATIENCE = 20_000;

describe('the simulator fails without the rule that', () => {
  for (const { rule, mutations, focus, firstSeed = 1 } of MUTANTS) {
    it(rule, async (test) => {
      const bundle = await bundleSimulator('mutant', mutations);
      const { failures } = await runSeeds(bundle, { first: firstSeed, count: PATIENCE, maxFailures: 1, focus });
      assert.equal(failures.length, 1, `${PATIENCE} schedules pass without it`);
      const [{ seed, message }] = failures;
      test.diagnostic(`seed ${seed}: ${message.split('\n')[0]}`);
      // The failure must be the mutation's doing, and no slip in how it is written.
      assert.doesNotMatch(message, /is not defined|is not a function/);
    });
  }
});
