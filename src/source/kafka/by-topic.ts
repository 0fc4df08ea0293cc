import { groupBy } from '../../base/lists.js';
import type { TopicPartition } from '../../base/records.js';

/** Kafka's requests and answers nest partitions in their topics. */
export type ByTopic<Entry> = { topic: string; partitions: Entry[] }[];

export function nestByTopic<Item extends TopicPartition, Entry>(
  items: Iterable<Item>,
  entryOf: (item: Item) => Entry,
): ByTopic<Entry> {
  return [...groupBy(items, ({ topic }) => topic)].map(([topic, group]) => ({ topic, partitions: group.map(entryOf) }));
}
