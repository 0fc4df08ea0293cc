import { SinkError } from '../base/errors.js';
import { partitionKey } from '../base/records.js';
import type { PartitionBounds } from '../source/source.js';

/** `committed` is where each partition of the old topic had got to. */
export function topicRecreated(topic: string, committed: readonly { partition: number; offset: number }[]): SinkError {
  const shown = committed.slice(0, 8).map(({ partition, offset }) => `${topic}/${partition} from offset ${offset}`);
  const ranges = shown.join(', ') + (committed.length > shown.length ? ' and more' : '');
  return new SinkError(
    'SOURCE_TOPIC_RECREATED',
    `the topic was deleted and made again; whatever the old one held is not in the table for ${ranges}`,
    {
      place: topic,
      fix: 'Run `kafka-hdfs-sink skip FILE` to record that and read the new topic from its start. If source.brokers now names another cluster, correct it instead.',
    },
  );
}

/** Undefined if Kafka still has the stored offset. */
export function findOverrun(stored: number, bounds: PartitionBounds): SinkError | undefined {
  const place = partitionKey(bounds);
  if (stored < bounds.earliest) {
    return new SinkError(
      'SOURCE_OFFSET_OUT_OF_RANGE',
      `Kafka deleted offsets ${stored} to ${bounds.earliest - 1} before they were landed`,
      {
        place,
        fix: "Run `kafka-hdfs-sink skip FILE` to record the gap and go on, and lengthen the topic's retention.",
      },
    );
  }
  if (stored > bounds.end) {
    return new SinkError(
      'SOURCE_OFFSET_OUT_OF_RANGE',
      `the table has offsets ${bounds.end} to ${stored - 1}, which Kafka no longer has: its log was cut short`,
      {
        place,
        fix: 'Look for an unclean leader election. Then run `kafka-hdfs-sink skip FILE` to record it and go on from the end of the log.',
      },
    );
  }
  return undefined;
}
