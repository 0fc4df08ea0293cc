import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { needs } from '../../support/cluster.js';
import { assertDumped, dumpWithJava } from '../../support/row-dump.js';
import { formatOf, largeFile, type RandomFile, randomFile, schemaOf, writeRows } from '../../support/row-formats.js';

const SEEDS = Number(process.env.SEEDS ?? 32);

async function seeded(kind: Parameters<typeof randomFile>[0]) {
  const files = [];
  for (let seed = 0; seed < SEEDS; seed++) files.push(await randomFile(kind, seed));
  return files;
}

async function renamedFields(): Promise<RandomFile[]> {
  const sink = { format: 'avro', avro: { renameFields: true, recordName: 'com.example.Order' } } as const;
  const schema = schemaOf({ '1st': 'INT', 名: 'ROW<`a b` ROW<x INT>>', again: 'ARRAY<ROW<x INT>>' });
  const format = await formatOf(sink, schema);
  const rows = [[1, [[2]], [[3]]]];
  return [{ name: 'renamed', sink, schema, format, rows, bytes: await writeRows(format, schema, rows) }];
}

const large = (format: 'avro' | 'hive-text' | 'sequence-file', codecs: string[]) =>
  Promise.all(codecs.map((compression) => largeFile({ format, compression: compression as 'none' })));

const GROUPS: Record<string, () => Promise<RandomFile[]>> = {
  'Avro reads every codec and logical type': () => seeded('avro'),
  'Avro takes renamed fields and nested records': renamedFields,
  'Avro reads a large merged file in splits': () => large('avro', ['snappy']),
  'SequenceFile.Reader reads every writable, codec and compression type': () => seeded('sequenceFile'),
  'SequenceFile.Reader reads large merged files in splits': () =>
    large('sequence-file', ['none', 'snappy', 'lz4', 'lzo', 'zstd']),
  "Hive's SerDe reads text files": () => seeded('hiveText'),
  "Hive's SerDe reads SequenceFiles": () => seeded('hiveSequenceFile'),
  'LineRecordReader reads large merged files, in splits where the codec allows': () =>
    large('hive-text', ['none', 'gzip', 'bzip2', 'zstd']),
  'LineRecordReader reads raw bytes': async () =>
    (await seeded('raw')).filter(({ schema }) => schema[0].type.kind === 'BYTES'),
};

describe('Java readers', needs('java'), () => {
  const files: (RandomFile & { path: string; group: string })[] = [];
  let dumps: Awaited<ReturnType<typeof dumpWithJava>>;
  let folder: string;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'row-formats-'));
    for (const [group, make] of Object.entries(GROUPS)) {
      for (const file of await make())
        files.push({ ...file, group, path: join(folder, file.name + file.format.suffix) });
    }
    for (const { path, bytes } of files) writeFileSync(path, bytes);
    dumps = await dumpWithJava(files);
  });
  after(() => rmSync(folder, { recursive: true }));

  for (const group of Object.keys(GROUPS)) {
    test(group, () => {
      const own = [...files.entries()].filter(([, file]) => file.group === group);
      assert.ok(own.some(([, { rows }]) => rows.length > 0));
      for (const [i, file] of own) assertDumped(dumps[i], file, file.rows);
    });
  }
});
