import { z } from 'zod';
import { duration } from './values.js';

export const partitionCommitOptions = z.strictObject({
  trigger: z
    .enum(['process-time', 'partition-time'])
    .default('process-time')
    .describe(
      "Seal a partition `delay` after it was opened, or when the watermark passes the partition's time plus `delay`.",
    ),
  delay: duration.prefault('0s').describe('The wait before a partition is sealed.'),
  timestampPattern: z
    .string()
    .optional()
    .describe("Builds the partition's time from its values, as `$dt $hour:00:00`. The default is the first value."),
  timestampFormatter: z.string().optional().describe('The Java date pattern that parses that text.'),
  timeZone: z
    .string()
    .optional()
    .describe("The zone of the partition's time. The default is `watermark.timeZone`, then the top-level `timeZone`."),
  timeExtractor: z
    .string()
    .optional()
    .meta({ path: true })
    .describe("A module that reads the partition's time, in place of the pattern."),
  policies: z
    .array(z.string())
    .default(['success-file'])
    .describe("What sealing does: `metastore` and modules' paths run in order, then `success-file` writes the marker."),
  successFileName: z.string().default('_SUCCESS').describe("The marker's name."),
});
