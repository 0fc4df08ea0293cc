import { z } from 'zod';
import { size } from './values.js';

/** A chunk's header holds its length in 23 bits. */
const MAX_BLOCK_BYTES = 2 ** 23 - 1;

export const orcOptions = z.strictObject({
  stripeSize: size
    .refine((bytes) => bytes >= 1024 && bytes <= 2 ** 30, 'must be from 1KB to 1GB')
    .prefault('64MB')
    .describe('A stripe ends at this size, or sooner when `memory` runs short (`orc.stripe.size`).'),
  stripeRowCount: z.int().min(1).optional().describe('A stripe also ends at this many rows (`orc.stripe.row.count`).'),
  rowIndexStride: z
    .int()
    .refine((rows) => rows === 0 || rows >= 1000, 'must be 0, for no index, or at least 1000')
    .default(10_000)
    .describe('Rows to an index entry, the unit that a filter can skip; 0 writes no index (`orc.row.index.stride`).'),
  compressionBlockSize: size
    .refine((bytes) => bytes >= 1024 && bytes <= MAX_BLOCK_BYTES, 'must be at least 1KB and under 8MB')
    .prefault('256KB')
    .describe('The most bytes that are compressed as one piece (`orc.compress.size`).'),
  dictionaryKeyThreshold: z
    .number()
    .min(0)
    .max(1)
    .default(0.8)
    .describe(
      'A text column has a dictionary unless a larger share of its values is distinct; 0 turns dictionaries off (`orc.dictionary.key.threshold`).',
    ),
  instants: z
    .enum(['wall-time', 'instant'])
    .default('wall-time')
    .describe(
      'TIMESTAMP_LTZ as the wall time in `timeZone`, which every engine reads, or as the instant type of ORC 1.6.',
    ),
  directColumns: z
    .array(z.string())
    .default([])
    .describe('Columns that never have a dictionary (`orc.column.encoding.direct`).'),
  bloomFilterColumns: z
    .array(z.string())
    .default([])
    .describe('Columns with a Bloom filter for each index entry, for `=` and `IN` (`orc.bloom.filter.columns`).'),
  bloomFilterFpp: z
    .number()
    .gt(0)
    .lt(1)
    .default(0.01)
    .describe('The share of false matches that a Bloom filter is sized for (`orc.bloom.filter.fpp`).'),
});

export type OrcOptions = z.output<typeof orcOptions>;
