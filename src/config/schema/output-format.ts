import { z } from 'zod';
import { orcOptions } from './orc.js';
import { parquetOptions } from './parquet.js';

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
};

export type FormatSettings = z.output<z.ZodObject<typeof outputFormatKeys>>;
