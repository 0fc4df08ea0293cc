import { mapLimited } from '../../base/async.js';
import { SinkError } from '../../base/errors.js';
import { sumOf } from '../../base/lists.js';
import type { Runtime } from '../../base/runtime.js';
import type { Connector } from '../../config/schema/connector.js';
import { countOf } from '../../observe/humanize.js';
import { openSource } from '../../source/open.js';
import type { Source } from '../../source/source.js';
import { type KafkaNow, lookAtKafka } from '../kafka-now.js';
import { type Check, check, skipped } from './check.js';

/** It never joins the group, which would make running replicas rebalance. */
export async function checkSource(connector: Connector, runtime: Runtime): Promise<Check[]> {
  const { file, brokers = [], topics } = connector.source;
  if (file !== undefined) return [await check('source file', () => describeTopics(connector, runtime))];
  const reached = await check('brokers', async () => {
    // This pattern matches no topic, so whatever fails is the brokers' fault.
    const source = { ...connector.source, topics: undefined, topicPattern: '(?!)' };
    await withSource({ ...connector, source }, runtime, (opened) => opened.topics());
    return brokers.join(', ');
  });
  if (reached.outcome !== 'ok') return [reached, skipped('topics', reached)];
  if (!topics) return [reached, await check('topics', () => describeTopics(connector, runtime))];
  const checkTopic = (topic: string): Promise<Check> =>
    check('topic', () => describeTopics({ ...connector, source: { ...connector.source, topics: [topic] } }, runtime));
  return [reached, ...(await mapLimited(topics, 4, checkTopic))];
}

async function describeTopics(connector: Connector, runtime: Runtime): Promise<string> {
  const { file, topicPattern } = connector.source;
  const { topics, bounds } = await withSource(connector, runtime, (source) => readOnce(source, topicPattern));
  const offsets = sumOf(bounds.values(), ({ earliest, end }) => end - earliest);
  if (file !== undefined) return `${file}: ${countOf(offsets, 'line')}`;
  const found = topics.length === 1 ? topics[0].name : countOf(topics.length, 'topic');
  return `${found}: ${countOf(bounds.size, 'partition')}, ${countOf(offsets, 'offset')}, readable`;
}

export async function withSource<T>(
  connector: Connector,
  runtime: Runtime,
  work: (source: Source) => Promise<T>,
): Promise<T> {
  const source = await openSource(connector, runtime);
  return work(source).finally(() => source.close());
}

/** Asks every partition's leader for its offsets and for records, which shows its address and our right to read. */
async function readOnce(source: Source, pattern: string | undefined): Promise<KafkaNow> {
  const view = await lookAtKafka(source);
  if (pattern !== undefined && view.topics.length === 0) {
    throw new SinkError('SOURCE_TOPIC_MISSING', `no topic that this user may see matches ${pattern}`, {
      place: 'source.topicPattern',
      fix: 'The pattern must match a whole name. A job would run, and wait for such a topic.',
    });
  }
  const ends = [...view.bounds.values()].map(({ topic, partition, end }) => ({ topic, partition, offset: end }));
  if (ends.length > 0) await source.fetch(ends, 1);
  return view;
}
