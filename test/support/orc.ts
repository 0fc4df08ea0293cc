import { z } from 'zod';
import type { Schema } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import type { FileFormat } from '../../src/formats/format.js';
import { createOrcFormat } from '../../src/formats/orc/format.js';
import { Collected, inputOf } from './parquet.js';
import { Random } from './random.js';
import { randomRows, randomSchema, toBatch } from './random-rows.js';

export const ORC_CODECS = ['none', 'zlib', 'snappy', 'lz4', 'zstd', 'lzo'];

export function orcFormat(schema: Schema, sink: { compression?: string; orc?: object } = {}, timeZone = 'UTC') {
  return createOrcFormat(z.object(outputFormatKeys).parse({ format: 'orc', ...sink }), schema, timeZone);
}

export async function merged(format: FileFormat, files: Buffer[], memoryBytes: number) {
  const output = new Collected();
  await format.merge?.(
    files.map((file) => inputOf(file)),
    output,
    memoryBytes,
  );
  return output.bytes;
}

export function fitRows(format: FileFormat, schema: Schema, rows: Value[][]) {
  const unfit = new Set(format.findUnfit?.(toBatch(schema, rows)).map(({ row }) => row));
  return rows.filter((_, row) => !unfit.has(row));
}

/** A file of random schema, options and rows, written in ranges of random length. Every third is a merge of pieces. */
export async function randomOrcFile(seed: number, maxRows = 4200) {
  const random = new Random(seed);
  const schema = randomSchema(random, { depth: random.pick([0, 1, 3]) });
  const rowIndexStride = random.pick([1000, 1000, 1000, 1001, 0]);
  const filterable = schema.filter(({ type }) => !['BOOLEAN', 'ARRAY', 'MAP', 'ROW'].includes(type.kind));
  const orc = {
    rowIndexStride,
    stripeSize: random.pick(['64MB', '64MB', '40KB']),
    stripeRowCount: random.pick([undefined, undefined, 2000, 2500]),
    compressionBlockSize: random.pick(['1KB', 5000, '256KB']),
    dictionaryKeyThreshold: random.pick([0.8, 0.8, 0, 1]),
    instants: random.pick(['instant', 'wall-time']),
    bloomFilterColumns: rowIndexStride > 0 && random.chance(0.3) ? filterable.map(({ name }) => name) : [],
  };
  const format = await orcFormat(schema, { compression: ORC_CODECS[seed % ORC_CODECS.length], orc });
  const count = random.pick([random.below(20), 2000, 3001, maxRows, random.below(maxRows)]);
  const rows = fitRows(format, schema, randomRows(random, schema, count));
  const batch = toBatch(schema, rows);
  const write = (from: number, end: number) => {
    const output = new Collected();
    const writer = format.createWriter(output);
    while (from < end) {
      const to = Math.min(end, from + random.pick([1, 7, 300, 2000]));
      writer.write(batch, from, to);
      from = to;
    }
    writer.finish();
    return output.bytes;
  };
  if (!random.chance(1 / 3)) return { schema, format, rows, orc, bytes: write(0, rows.length) };
  const cuts = [0, ...[0.01, 0.02, 0.7].map((share) => Math.floor(share * rows.length)), rows.length];
  const pieces = cuts.slice(1).map((end, i) => write(cuts[i], end));
  return { schema, format, rows, orc, bytes: await merged(format, pieces, 2 ** 18) };
}
