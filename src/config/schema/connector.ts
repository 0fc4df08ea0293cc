import { z } from 'zod';
import { routingKeys, rowKeys } from './columns.js';
import { inputFormatKeys } from './input-format.js';
import { metastoreOptions } from './metastore.js';
import { outputFormatKeys } from './output-format.js';
import { partitionCommitOptions } from './partition-commit.js';
import { redisOptions } from './redis.js';
import { sourceKeys } from './source.js';
import { storageKeys } from './storage.js';
import { duration, size } from './values.js';

const sink = z.strictObject({
  ...storageKeys,
  ...outputFormatKeys,
  ...routingKeys,
  writeMode: z
    .enum(['append', 'overwrite'])
    .default('append')
    .describe('`overwrite` clears the table once for each job number.'),
  jobNumber: z.int().min(1).default(1).describe('With `overwrite`, raise it to clear the table again.'),
  firstOverwriteNeedsEmpty: z
    .boolean()
    .default(false)
    .describe(
      'With `overwrite`, job number 1 refuses a table that has files, so that clearing one takes a higher number.',
    ),
  filePrefix: z.string().default('part').describe("The start of each data file's name."),
  fileSuffix: z.string().optional().describe("The end of each data file's name. The default is the format's."),
  rolling: z
    .strictObject({
      fileSize: size.prefault('128MB').describe('A file ends at this size.'),
      rolloverInterval: duration.prefault('30min').describe('Held rows are published when the oldest is this old.'),
      inactivityInterval: duration
        .prefault('30min')
        .describe('Held rows are published when none has come for this long.'),
      checkInterval: duration.prefault('1min').describe('How often those two are checked.'),
    })
    .optional()
    .describe('Holds rows back across checkpoints, so that readers see files of this size or age.'),
  compaction: z
    .strictObject({
      fileSize: size.optional().describe('The size to merge up to. The default is `rolling.fileSize`, then 128MB.'),
      maxAge: duration
        .optional()
        .describe('The longest that rows are held. The default is `rolling.rolloverInterval`, then 2h.'),
    })
    .optional()
    .describe('Holds rows back until their partition has a file of this size, reaches this age or is sealed.'),
  partitionCommit: partitionCommitOptions
    .optional()
    .describe('When and how partitions are sealed. Without it none is.'),
  metastore: metastoreOptions.optional().describe('The Hive table, for the `metastore` policy.'),
  maxOpenPartitions: z
    .int()
    .min(1)
    .default(10_000)
    .describe('The job stops before more partitions than this are open at once.'),
});

export const connectorSchema = z.strictObject({
  name: z.string().describe("The connector's name, in its ledger and file names. Also the consumer group."),
  source: z.strictObject({ ...sourceKeys, ...inputFormatKeys }),
  ...rowKeys,
  sink,
  checkpoint: z
    .strictObject({ interval: duration.prefault('10s').describe('How often rows and offsets are committed.') })
    .prefault({}),
  onBadRecord: z
    .enum(['reject', 'fail'])
    .default('reject')
    .describe('Store a bad record in `.rejects`, or stop at it.'),
  rejects: z
    .strictObject({
      maxShare: z
        .number()
        .min(0)
        .max(1)
        .default(0.5)
        .describe('Stop before committing a larger share of rejects than this.'),
      lifetime: duration.optional().describe('Rejects older than this are deleted. The default keeps them.'),
    })
    .prefault({}),
  replay: z
    .strictObject({
      keepReplaced: duration
        .prefault('7d')
        .describe('How long replaced, dropped and overwritten files stay recoverable.'),
    })
    .prefault({}),
  rateLimit: size.optional().describe('The most bytes a second that this replica reads from Kafka.'),
  redis: redisOptions.optional(),
  parallelism: z.int().min(1).max(256).default(1).describe('Sink tasks in this replica, one thread each.'),
  memory: size.prefault('256MB').describe("This replica's budget for buffered rows."),
  http: z.string().optional().describe('Serve metrics, health and the status page here, as host:port or a port.'),
  labels: z.record(z.string(), z.string()).default({}).describe('Labels added to every metric.'),
});

/** A connector as a user writes it. Every kind of job file is turned into this. */
export type ConnectorInput = z.input<typeof connectorSchema>;

/** A checked connector with its defaults. It is plain data, so it can be sent to a thread. Paths are absolute. */
export type Connector = z.output<typeof connectorSchema>;
