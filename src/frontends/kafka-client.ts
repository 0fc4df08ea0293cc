import type { Draft } from '../config/draft.js';
import { JAVA_PROPERTY_KEYS, javaPropertyUse } from '../config/schema/source.js';
import { number, type Option, type Options, oneOf, type Reader, refusal } from './options.js';

const READERS: Partial<Record<string, Reader>> = {
  startFallback: oneOf({
    earliest: 'earliest',
    smallest: 'earliest',
    latest: 'latest',
    largest: 'latest',
    none: 'fail',
  }),
  discoveryInterval: (option) => Math.max(0, number(option)),
};

/** The Java consumer's settings. */
export function readClientProperties(properties: Options, draft: Draft): void {
  // The peers never join their group, so several jobs may share it. Joining it would split the partitions among them.
  properties.copy('group.id', draft, 'source.offsetsGroup');
  for (const [key, own] of JAVA_PROPERTY_KEYS) {
    if (own !== 'groupId') properties.copy(key, draft, `source.${own}`, READERS[own]);
  }
  for (const [key, option] of properties.takeAll()) {
    const use = javaPropertyUse(key);
    if (use === 'used') draft.set(['source', 'properties', key], option.value, option);
    else if (use === 'tuning') properties.notices.ignore(option.label);
    else throw refusal(option, 'this Kafka client setting is not supported', 'Check its spelling, or remove it.');
  }
}

/** `partition:0,offset:7;partition:1,offset:9`. */
function specificOffsets(option: Option): Record<string, number> {
  const pairs = option.value.split(';').filter((pair) => pair.trim() !== '');
  return Object.fromEntries(
    pairs.map((pair) => {
      const match = /^(?:topic:([\w.-]+),)?partition:(\d+),offset:(\d+)$/i.exec(pair.replace(/\s/g, ''));
      if (!match) throw refusal(option, `cannot read "${pair}"`, 'Write partition:0,offset:7;partition:1,offset:9.');
      return [`${match[1] ? `${match[1]}/` : ''}${Number(match[2])}`, Number(match[3])];
    }),
  );
}

/** What a peer calls the keys of one position in a topic. */
export interface PositionKeys {
  readonly mode: string;
  readonly time: string;
  readonly offsets: string;
}

const MODES = { 'latest-offset': 'latest', 'group-offsets': 'group', timestamp: 'time', 'specific-offsets': 'offsets' };

function readPosition(options: Options, keys: PositionKeys, mode: string | undefined): unknown {
  if (mode !== 'time') options.tuning(keys.time);
  if (mode !== 'offsets') options.tuning(keys.offsets);
  if (mode === 'time') return { time: number(options.require(keys.time, 'epoch milliseconds')) };
  if (mode === 'offsets') return { offsets: specificOffsets(options.require(keys.offsets, 'partition:0,offset:7')) };
  return mode;
}

/** Call it after `readClientProperties`. */
export function readStart(options: Options, keys: PositionKeys, draft: Draft): void {
  const mode = options.read(keys.mode, oneOf({ 'earliest-offset': 'earliest', ...MODES })) ?? 'group';
  const start = readPosition(options, keys, mode);
  const [group, fallback] = [draft.get('source.offsetsGroup'), draft.get('source.startFallback')];
  draft.set('source.startFrom', start, options.take(keys.mode));
  if (mode !== 'group' || fallback !== undefined) return;
  const where =
    group === undefined ? 'No group is named, so each partition' : `Where ${group} has no offset, a partition`;
  options.notices.add(
    `${where} is first read from its earliest offset. Set ${keys.mode} or auto.offset.reset to choose.`,
  );
}

export function readStop(options: Options, keys: PositionKeys, draft: Draft): void {
  const mode = options.read(keys.mode, oneOf({ unbounded: undefined, ...MODES }));
  draft.set('source.stopAt', readPosition(options, keys, mode), options.take(keys.mode));
}
