import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import type { Value } from '../../../src/base/value.js';
import { TableLedgers } from '../../../src/cat/ledgers.js';
import { createLogger } from '../../../src/observe/log.js';
import { systemRuntime } from '../../../src/observe/system-runtime.js';
import { openLocal } from '../../../src/storage/local/storage.js';
import { ROOT, runOk, scratchFolder, startCli, writeJob } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';
import { query, sqlText } from '../../support/duckdb.js';
import { assertDuckDbReads } from '../../support/duckdb-rows.js';
import { assertDumped, dumpWithJava } from '../../support/row-dump.js';
import { type Sink, schemaOf } from '../../support/row-formats.js';

const TEXTS = ['plain', 'a,"b"\n\x01\\', '中文😀', ''];
const record = (id: number) => ({ id, text: TEXTS[id % 4], region: 'a/b', ...(id >= 8 && { note: `n${id}` }) });
const idsFrom = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);

const FOLDER = 'region=a%2Fb';
const OLD = { id: 'INT', text: 'STRING' };
const WIDE = { id: 'BIGINT', text: 'STRING', note: 'STRING' };

interface Variant {
  sink: Sink;
  /** For a format that takes only some columns. Such a table is not widened. */
  only?: Record<string, string>;
}

const VARIANTS: Variant[] = [
  { sink: { format: 'avro', compression: 'zstd' } },
  { sink: { format: 'csv', compression: 'gzip' } },
  { sink: { format: 'json' } },
  { sink: { format: 'hive-text', compression: 'bzip2', hiveText: { escape: '\\', charset: 'GB18030' } } },
  { sink: { format: 'sequence-file', compression: 'snappy' }, only: OLD },
  { sink: { format: 'raw' }, only: { id: 'INT' } },
  { sink: { format: 'debezium-json' } },
  { sink: { format: 'canal-json' } },
  { sink: { format: 'custom', custom: { module: join(ROOT, 'connectors/plugins/parquetjs-writer.mjs') } } },
];

describe('each format, from YAML to its readers', { ...needs('java'), concurrency: 2 }, () => {
  const folder = scratchFolder();
  const input = join(folder, 'input.jsonl');
  const tables = VARIANTS.flatMap((variant) =>
    [false, true].map((compacts) => {
      const name = `${variant.sink.format}${compacts ? '-compacted' : ''}`;
      return { ...variant, compacts, name, path: join(folder, name) };
    }),
  );
  type Table = (typeof tables)[number];

  const jobOf = ({ name, path, sink, only, compacts }: Table, columns: object) =>
    writeJob({
      name,
      source: { file: input, format: 'json' },
      schema: { ...(only ?? columns), region: 'STRING' },
      sink: { ...sink, path, partitionBy: { region: 'region' }, ...(compacts && { compaction: {} }) },
      checkpoint: { interval: '300ms' },
    });
  const append = (ids: number[]) => appendFileSync(input, ids.map((id) => `${JSON.stringify(record(id))}\n`).join(''));

  /** The data files, oldest rows first, each with the columns and the rows that it must hold. */
  const filesOf = ({ path, compacts, only, sink }: Table, names: string[]) => {
    const runs = !compacts
      ? [idsFrom(0, 4), idsFrom(4, 4), idsFrom(8, 4)]
      : only
        ? [idsFrom(0, 12)]
        : [idsFrom(0, 8), idsFrom(8, 4)];
    assert.equal(names.length, runs.length, `${path} has ${names}`);
    return runs.map((ids, i) => {
      const columns: Record<string, string> = only ?? (ids[0] < 8 ? OLD : WIDE);
      const rowOf = (id: number): Value[] =>
        [columns.id === 'INT' ? id : BigInt(id), TEXTS[id % 4], `n${id}`].slice(0, Object.keys(columns).length);
      return { path: join(path, FOLDER, names[i]), sink, schema: schemaOf(columns), ids, rows: ids.map(rowOf) };
    });
  };
  const visibleNames = ({ path }: Table) =>
    readdirSync(path, { recursive: true, encoding: 'utf8' }).flatMap(
      (each) => /^region=.*\/(part-.*)/.exec(each)?.[1] ?? [],
    );
  const written = new Map<string, ReturnType<typeof filesOf>>();
  const dumps = new Map<string, unknown[] | string>();

  async function ledgersOf({ path }: Table) {
    const runtime = systemRuntime(createLogger('error', () => {}));
    return TableLedgers.open(await openLocal(path, false), '', (_what, work) => work(), runtime);
  }

  before(async () => {
    const names = new Map(tables.map((table) => [table, new Set<string>()]));
    const noteNames = () => {
      for (const [table, seen] of names) for (const name of visibleNames(table)) seen.add(name);
    };
    append(idsFrom(0, 4));
    const replica = startCli(['run', ...tables.map((table) => jobOf(table, OLD))]);
    for (const checkpoints of [1, 2]) {
      if (checkpoints === 2) append(idsFrom(4, 4));
      for (const table of tables) {
        await replica.until(`${table.name} has ${checkpoints} commits`, async () =>
          table.compacts
            ? (await ledgersOf(table)).heldRows === 4 * checkpoints
            : readdirSync(folder).includes(table.name) && visibleNames(table).length === checkpoints,
        );
      }
      noteNames();
    }
    assert.equal((await replica.stop()).code, 0, replica.stderr);
    append(idsFrom(8, 4));
    await runOk(['run', ...tables.map((table) => jobOf(table, WIDE)), '--until-end']);
    noteNames();
    for (const [table, seen] of names) {
      // Compaction publishes the old columns' file and the new columns' at once, in either order.
      const ledgers = await ledgersOf(table);
      const widths = new Map<string, number>();
      for (const name of seen)
        widths.set(name, (await ledgers.find(`${FOLDER}/${name}`))?.layout.fileSchema.length ?? 0);
      const oldestFirst = [...widths].sort((a, b) => a[1] - b[1]).map(([name]) => name);
      written.set(table.name, filesOf(table, oldestFirst));
    }
    const forJava = [...written.values()].flat().filter(({ sink }) => /avro|hive|sequence/.test(sink.format ?? ''));
    for (const [i, dump] of (await dumpWithJava(forJava)).entries()) dumps.set(forJava[i].path, dump);
  });

  async function assertOthersRead(file: ReturnType<typeof filesOf>[number]) {
    const { path, sink, ids, rows } = file;
    const dump = dumps.get(path);
    if (dump) return assertDumped(dump, file, rows);
    if (sink.format === 'raw') {
      return assert.deepEqual(
        [...readFileSync(path)],
        ids.flatMap((id) => [0, 0, 0, id, 10]),
      );
    }
    if (!sink.format?.endsWith('-json')) return assertDuckDbReads(file, rows);
    const [row, kind, insert] = sink.format === 'canal-json' ? ['data[1]', 'type', 'INSERT'] : ['after', 'op', 'c'];
    const sql = `SELECT (${row}).id::INT AS id, (${row}).text AS text, ${kind} AS kind FROM read_json(${sqlText(path)})`;
    assert.deepEqual(
      await query(sql),
      ids.map((id) => ({ id, text: TEXTS[id % 4], kind: insert })),
    );
  }

  for (const table of tables) {
    test(table.name, async () => {
      const { sink, only, path, name } = table;
      const job = sink.custom ? ['--job', jobOf(table, WIDE)] : [];
      const { stdout } = await runOk(['cat', path, ...job]);
      const expected = idsFrom(0, 12).map((id) => ({
        ...Object.fromEntries(Object.keys(only ?? WIDE).map((key) => [key, record(id)[key as 'id'] ?? null])),
        ...(sink.format?.endsWith('-json') && { $change: 'insert' }),
        region: 'a/b',
      }));
      const printed = stdout
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
      assert.deepEqual(
        printed.sort((a, b) => a.id - b.id),
        expected,
      );
      for (const file of written.get(name) ?? assert.fail()) await assertOthersRead(file);
    });
  }
});
