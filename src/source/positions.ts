import { SinkError } from '../base/errors.js';
import { partitionKey, type TopicPartition } from '../base/records.js';
import type { SourceOptions } from '../config/schema/source.js';
import type { PartitionBounds, Position, TopicInfo } from './source.js';

/** Offsets by `partitionKey`. A partition that has none is left out. */
export type OffsetMap = ReadonlyMap<string, number>;

/** What start and stop points need to know about a source. */
export interface OffsetLookup {
  bounds(topics: readonly TopicInfo[]): Promise<PartitionBounds[]>;
  /** The first offset whose record is stamped at or after `time`. */
  atTime(topics: readonly TopicInfo[], time: number): Promise<OffsetMap>;
  ofGroup(topics: readonly TopicInfo[]): Promise<OffsetMap>;
}

export function partitionsOf(topics: readonly TopicInfo[]): TopicPartition[] {
  return topics.flatMap(({ name, partitionCount }) =>
    Array.from({ length: partitionCount }, (_, partition) => ({ topic: name, partition })),
  );
}

function given(offsets: Readonly<Record<string, number>>, partition: TopicPartition): number | undefined {
  return offsets[partitionKey(partition)] ?? offsets[partition.partition];
}

function positions(bounds: readonly PartitionBounds[], offsetIn: (each: PartitionBounds) => number): Position[] {
  return bounds.map((each) => ({ topic: each.topic, partition: each.partition, offset: offsetIn(each) }));
}

/** The end is read first, so that a record produced between the two questions is not passed over. */
async function positionsAt(lookup: OffsetLookup, topics: readonly TopicInfo[], time: number): Promise<Position[]> {
  const bounds = await lookup.bounds(topics);
  const found = await lookup.atTime(topics, time);
  return positions(bounds, (each) => found.get(partitionKey(each)) ?? each.end);
}

/** A mistyped partition would otherwise start or stop somewhere else without a word. */
function checkListed(offsets: Readonly<Record<string, number>>, topics: readonly TopicInfo[], place: string): void {
  for (const key of Object.keys(offsets)) {
    const [topic, partition] = key.includes('/') ? key.split('/') : [undefined, key];
    const meant = topics.filter(({ name }) => name === (topic ?? name));
    if (meant.length > 0 && meant.every(({ partitionCount }) => Number(partition) >= partitionCount)) {
      const fix = `The partitions of ${meant[0].name} are 0 to ${meant[0].partitionCount - 1}.`;
      throw new SinkError('CONFIG_INVALID', `There is no partition ${key}.`, { place, fix });
    }
  }
}

/** Once it is in the ledger, correcting the job file would no longer help. */
function checkedStart(offset: number | undefined, bounds: PartitionBounds): number | undefined {
  const { earliest, end } = bounds;
  if (offset === undefined || (offset >= earliest && offset <= end)) return offset;
  const message = `${partitionKey(bounds)} cannot start at offset ${offset}: it has only offsets ${earliest} to ${end}.`;
  throw new SinkError('CONFIG_INVALID', message, {
    place: 'source.startFrom',
    fix: 'Give an offset in that range.',
  });
}

export async function startPositions(
  lookup: OffsetLookup,
  topics: readonly TopicInfo[],
  { startFrom, startFallback }: Pick<SourceOptions, 'startFrom' | 'startFallback'>,
): Promise<Position[]> {
  if (typeof startFrom === 'object' && 'time' in startFrom) return positionsAt(lookup, topics, startFrom.time);
  const bounds = await lookup.bounds(topics);
  if (startFrom === 'earliest') return positions(bounds, ({ earliest }) => earliest);
  if (startFrom === 'latest') return positions(bounds, ({ end }) => end);

  const listed = startFrom === 'group' ? {} : startFrom.offsets;
  checkListed(listed, topics, 'source.startFrom');
  const needsGroup = bounds.some((each) => given(listed, each) === undefined);
  const committed = needsGroup ? await lookup.ofGroup(topics) : undefined;
  return positions(bounds, (each) => {
    const offset = checkedStart(given(listed, each), each) ?? committed?.get(partitionKey(each));
    if (offset !== undefined) return offset;
    if (startFallback !== 'fail') return startFallback === 'earliest' ? each.earliest : each.end;
    throw new SinkError('CONFIG_INVALID', `The consumer group has no offset for ${partitionKey(each)}.`, {
      place: 'source.startFrom',
      fix: 'Check the name of the group, or set source.startFallback (auto.offset.reset) to earliest or latest.',
    });
  });
}

export async function stopPositions(
  lookup: OffsetLookup,
  topics: readonly TopicInfo[],
  { stopAt = 'latest' }: Pick<SourceOptions, 'stopAt'>,
): Promise<Position[]> {
  if (typeof stopAt === 'object' && 'time' in stopAt) return positionsAt(lookup, topics, stopAt.time);
  const bounds = await lookup.bounds(topics);
  if (stopAt === 'latest') return positions(bounds, ({ end }) => end);
  if (stopAt === 'group') {
    const committed = await lookup.ofGroup(topics);
    return positions(bounds, (each) => committed.get(partitionKey(each)) ?? each.earliest);
  }
  checkListed(stopAt.offsets, topics, 'source.stopAt');
  return positions(bounds, (each) => given(stopAt.offsets, each) ?? each.end);
}
