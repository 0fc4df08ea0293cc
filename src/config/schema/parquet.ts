import { z } from 'zod';
import { size } from './values.js';

function sizeUpTo(limit: number, text: string): typeof size {
  return size.refine((bytes) => bytes >= 1 && bytes <= limit, `must be between 1 byte and ${text}`);
}

export const parquetOptions = z.strictObject({
  rowGroupSize: sizeUpTo(2 ** 30, '1GB')
    .prefault('128MB')
    .describe('A row group ends at this size, or sooner when `memory` runs short.'),
  pageSize: sizeUpTo(2 ** 26, '64MB')
    .prefault('128KB')
    .describe('A page ends at about this size, before compression. Each open column holds one page uncompressed.'),
  dictionary: z.boolean().default(true).describe('Store the values of a column that repeats as a dictionary.'),
  dictionaryPageSize: sizeUpTo(2 ** 26, '64MB')
    .prefault('1MB')
    .describe('A column goes on without its dictionary once that has grown to this size.'),
  lz4Framing: z
    .enum(['hadoop', 'raw'])
    .default('hadoop')
    .describe(
      'With lz4: `hadoop` is the codec LZ4, which Hive, Spark and Trino read. `raw` is the newer LZ4_RAW, ' +
        'which DuckDB needs and Hive 2 and 3 cannot read.',
    ),
  timestamps: z
    .enum(['int96', 'millis', 'micros', 'nanos'])
    .default('int96')
    .describe(
      'How timestamps are stored: as INT96, which Hive 2 to 4, Spark and Trino all read, or as INT64 in that unit, ' +
        'which is smaller and has statistics. Finer digits than the unit are dropped.',
    ),
  shiftTimestamps: z
    .union([z.boolean(), z.string()])
    .default(false)
    .describe(
      "Read a TIMESTAMP as a wall time in the job's time zone, or in the zone named here, and store it as UTC, as " +
        'Flink does unless `parquet.utc-timezone` is set. When false, the wall time is stored unshifted.',
    ),
});

export type ParquetOptions = z.output<typeof parquetOptions>;
