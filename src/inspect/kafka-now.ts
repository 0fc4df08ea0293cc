import { groupBy } from '../base/lists.js';
import type { Skip, Stream } from '../commit/core/entry.js';
import { streamOf } from '../commit/core/names.js';
import { type State, storedOffset } from '../commit/core/state.js';
import type { PartitionBounds, Source, TopicInfo } from '../source/source.js';

/** What the brokers hold at one moment. */
export interface KafkaNow {
  readonly topics: readonly TopicInfo[];
  readonly bounds: ReadonlyMap<Stream, PartitionBounds>;
}

/** What stops a job until an operator skips it. A gap that runs backwards is a log that was cut short. */
export type Breaks = Pick<Skip, 'gaps' | 'topics'>;

export async function lookAtKafka(source: Source): Promise<KafkaNow> {
  const topics = await source.topics();
  const ids = new Map(topics.map(({ name, id }) => [name, id]));
  const bounds = await source.bounds(topics);
  return { topics, bounds: new Map(bounds.map((each) => [streamOf(each, ids.get(each.topic) ?? ''), each])) };
}

/**
 * `before` was read before Kafka was asked, and `after` after it. Replicas commit meanwhile, so only the older state
 * can show an offset past the end, and only the newer one an offset before the start.
 */
export function findBreaks(before: State, kafka: KafkaNow, after: State): Breaks {
  const gaps = [...kafka.bounds].flatMap(([stream, { topic, partition, earliest, end }]) => {
    if (stream !== streamOf({ topic, partition }, after.topics.get(topic) ?? '') || !after.topics.has(topic)) return [];
    const from = storedOffset(after, stream);
    if (from < earliest) return [{ stream, from, to: earliest }];
    return from > end && storedOffset(before, stream) > end ? [{ stream, from, to: end }] : [];
  });
  const byTopic = groupBy(kafka.bounds.values(), ({ topic }) => topic);
  const topics = kafka.topics.flatMap(({ name, id }) => {
    const oldId = after.topics.get(name);
    if (oldId === undefined || oldId === id || oldId !== before.topics.get(name)) return [];
    const partitions = byTopic.get(name)?.sort((a, b) => a.partition - b.partition) ?? [];
    return [{ name, id, oldId, offsets: partitions.map(({ earliest }) => earliest) }];
  });
  return { gaps, topics };
}
