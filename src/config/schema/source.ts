import { z } from 'zod';

/** The keys of `source` that say where records come from. */
export const sourceKeys = {
  brokers: z.array(z.string()).optional().describe('Kafka brokers, as host:port.'),
  topics: z.array(z.string()).optional().describe('Topics to read.'),
  topicPattern: z.string().optional().describe('Read every topic whose whole name matches this regular expression.'),
  file: z.string().optional().describe('Read a file with one record on each line, in place of Kafka.'),
  groupId: z.string().optional().describe("The consumer group. The default is the connector's name."),
};
