import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { describe, it } from 'node:test';
import { promisify } from 'node:util';
import { ROOT, runOk, scratchFolder } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';
import { pathWithOnly } from '../../support/narrow-path.js';

async function demo(args: string[], env: Record<string, string>): Promise<string> {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'tools/demo/main.ts', ...args], {
    cwd: ROOT,
    env: { ...process.env, ...env },
  });
  assert.match(stdout, /landed 100,000 rows/);
  assert.match(stdout, /rejected +3 records/);
  assert.deepEqual(stdout.match(/hour=\d+(?=\/ .*_SUCCESS)/g), ['hour=00', 'hour=01', 'hour=02']);
  assert.match(stdout, /hour=03\/ .*open/);
  assert.equal(stdout.match(/^ +0[0-3] +25000 +\d+$/gm)?.length, 4);
  return stdout;
}

describe('the demo', () => {
  it('lands a file in a folder where Java is missing, and suggests commands that work', async () => {
    // Settings for the user's own jobs must not reach the demo's.
    const output = await demo([], { PATH: pathWithOnly(), TMPDIR: scratchFolder(), KAFKA_HDFS_SINK_MEMORY: 'much' });
    assert.match(output, /Java and Maven are missing/);
    const [verify, cat] = [...output.matchAll(/npm start -- (.+)/g)].map(([, command]) => command.split(' '));
    await runOk(verify);
    assert.equal((await runOk(cat)).stdout.trim().split('\n').length, 3);
  });

  it('lands a topic in HDFS', needs('kafka', 'hdfs', 'redis'), async () => {
    assert.match(await demo(['--running'], {}), /table +webhdfs:\/\//);
  });
});
