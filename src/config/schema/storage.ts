import { z } from 'zod';
import { kerberosOptions } from './kerberos.js';
import { pemTlsOptions } from './tls.js';
import { duration, size } from './values.js';

const permission = z
  .union([z.string(), z.int()])
  .transform(String)
  .refine((digits) => /^[01]?[0-7]{3}$/.test(digits), 'A permission is three octal digits, such as 640');

/** The keys of `sink` that say where the table is and how to reach it. */
export const storageKeys = {
  path: z.string().describe("The table's folder: webhdfs://, swebhdfs://, hdfs://, file:// or a plain path."),
  user: z.string().optional().describe('The HDFS user. The default is HADOOP_USER_NAME, then the OS user.'),
  webhdfs: z
    .string()
    .optional()
    .describe('The NameNodes or HttpFS, as http(s)://host:port joined by commas, in place of what `path` implies.'),
  hadoopConfDir: z
    .string()
    .optional()
    .meta({ path: true })
    .describe('The folder with core-site.xml and hdfs-site.xml. The default is HADOOP_CONF_DIR.'),
  hadoopConfig: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .optional()
    .describe('Hadoop keys over those of the site files, such as `dfs.nameservices`.'),
  kerberos: kerberosOptions
    .optional()
    .describe("How to log in when HDFS asks. The default is the user's ticket cache."),
  delegationToken: z
    .string()
    .optional()
    .meta({ secret: true })
    .describe('An HDFS delegation token in URL form, in place of a Kerberos login. Its owner must renew it.'),
  tls: pemTlsOptions.optional().describe('Certificates for swebhdfs:// and https://.'),
  filePermission: permission.optional().describe("New HDFS files' permission, such as 640. The default is 644."),
  folderPermission: permission.optional().describe("New HDFS folders' permission, such as 750. The default is 755."),
  replication: z.int().min(1).max(512).optional().describe("Copies of each HDFS block. The default is the cluster's."),
  blockSize: size.optional().describe("New HDFS files' block size. The default is the cluster's."),
  timeout: duration.optional().describe('How long HDFS may stay silent before a request fails. The default is 60s.'),
};

export type StorageSettings = z.output<z.ZodObject<typeof storageKeys>>;
