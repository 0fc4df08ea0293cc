import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '../../support/cli.js';
import { assertDuckDbReads } from '../../support/duckdb-rows.js';
import { Random } from '../../support/random.js';
import { randomRows, randomSchema } from '../../support/random-rows.js';
import {
  formatOf,
  largeFile,
  mergeFiles,
  PLANS,
  type Sink,
  schemaOf,
  sift,
  writeRows,
} from '../../support/row-formats.js';

const SEEDS = Number(process.env.SEEDS ?? 20);
const folder = scratchFolder();

function save(name: string, bytes: Buffer) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

for (const kind of ['csv', 'json'] as const) {
  test(`DuckDB reads merged ${kind} files exactly`, async () => {
    let total = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const random = new Random(seed);
      const planned: Sink = PLANS[kind](random).sink;
      // DuckDB has no bzip2, and no lists in CSV. It takes a JSON number as a double on its way to a DECIMAL,
      // and cannot put 1E-3 in a DECIMAL that has no room for the 1.
      const compression = planned.compression === 'bzip2' ? undefined : planned.compression;
      const sink = { ...planned, compression, csv: { ...planned.csv, scientificDecimals: false } };
      const schema =
        kind === 'csv'
          ? randomSchema(random, { depth: 0, columns: 6 })
          : [...randomSchema(random, { without: ['DECIMAL'] }), ...schemaOf({ short: 'DECIMAL(14,4)' })];
      const format = await formatOf(sink, schema);
      const { fit } = sift(format, schema, randomRows(random, schema, 80, { years: [1678, 2261] }));
      const pieces = [fit.slice(0, 9), [], fit.slice(9)].map((rows) => writeRows(format, schema, rows, random));
      const path = save(`${seed}${format.suffix}`, await mergeFiles(format, await Promise.all(pieces)));
      await assertDuckDbReads({ path, sink, schema }, fit);
      total += fit.length;
    }
    assert.ok(total > SEEDS * 40);
  });
}

test('DuckDB reads past the first gzip member and zstd frame', async () => {
  for (const compression of ['gzip', 'zstd'] as const) {
    const { name, format, bytes, rows, sink, schema } = await largeFile({ format: 'json', compression }, 4000);
    await assertDuckDbReads({ path: save(name + format.suffix, bytes), sink, schema }, rows);
  }
});
