import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { shellWord } from '../../../src/inspect/wording.js';
import { ROOT, runOk, scratchFolder, until, writeJob } from '../../support/cli.js';
import { verifyOf } from '../../support/orders-job.js';

/** Runs `skip` on a pseudo-terminal, by util-linux's `script`, and types at its prompt. */
async function skipTyping(job: string, keys: string): Promise<{ code: number; screen: string }> {
  const command = [process.execPath, '--import', 'tsx', 'src/cli/main.ts', 'skip', job].map(shellWord).join(' ');
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd: ROOT });
  const closed = once(child, 'close');
  let screen = '';
  child.stdout.on('data', (chunk) => {
    screen += chunk;
  });
  await until('it asks', () => screen.includes('Type "yes"') || child.exitCode !== null);
  child.stdin.write(keys);
  return { code: (await closed)[0], screen };
}

it('skip asks on a terminal, and takes only "yes"', { skip: process.platform !== 'linux' }, async () => {
  const path = scratchFolder();
  const source = { file: writeJob('{"id":1}\n{"id":2}\n', 'rows.jsonl'), format: 'json' };
  const job = writeJob({ name: 'rows', source, schema: { id: 'INT' }, sink: { path, format: 'parquet' } });
  await runOk(['run', job, '--until-end']);
  rmSync(join(path, readdirSync(path).find((name) => name.endsWith('.parquet')) as string));

  const declined = await skipTyping(job, 'y\r');
  assert.equal(declined.code, 1);
  assert.match(declined.screen, /a data file with 2 rows is lost.*nothing was recorded/s);
  const accepted = await skipTyping(job, 'yes\r');
  assert.match(accepted.screen, /is lost.*Recorded/s);
  const { ok, accounts, advice } = await verifyOf(job);
  assert.deepEqual([ok, accounts[0].lost], [true, 2]);
  assert.equal(advice[0].command, `kafka-hdfs-sink replay ${job} --partition /`);
  await runOk(['replay', job, '--partition', '/']);
  assert.equal((await verifyOf(job)).accounts[0].landed, 2);
});
