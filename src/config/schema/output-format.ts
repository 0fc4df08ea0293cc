import { z } from 'zod';
import { orcOptions } from './orc.js';
import { parquetOptions } from './parquet.js';
import { size } from './values.js';

const character = z.string().length(1);
const charset = z.string().default('UTF-8').describe('The character set, such as GBK or ISO-8859-1.');
const scientificDecimals = z
  .boolean()
  .default(false)
  .describe("Drop a DECIMAL's last zeros as Java does, so that 100.00 is `1E+2`. This is Flink's default.");

const avro = z.strictObject({
  legacyTimestamps: z
    .boolean()
    .default(true)
    .describe('Mark a TIMESTAMP as `timestamp-*`, which Hive reads. When false it is `local-timestamp-*`.'),
  recordName: z
    .string()
    .regex(/^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/, 'must be an Avro name, such as com.example.Order')
    .default('Row')
    .describe("The full name of the schema's record. A nested record adds `_` and its field's name."),
  renameFields: z
    .boolean()
    .default(false)
    .describe('Write a character that Avro forbids in a name as `_x` and its hex code. Without it the job is refused.'),
  blockSize: size
    .refine((bytes) => bytes >= 1 && bytes <= 2 ** 24, 'must be between 1 byte and 16MB')
    .prefault('64KB')
    .describe('A block ends at about this size, before compression.'),
});

const csv = z.strictObject({
  delimiter: character.default(',').describe('Separates fields.'),
  quote: character.nullable().default('"').describe('Encloses a field. Null turns quoting off.'),
  escape: character.optional().describe("The readers' escape character, which is doubled within a value."),
  nullLiteral: z.string().default('').describe('The text of a null.'),
  quoteNullText: z
    .boolean()
    .default(true)
    .describe(
      'Quote a value that reads like a null, such as the empty string, or reject it where quotes cannot help. Flink does neither.',
    ),
  arrayDelimiter: z.string().min(1).default(';').describe('Separates the items of an ARRAY or ROW field.'),
  scientificDecimals,
});

const json = z.strictObject({
  timestamps: z
    .enum(['sql', 'iso-8601'])
    .default('sql')
    .describe('A space (`sql`) or a `T` (`iso-8601`) between date and time.'),
  nullKeys: z
    .enum(['reject', 'drop', 'literal'])
    .default('reject')
    .describe("For a MAP's null key: reject the record, drop the entry, or write `nullKeyLiteral`."),
  nullKeyLiteral: z.string().default('null').describe('The text of a null key.'),
  omitNulls: z.boolean().default(false).describe('Leave out fields that are null.'),
  scientificDecimals,
});

const raw = z.strictObject({
  charset,
  endianness: z.enum(['big-endian', 'little-endian']).default('big-endian').describe('The byte order of a number.'),
  lineBreaks: z
    .enum(['reject', 'keep'])
    .default('reject')
    .describe('For a value that holds a line break. `keep` writes it, as Flink does, and readers see several rows.'),
});

const hiveText = z.strictObject({
  delimiter: z.string().min(1).default('\x01').describe('Separates fields. It may be several characters.'),
  collectionDelimiter: character.default('\x02').describe('Separates the items of an ARRAY, MAP or ROW.'),
  mapKeyDelimiter: character.default('\x03').describe("Separates a MAP's key from its value."),
  nullLiteral: z.string().default('\\N').describe('The text of a null.'),
  escape: character
    .optional()
    .describe('Goes before a delimiter or line break within a string. Without it such a record is a reject.'),
  charset,
  binary: z
    .enum(['base64', 'list'])
    .default('base64')
    .describe("BYTES as Hive's base64, or as ChunJun's list of signed numbers, `[1, -2]`."),
  timestamps: z
    .enum(['shortest', 'jdbc', 'precision'])
    .default('shortest')
    .describe("The digits of a second: as few as needed, at least one (`jdbc`), or as many as the column's type has."),
});

const sequenceFile = z.strictObject({
  layout: z
    .enum(['key-value', 'key-only', 'hive-text'])
    .default('key-value')
    .describe(
      'Two columns are the key and the value, and a lone column is the value, or with `key-only` the key. ' +
        '`hive-text` makes the value a whole row by the `hiveText` settings, as Hive stores a table.',
    ),
  compressionType: z
    .enum(['none', 'record', 'block'])
    .optional()
    .describe('Compress each value, or blocks of records. The default is `block` with a codec, else `none`.'),
});

const custom = z.strictObject({
  module: z.string().meta({ path: true }).describe('A JavaScript module that exports `createWriter`.'),
  options: z.record(z.string(), z.json()).default({}).describe('Passed to the module. The ledger records them.'),
});

/** The keys of `sink` that say how files are encoded. The ledger records them, so none may hold a secret. */
export const outputFormatKeys = {
  format: z
    .enum([
      'parquet',
      'orc',
      'avro',
      'csv',
      'json',
      'raw',
      'hive-text',
      'sequence-file',
      'debezium-json',
      'canal-json',
      'custom',
    ])
    .default('parquet')
    .describe('The format of the data files.'),
  compression: z
    .enum(['none', 'snappy', 'gzip', 'zlib', 'deflate', 'zstd', 'lz4', 'lzo', 'bzip2'])
    .optional()
    .describe('The codec. The default is snappy for Parquet and Avro, zlib for ORC, and none for the rest.'),
  parquet: parquetOptions.prefault({}),
  orc: orcOptions.prefault({}),
  avro: avro.prefault({}),
  csv: csv.prefault({}),
  json: json.prefault({}).describe('For `json`, `debezium-json` and `canal-json`.'),
  raw: raw.prefault({}),
  hiveText: hiveText.prefault({}),
  sequenceFile: sequenceFile.prefault({}),
  custom: custom.optional().describe('The writer of the `custom` format.'),
};

/** The copy that the ledger records has only the sections that its `format` uses, so read no other. */
export type FormatSettings = z.output<z.ZodObject<typeof outputFormatKeys>>;
export type FormatName = FormatSettings['format'];
export type Compression = NonNullable<FormatSettings['compression']>;
export type AvroOptions = FormatSettings['avro'];
export type CsvOptions = FormatSettings['csv'];
export type JsonOptions = FormatSettings['json'];
export type RawOptions = FormatSettings['raw'];
export type HiveTextOptions = FormatSettings['hiveText'];
