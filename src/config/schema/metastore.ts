import { z } from 'zod';

export const metastoreOptions = z.strictObject({
  uri: z.string().describe('The Hive metastore, as thrift://host:9083.'),
  table: z.string().describe('The table, as database.name.'),
});
