import { z } from 'zod';

/** The keys of `sink` that say where the table is and how to reach it. */
export const storageKeys = {
  path: z.string().describe("The table's folder: webhdfs://, swebhdfs://, hdfs://, file:// or a plain path."),
  user: z.string().optional().describe('The HDFS user. The default is HADOOP_USER_NAME, then the OS user.'),
};

export type StorageSettings = z.output<z.ZodObject<typeof storageKeys>>;
