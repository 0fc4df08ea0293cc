import { z } from 'zod';
import type { Schema } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import { outputFormatKeys } from '../../src/config/schema/output-format.js';
import { createFormat, formatSettingsOf } from '../../src/formats/create.js';
import type { FileFormat } from '../../src/formats/format.js';
import { parseType } from '../../src/sql/type-parser.js';
import { Collected, inputOf } from './parquet.js';
import { Random } from './random.js';
import { type RowOptions, randomRows, randomSchema, type SchemaOptions, toBatch } from './random-rows.js';

/** The format keys of `sink`, as a user writes them. */
export type Sink = z.input<z.ZodObject<typeof outputFormatKeys>>;

export function schemaOf(columns: Record<string, string>): Schema {
  return Object.entries(columns).map(([name, type]) => ({ name, type: parseType(type) }));
}

/** Goes through the settings that the ledger records, as a task does. */
export function formatOf(sink: Sink, schema: Schema) {
  return createFormat(formatSettingsOf(z.object(outputFormatKeys).parse(sink)), schema, 'UTC');
}

/** The rows that the format takes, and why it refuses each of the rest. */
export function sift(format: FileFormat, schema: Schema, rows: Value[][]) {
  const unfit = new Map(format.findUnfit?.(toBatch(schema, rows)).map(({ row, reason }) => [row, reason]));
  return { fit: rows.filter((_, row) => !unfit.has(row)), reasons: [...unfit.values()] };
}

/** Writes in ranges of random length, with flushes between some. */
export async function writeRows(format: FileFormat, schema: Schema, rows: Value[][], random = new Random(1)) {
  const output = new Collected();
  const writer = format.createWriter(output);
  const batch = toBatch(schema, rows);
  for (let from = 0, to = 0; from < rows.length; from = to) {
    to = Math.min(rows.length, from + random.pick([1, 7, 100, 5000]));
    await writer.write(batch, from, to);
    if (random.chance(0.1)) await writer.flush();
  }
  await writer.finish();
  return output.bytes;
}

export async function mergeFiles(format: FileFormat, files: Buffer[], memoryBytes = 2 ** 20) {
  const output = new Collected();
  await format.merge?.(
    files.map((bytes) => inputOf(bytes)),
    output,
    memoryBytes,
  );
  return output.bytes;
}

export interface Plan {
  sink: Sink;
  schema: Schema;
  rowOptions?: RowOptions;
}

const TEXT_CODECS = ['none', 'gzip', 'bzip2', 'zstd'] as const;
const AVRO_CODECS = ['none', 'snappy', 'deflate', 'zstd', 'bzip2'] as const;
const SEQUENCE_CODECS = ['none', 'deflate', 'gzip', 'bzip2', 'snappy', 'lz4', 'zstd', 'lzo'] as const;

const inTurn = <T>({ seed }: Random, choices: readonly T[], every = 1) =>
  choices[Math.floor(seed / every) % choices.length];

function hiveRows(random: Random, options: SchemaOptions = {}) {
  const escapeCharacter = random.pick([undefined, '\\', '\\']);
  const hiveText = {
    delimiter: random.pick(escapeCharacter ? ['\x01', '\t', '|', ','] : ['\x01', '\t', '|~|']),
    collectionDelimiter: random.pick(['\x02', ';']),
    escape: escapeCharacter,
    nullLiteral: random.pick(['\\N', 'NULL']),
    charset: random.pick(['UTF-8', 'UTF-8', 'GBK', 'ISO-8859-1']),
    timestamps: random.pick(['shortest', 'jdbc', 'precision'] as const),
  };
  return { hiveText, schema: randomSchema(random, { depth: random.pick([0, 1, 3]), ...options }) };
}

function sequenceFile(random: Random, layout: 'key-value' | 'key-only' | 'hive-text'): Sink {
  const compression = inTurn(random, SEQUENCE_CODECS);
  const compressionType = compression === 'none' ? 'none' : inTurn(random, ['record', 'block'] as const, 8);
  return { format: 'sequence-file', compression, sequenceFile: { layout, compressionType } };
}

/** Random options and columns for each format. Seeds that follow each other go through all its codecs. */
export const PLANS = {
  avro: (random) => ({
    sink: {
      format: 'avro',
      compression: inTurn(random, AVRO_CODECS),
      avro: { blockSize: random.pick([2000, '64KB']), legacyTimestamps: random.chance(0.5) },
    },
    ...(random.chance(0.7)
      ? { schema: randomSchema(random, { keyKinds: ['STRING'], timePrecision: 6 }) }
      : {
          schema: randomSchema(random, { keyKinds: ['STRING'], without: ['TIME'] }),
          rowOptions: { years: [1670, 2270] },
        }),
  }),
  json: (random) => ({
    sink: {
      format: 'json',
      compression: inTurn(random, TEXT_CODECS),
      json: {
        timestamps: random.pick(['sql', 'iso-8601'] as const),
        omitNulls: random.chance(0.3),
        scientificDecimals: random.chance(0.3),
      },
    },
    schema: randomSchema(random),
  }),
  csv: (random) => ({
    sink: {
      format: 'csv',
      compression: inTurn(random, TEXT_CODECS),
      csv: {
        delimiter: random.pick([',', ',', '\t', '|', '§']),
        quote: random.pick(['"', '"', "'", null]),
        nullLiteral: 'NULL',
        scientificDecimals: random.chance(0.3),
      },
    },
    schema: randomSchema(random, { depth: random.pick([0, 1]), without: ['MAP'] }),
  }),
  hiveText(random) {
    const { hiveText, schema } = hiveRows(random);
    return { sink: { format: 'hive-text', compression: inTurn(random, TEXT_CODECS), hiveText }, schema };
  },
  hiveSequenceFile(random) {
    const { hiveText, schema } = hiveRows(random, { columns: 3 });
    return { sink: { ...sequenceFile(random, 'hive-text'), hiveText }, schema };
  },
  sequenceFile(random) {
    const columns = random.pick([1, 2, 2]);
    return {
      sink: sequenceFile(random, columns === 1 && random.chance(0.5) ? 'key-only' : 'key-value'),
      schema: randomSchema(random, { columns, kinds: ['STRING', 'BYTES', 'SMALLINT', 'INT', 'BIGINT'] }),
    };
  },
  raw: (random) => ({
    sink: {
      format: 'raw',
      compression: inTurn(random, TEXT_CODECS),
      raw: {
        endianness: random.pick(['big-endian', 'little-endian'] as const),
        charset: random.pick(['UTF-8', 'GBK']),
      },
    },
    schema: randomSchema(random, {
      columns: 1,
      kinds: ['STRING', 'BYTES', 'BOOLEAN', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE'],
    }),
  }),
} satisfies Record<string, (random: Random) => Plan>;

export interface RandomFile extends Plan {
  name: string;
  format: FileFormat;
  rows: Value[][];
  bytes: Buffer;
}

/** A file of the fit ones among random rows. For every third seed it is a merge of pieces, one of them empty. */
export async function randomFile(kind: keyof typeof PLANS, seed: number, count = 120): Promise<RandomFile> {
  const random = new Random(seed);
  const plan: Plan = PLANS[kind](random);
  const { sink, schema } = plan;
  const format = await formatOf(sink, schema);
  const rows = sift(format, schema, randomRows(random, schema, count, plan.rowOptions)).fit;
  const write = (part: Value[][]) => writeRows(format, schema, part, random);
  const pieces = [rows.slice(0, 3), [], rows.slice(3, -10), rows.slice(Math.max(3, rows.length - 10))];
  const files = [];
  for (const piece of seed % 3 === 0 ? pieces : [rows]) files.push(await write(piece));
  const bytes = files.length === 1 ? files[0] : await mergeFiles(format, files);
  return { ...plan, name: `${kind}-${seed}`, format, rows, bytes };
}

/** Enough to pass the edges of blocks, pieces and reads: about 1.3 MB as text, merged from a large and a small file. */
export async function largeFile(sink: Sink, count = 9000): Promise<RandomFile> {
  const random = new Random(7);
  const schema = schemaOf({ id: 'BIGINT', text: 'STRING' });
  const word = () => `${random.below(2 ** 30).toString(36)}中文${random.below(100)}`;
  const rows = Array.from({ length: count }, (_, i) => [BigInt(i), Array.from({ length: 10 }, word).join(' ')]);
  const format = await formatOf(sink, schema);
  const write = async (part: Value[][]) => {
    const output = new Collected();
    const writer = format.createWriter(output);
    await writer.write(toBatch(schema, part), 0, part.length);
    await writer.finish();
    return output.bytes;
  };
  const bytes = await mergeFiles(format, [await write(rows.slice(0, 5)), await write(rows.slice(5))]);
  return { sink, schema, name: `large-${sink.format}-${sink.compression}`, format, rows, bytes };
}
