import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, it } from 'node:test';
import { SinkError } from '../../../src/base/errors.js';
import { FATES } from '../../../src/inspect/verify/accounts.js';
import { adviceFor } from '../../../src/inspect/verify/advice.js';
import type { Verification } from '../../../src/inspect/verify/verify.js';
import { verifyText } from '../../../src/inspect/verify/verify-text.js';
import { hour, interrupted, scriptedTable } from '../../support/scripted-table.js';

const found = ({ findings }: Verification) => findings.map(({ kind, path }) => `${kind} ${path}`).sort();
const commands = (result: Verification) =>
  adviceFor(result, 'sink', 'job.yaml').flatMap(({ command }) => command ?? []);

/** Hour 1 is sealed, hour 2 is open, and hour 3 has a piece. */
async function filledTable() {
  const table = await scriptedTable();
  const first = await table.commit({ rows: { [hour(1)]: 5, [hour(2)]: 3 }, rejects: ['bad', 'worse'], tombstones: 1 });
  await table.commit({ partition: 1, rows: { [hour(1)]: 4 }, filtered: 6, gaps: 2 });
  const held = await table.commit({ rows: { [hour(3)]: 7 }, held: true });
  await table.seal([hour(1)]);
  const [sealed, open] = first.paths;
  return { table, sealed, open, piece: held.paths[0], rejects: first.rejectPath, marker: `${hour(1)}/_SUCCESS` };
}

describe('verify', () => {
  it('accounts for every offset of a whole table', async () => {
    const result = await (await filledTable()).table.verify();
    assert.deepEqual(result.findings, []);
    assert.deepEqual(
      result.accounts.map((account) => [account.name, account.to, ...FATES.slice(0, 5).map((fate) => account[fate])]),
      [
        ['orders/0', 18, 15, 2, 1, 0, 0],
        ['orders/1', 12, 4, 0, 0, 6, 2],
      ],
    );
    assert.deepEqual(
      { ...result.files, bytes: 0 },
      { data: 3, pieces: 1, rejects: 1, markers: 1, rows: 12, heldRows: 7, bytes: 0 },
    );
  });

  it('names each missing file, and the replay that restores it', async () => {
    const { table, ...files } = await filledTable();
    for (const path of Object.values(files)) rmSync(table.at(path));
    const result = await table.verify();
    const { marker, ...others } = files;
    assert.deepEqual(
      found(result),
      [`marker ${marker}`, ...Object.values(others).map((path) => `missing ${path}`)].sort(),
    );
    assert.deepEqual(commands(result), [
      `sink replay job.yaml --partition ${hour(1)} --partition ${hour(2)} --partition ${hour(3)}`,
      'sink skip job.yaml',
    ]);
  });

  it('sees a changed length at once, and a changed byte when it reads', async () => {
    const { table, sealed, open, piece, rejects } = await filledTable();
    appendFileSync(table.at(open), '\n');
    for (const path of [sealed, piece, rejects])
      writeFileSync(table.at(path), readFileSync(table.at(path), 'utf8').replace('1', '2'));
    assert.deepEqual(found(await table.verify({ deep: undefined })), [`altered ${open}`]);
    assert.deepEqual(
      found(await table.verify()),
      [sealed, open, piece, rejects].map((path) => `altered ${path}`).sort(),
    );
  });

  it('counts the rows that a file really has', async () => {
    const table = await scriptedTable();
    await table.commit({
      rows: { [hour(1)]: 5 },
      tamper: (entry) => ({
        ...entry,
        files: [{ ...entry.files[0], rows: 6 }],
        ranges: [{ ...entry.ranges[0], rows: 6 }],
      }),
    });
    assert.deepEqual(
      (await table.verify()).findings.map(({ detail }) => detail),
      ['it holds 5 rows, not 6'],
    );
  });

  it('finds records that a checkpoint counted and put in no file', async () => {
    const table = await scriptedTable();
    await table.commit({
      rows: { [hour(1)]: 5 },
      rejects: ['a', 'b'],
      tamper: (entry) => ({ ...entry, files: [], rejects: [] }),
    });
    assert.deepEqual(
      (await table.verify()).findings.map(({ detail }) => detail),
      [
        'entry 2: orders/0 landed 5 records, but its files hold 0',
        'entry 2: orders/0 rejected 2 records, but its reject files hold 0',
        'entry 2: its records gave 5 rows, but its files hold 0',
      ],
    );
  });

  it('tells foreign files from copies of ours, inherited ones and hidden ones', async () => {
    const { table, sealed } = await filledTable();
    const copy = `${hour(2)}/${basename(sealed)}`;
    copyFileSync(table.at(sealed), table.at(copy));
    for (const name of ['new', 'old', '.crc', '_SUCCESS']) writeFileSync(table.at(`${hour(2)}/${name}`), '');
    utimesSync(table.at(`${hour(2)}/old`), 0, 0);
    const result = await table.verify();
    assert.deepEqual(found(result), [`foreign ${hour(2)}/_SUCCESS`, `foreign ${hour(2)}/new`, `unrecorded ${copy}`]);
    assert.deepEqual(result.otherFiles, [`${hour(2)}/old`]);
    assert.deepEqual(found(await table.verify({ allowForeign: true })), [`unrecorded ${copy}`]);
  });

  it('checks what a marker says, and allows late rows beside it', async () => {
    const { table, marker } = await filledTable();
    await table.commit({ rows: { [hour(1)]: 2 } });
    assert.deepEqual(found(await table.verify()), []);
    const manifest = JSON.parse(readFileSync(table.at(marker), 'utf8'));
    const [kept] = manifest.files;
    const lies: [object, RegExp][] = [
      [{ rows: 10 }, /says 10 rows, and its files hold 9/],
      [{ bytes: 1 }, /says 1 bytes/],
      [{ revision: 2 }, /revision 2, and the ledger has 1/],
      [{ attempt: 'x' }, /another seal/],
      [{ partition: hour(2) }, /is the marker of/],
      [{ connector: 'other' }, /does not hold/],
      [{ files: 7 }, /does not hold/],
      [{ files: [null] }, /it lists/],
      [{ files: [kept, kept] }, /it lists/],
      [{ files: [kept], rows: 5, bytes: kept.length }, /vouches for orders\/1 offset 0, but does not list/],
      [{ offsets: { 'orders/0': 99, 'orders/1': 12 } }, /vouches for orders\/0 offset 18/],
    ];
    for (const [lie, detail] of lies) {
      writeFileSync(table.at(marker), JSON.stringify({ ...manifest, ...lie }));
      assert.match((await table.verify({ deep: undefined })).findings[0]?.detail ?? 'nothing', detail);
    }
  });

  it('points to drop for a folder that is gone, and advises no replay that Kafka cannot serve', async () => {
    const { table, open } = await filledTable();
    rmSync(table.at(hour(1)), { recursive: true });
    assert.deepEqual(commands(await table.verify()), [
      'sink drop job.yaml --missing',
      `sink replay job.yaml --partition ${hour(1)}`,
    ]);
    rmSync(table.at(open));
    table.kafka.earliest = [6, 0];
    const result = await table.verify();
    assert.deepEqual(commands(result), ['sink drop job.yaml --missing', 'sink skip job.yaml']);
    const text = verifyText({ ...result, connector: 'orders', table: 't', advice: [] });
    assert.match(text, /hour=01\/part\S+ and 2 more: the whole folder is gone/);
  });

  it('quotes its commands for a shell', async () => {
    const table = await scriptedTable();
    const bucket = "k=it's $HOME; `id` & more";
    const { paths } = await table.commit({ rows: { [bucket]: 1 } });
    await table.commit({ tombstones: 1 });
    rmSync(table.at(paths[0]));
    const [{ command }] = adviceFor(await table.verify(), 'sink', 'my job.yaml');
    const words = execFileSync('sh', ['-c', `sink() { printf '%s\\n' "$@"; }; ${command}`], { encoding: 'utf8' });
    assert.equal(words, `replay\nmy job.yaml\n--partition\n${bucket}\n`);
  });

  it('checks the table while Kafka is away, and says so', async () => {
    const { table } = await filledTable();
    table.kafka.fault = new SinkError('SOURCE_UNAVAILABLE', 'no broker');
    const { ok, notes } = await table.verify();
    assert.deepEqual({ ok, notes }, { ok: true, notes: ['Kafka could not be asked what it still holds: no broker'] });
  });
});

describe('verify beside a replica', () => {
  it('raises no alarm between any two steps of a commit, a merge or a seal', async () => {
    const { table } = await filledTable();
    let looks = 0;
    let last: Promise<unknown> = Promise.resolve();
    const look = async () => {
      looks++;
      assert.deepEqual((await table.verify()).findings, []);
    };
    table.hooks.beforeWriterCall = (method) => {
      if (method === 'rename' || method === 'remove') last = last.then(look);
      return last;
    };
    await table.commit({ rows: { [hour(1)]: 1, [hour(4)]: 1 }, rejects: ['a', 'b'] });
    await table.commit({ rows: { [hour(3)]: 1 }, held: true });
    assert.deepEqual(await table.seal([hour(1), hour(3)]), []);
    await last;
    assert.ok(looks > 12, `only ${looks} looks`);
  });

  it('raises no alarm when they fall between any two of its own steps, and still sees a real loss', async () => {
    const { table, open } = await filledTable();
    rmSync(table.at(open));
    let step = 0;
    for (let hasStruck = true; hasStruck; step += 2) {
      await table.commit({ rows: { [hour(3)]: 1 }, held: true });
      hasStruck = false;
      let calls = Number.NEGATIVE_INFINITY;
      const strike = async () => {
        if (calls++ !== step || step > 24) return;
        hasStruck = true;
        await table.commit({ rows: { [hour(3)]: 1 }, held: true });
        await table.commit({ rows: { [hour(1)]: 1 } });
        await table.seal([hour(1), hour(3)]);
      };
      const isTable = (path: string) => !path.startsWith('.ledger');
      const reader = await table.openReader(interrupted(table.storage, (_, path) => isTable(path) && strike()));
      calls = 0;
      assert.deepEqual(found(await table.verify({ reader })), [`missing ${open}`], `step ${step}`);
    }
    assert.ok(step > 16, `only ${step} steps`);
  });
});
