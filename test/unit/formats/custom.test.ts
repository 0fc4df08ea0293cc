import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { SinkError } from '../../../src/base/errors.js';
import { ROOT, writeJob } from '../../support/cli.js';
import { assertDuckDbReads } from '../../support/duckdb-rows.js';
import { Collected, readRows, saved } from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { randomRows, toBatch } from '../../support/random-rows.js';
import { formatOf, mergeFiles, type Sink, schemaOf, sift, writeRows } from '../../support/row-formats.js';

const EXAMPLE: Sink = {
  format: 'custom',
  custom: { module: join(ROOT, 'connectors/plugins/parquetjs-writer.mjs'), options: { rowsPerGroup: 70 } },
};
const ONE_INT = schemaOf({ c: 'INT' });

const moduleOf = (code: string, name = 'writer.mjs') =>
  formatOf({ format: 'custom', custom: { module: writeJob(code, name) } }, ONE_INT);

test("DuckDB and the module itself read the example writer's files, and their merge", async () => {
  const types = ['BOOLEAN', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'STRING', 'BYTES', 'DATE', 'TIMESTAMP(3)'];
  const schema = schemaOf(Object.fromEntries(types.map((type, i) => [`c${i}`, type])));
  const format = await formatOf(EXAMPLE, schema);
  let total = 0;
  for (let seed = 0; seed < 5; seed++) {
    const { fit } = sift(format, schema, randomRows(new Random(seed), schema, 200));
    const file = await writeRows(format, schema, fit);
    const merged = await mergeFiles(format, [file, file]);
    assert.deepEqual(await readRows(format, merged), [...fit, ...fit]);
    await assertDuckDbReads({ path: saved(`custom-${seed}`, merged), sink: EXAMPLE, schema }, [...fit, ...fit]);
    total += fit.length;
  }
  assert.ok(total > 300);
});

test('the example refuses a type at start, and a value with only its row', async () => {
  await assert.rejects(formatOf(EXAMPLE, schemaOf({ price: 'DECIMAL(3,2)' })), {
    code: 'CONFIG_INVALID',
    message: /column price is DECIMAL/,
  });
  const schema = schemaOf({ id: 'BIGINT' });
  assert.deepEqual(sift(await formatOf(EXAMPLE, schema), schema, [[1n], [2n ** 53n + 1n]]), {
    fit: [[1n]],
    reasons: ['column id is 9007199254740993, which parquetjs-lite cannot write'],
  });
});

test('a CommonJS writer may use its buffer again, and without readRows it is never merged', async () => {
  const format = await moduleOf(
    `const byte = Buffer.alloc(1);
     module.exports = (output) => ({ write(rows) { for (const [n] of rows) output.write(byte.fill(n)); }, finish() {} });`,
    'writer.cjs',
  );
  assert.deepEqual([...(await writeRows(format, ONE_INT, [[1], [2], [3]]))], [1, 2, 3]);
  assert.deepEqual([format.suffix, format.read, format.merge], ['', undefined, undefined]);
});

test('rows that a module keeps count as held, until it writes', async () => {
  const format = await moduleOf(
    'export const createWriter = (out) => ({ write() {}, flush() { out.write(Buffer.of(1)); }, finish() {} });',
  );
  const writer = format.createWriter(new Collected());
  await writer.write(toBatch(ONE_INT, [[1], [2], [3], [4]]), 0, 2);
  assert.equal(writer.heldBytes, 10);
  await writer.flush();
  assert.equal(writer.heldBytes, 0);
});

test("a module's faults name the module and the call", async () => {
  const atStart: [string, RegExp][] = [
    ['export const create = 1;', /does not export a function named createWriter/],
    ['export function (', /does not load/],
    ["export function createWriter() {}; export const suffix = '/../x';", /suffix/],
  ];
  for (const [code, message] of atStart) {
    await assert.rejects(moduleOf(code), { code: 'CONFIG_INVALID', place: 'sink.custom.module', message });
  }
  const later: [string, RegExp][] = [
    ['({})', /createWriter failed: it must return/],
    ["({ async write() { throw 'no'; }, finish() {} })", /write failed: no/],
    ["({ write() {}, finish() { out.write('text'); } })", /finish failed: output.write takes a Buffer/],
  ];
  for (const [writer, message] of later) {
    const format = await moduleOf(`export const createWriter = (out) => ${writer};`);
    await assert.rejects(writeRows(format, ONE_INT, [[1]]), { code: 'PLUGIN_FAILED', place: /writer\.mjs$/, message });
  }
});

test('a storage fault under readRows keeps its code, so that the merge is tried again', async () => {
  const format = await moduleOf(
    'export function createWriter() {}; export async function* readRows(file) { await file.read(0, 1); }',
  );
  const read = () => Promise.reject(new SinkError('STORAGE_UNAVAILABLE', 'away'));
  await assert.rejects(readRows(format, { path: 'p', length: 1, read }), { code: 'STORAGE_UNAVAILABLE' });
});
