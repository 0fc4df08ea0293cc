import { z } from 'zod';

/** The keys of `source` that say how records are decoded. */
export const inputFormatKeys = {
  format: z
    .enum(['json', 'csv', 'raw', 'avro', 'debezium-json', 'canal-json'])
    .default('json')
    .describe("The format of a record's value."),
};
