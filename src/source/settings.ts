import { KiB, MAX_BATCH_BYTES, MiB } from '../base/limits.js';
import type { SourceOptions } from '../config/schema/source.js';
import { badSetting } from './bad-setting.js';
import { resolveSecurity } from './security/settings.js';

const DAY_MS = 86_400_000;

const RANGES = [
  ['fetchSize', KiB, MAX_BATCH_BYTES, `1KB to ${MAX_BATCH_BYTES / MiB}MB`],
  ['partitionFetchSize', KiB, MAX_BATCH_BYTES, `1KB to ${MAX_BATCH_BYTES / MiB}MB`],
  ['sessionTimeout', 100, DAY_MS, '100ms to 1d'],
  ['requestTimeout', 100, DAY_MS, '100ms to 1d'],
  ['discoveryInterval', 0, DAY_MS, '0 to 1d'],
] as const;

/** Checks what the schema cannot: the keys against each other. It opens no file and no connection. */
export function checkSource(source: SourceOptions): void {
  for (const [key, least, most, range] of RANGES) {
    if (source[key] < least || source[key] > most) throw badSetting(key, 'This is out of range.', `Use ${range}.`);
  }
  if (source.file === undefined) checkKafka(source);
  else checkFile(source);
}

function checkKafka(source: SourceOptions): void {
  const { brokers, topics, topicPattern } = source;
  if (brokers === undefined) {
    throw badSetting('brokers', 'The source has no brokers.', 'Add `brokers: [localhost:9092]`, or a `file` to read.');
  }
  if (topics === undefined && topicPattern === undefined) {
    throw badSetting('topics', 'The source has no topic.', 'Add `topics: [orders]`, or a `topicPattern`.');
  }
  if (topics !== undefined && topicPattern !== undefined) {
    throw badSetting('topicPattern', 'The source has both `topics` and `topicPattern`.', 'Keep one of them.');
  }
  for (const key of ['startFrom', 'stopAt'] as const) {
    const point = source[key];
    if (typeof point !== 'object' || !('offsets' in point)) continue;
    const named = Object.keys(point.offsets).flatMap((partition) => partition.split('/').slice(0, -1));
    const stranger = topics && named.find((topic) => !topics.includes(topic));
    if (stranger) throw badSetting(key, `"${stranger}" is not one of the source's topics.`, 'Correct its name.');
  }
  resolveSecurity(source);
}

function checkFile(source: SourceOptions): void {
  const kafkaKey = (['brokers', 'topics', 'topicPattern'] as const).find((key) => source[key] !== undefined);
  if (kafkaKey !== undefined) {
    throw badSetting('file', `The source has both \`file\` and \`${kafkaKey}\`.`, 'Read either a file or Kafka.');
  }
  for (const key of ['startFrom', 'stopAt'] as const) {
    const point = source[key];
    if (point === 'group' || (typeof point === 'object' && 'time' in point)) {
      throw badSetting(
        key,
        'A file has no consumer group or timestamps.',
        'Give a line, as `{ offsets: { 0: 100 } }`.',
      );
    }
  }
}
