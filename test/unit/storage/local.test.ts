import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { silentLogger } from '../../../src/base/runtime.js';
import { openStorage } from '../../../src/storage/open.js';
import { failure } from '../../support/open-storage.js';
import { namesIn, put, storageContract } from '../../support/storage-contract.js';

const folder = mkdtempSync(join(tmpdir(), 'local-storage-'));
after(() => rmSync(folder, { recursive: true }));

let count = 0;
const newRoot = () => join(folder, `table-${count++}`);
const open = (path: string, exclusive = true) => openStorage({ path }, { log: silentLogger, exclusive });

describe('the local disk', () => {
  storageContract(() => open(newRoot()));

  it('refuses a path that leaves the table', async () => {
    const storage = await open(newRoot(), false);
    for (const path of ['../x', 'a/../../x', '/x', 'a//b'])
      await assert.rejects(storage.stat(path), failure('INTERNAL'));
  });

  it('names a table path that is a file', async () => {
    const path = newRoot();
    writeFileSync(path, '');
    await assert.rejects(open(path), failure('STORAGE_FAILED', /table-\d+: .*Move away the file/s));
  });

  it('clears what a crash left of a removed folder', async () => {
    const root = newRoot();
    mkdirSync(join(root, '.removing-1234/page'), { recursive: true });
    await (await open(root)).close();
    assert.deepEqual(readdirSync(root), []);
  });
});

describe('the local lock', () => {
  it('admits one holder, and any number who do not ask for it', async () => {
    const root = join(newRoot(), 'longer-than-a-socket-path-may-be-'.repeat(5));
    const holder = await open(root);
    await assert.rejects(open(root), failure('STORAGE_LOCKED', new RegExp(`Process ${process.pid} `)));
    await put(await open(root, false), 'file');
    assert.deepEqual(await namesIn(holder, ''), ['file']);
    await holder.close();
    await (await open(root)).close();
    assert.deepEqual(readdirSync(root), ['file']);
  });

  it('has at most one winner among those who start together', async () => {
    const root = newRoot();
    const outcomes = await Promise.allSettled([open(root), open(root), open(root)]);
    const winners = outcomes.filter((outcome) => outcome.status === 'fulfilled');
    assert.ok(winners.length <= 1);
    await winners[0]?.value.close();
    await (await open(root)).close();
  });

  it('is held by a stopped process, and freed by SIGKILL', async (t) => {
    const root = newRoot();
    const module = new URL('../../../src/storage/local/storage.ts', import.meta.url);
    const script = `await (await import('${module}')).openLocal(process.argv[1], true); console.log(); process.stdin.resume()`;
    const holder = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script, root]);
    t.after(() => holder.kill('SIGKILL'));
    await once(holder.stdout, 'data');
    holder.kill('SIGSTOP');
    await assert.rejects(open(root), failure('STORAGE_LOCKED', new RegExp(`Process ${holder.pid} `)));
    holder.kill('SIGKILL');
    await once(holder, 'exit');
    await (await open(root)).close();
    assert.deepEqual(readdirSync(root), []);
  });
});
