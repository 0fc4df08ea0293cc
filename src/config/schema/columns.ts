import { z } from 'zod';
import { duration } from './values.js';

const column = z.union([
  z.string().describe('A SQL type.'),
  z.strictObject({
    type: z.string().optional().describe('A SQL type. A computed column may leave it out.'),
    as: z.string().optional().describe('A SQL expression that computes the column.'),
    metadata: z
      .enum(['topic', 'partition', 'offset', 'timestamp', 'timestamp-type', 'headers', 'leader-epoch', 'operation'])
      .optional()
      .describe("Take the column from the Kafka record's metadata, or a change event's operation."),
    virtual: z.boolean().optional().describe('Expressions can use the column, but files leave it out.'),
    comment: z.string().optional().describe('Shown in the metastore.'),
  }),
]);

/** Top-level keys that shape rows. */
export const rowKeys = {
  schema: z.record(z.string(), column).optional().describe('The columns, in order, as name: SQL type.'),
  where: z.string().optional().describe('A SQL condition. Records that fail it are counted as filtered.'),
  watermark: z
    .strictObject({
      column: z.string().describe('The event time: a TIMESTAMP or TIMESTAMP_LTZ column.'),
      delay: duration.prefault('0s').describe('How far out of order records may come.'),
      idleTimeout: duration.optional().describe('A Kafka partition that is fully read and this silent is left out.'),
      maxFutureSkew: duration.prefault('1h').describe('A time further past the clock lands but moves no watermark.'),
      timeZone: z.string().optional().describe('The zone of a TIMESTAMP event time. The default is `timeZone`.'),
    })
    .optional(),
  timeZone: z.string().default('UTC').describe('The zone of TIMESTAMP_LTZ and epoch functions, and of wall times.'),
};

/** The keys of `sink` that choose the files' columns and each row's folder. */
export const routingKeys = {
  columns: z
    .record(z.string(), z.string())
    .optional()
    .describe("The files' columns, as name: SQL expression. The default is the schema less the partition columns."),
  partitionBy: z.record(z.string(), z.string()).optional().describe('Hive partitions, as name: SQL expression.'),
  defaultPartitionName: z
    .string()
    .default('__HIVE_DEFAULT_PARTITION__')
    .describe('The partition of a null or empty value, or of a row with no time for its `bucketer`.'),
  partitionNaming: z
    .enum(['hive', 'flink'])
    .default('hive')
    .describe(
      "`hive` lower-cases the keys and writes values as Hive does. `flink` keeps the keys' case and writes a DATE as its epoch day.",
    ),
  bucketer: z
    .strictObject({
      pattern: z
        .string()
        .optional()
        .describe('A SimpleDateFormat pattern that names the folder. The default is `yyyy-MM-dd--HH`.'),
      time: z
        .enum(['event', 'kafka', 'clock'])
        .optional()
        .describe(
          "The time that names the folder. The default is the watermark's column, or else the clock (for a module, Kafka's).",
        ),
      module: z
        .string()
        .optional()
        .meta({ path: true })
        .describe('A module whose default export names the folder, in place of the pattern.'),
    })
    .optional()
    .describe('Names folders freely, in place of `partitionBy`.'),
};
