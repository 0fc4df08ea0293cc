import { groupBy } from '../../base/lists.js';
import type { TopicPartition } from '../../base/records.js';
import type { TopicInfo } from '../source.js';

export interface GroupMember {
  readonly id: string;
  readonly topics: readonly string[];
  /** What it had before this rebalance. */
  readonly owned: readonly TopicPartition[];
}

interface Seat {
  readonly topics: ReadonlySet<string>;
  readonly owned: ReadonlyMap<string, readonly TopicPartition[]>;
  readonly assigned: TopicPartition[];
  load: number;
}

/** Each reader of a topic gets `each` of its partitions, and the seats in `withExtra` get one more. */
interface Split {
  readonly topic: TopicInfo;
  readonly readers: readonly Seat[];
  readonly each: number;
  readonly withExtra: Set<Seat>;
}

/**
 * Spreads each topic evenly, since topics differ in traffic, and then the totals. Within that, a partition stays
 * with its owner, whose open files and uncommitted rows it would otherwise cost.
 */
export function assignPartitions(
  members: readonly GroupMember[],
  topics: readonly TopicInfo[],
): Map<string, TopicPartition[]> {
  const seats = members.map(
    (member): Seat => ({
      topics: new Set(member.topics),
      owned: groupBy(member.owned, ({ topic }) => topic),
      assigned: [],
      load: 0,
    }),
  );
  const splits = topics.flatMap((topic) => {
    const readers = seats.filter((seat) => seat.topics.has(topic.name));
    return readers.length === 0 ? [] : [splitAsOwned(topic, readers)];
  });
  for (const split of splits) {
    while (split.withExtra.size < split.topic.partitionCount % split.readers.length) giveExtra(split, lightest(split));
  }
  while (splits.map(moveExtras).includes(true));
  for (const split of splits) deal(split);
  return new Map(members.map(({ id }, index) => [id, seats[index].assigned]));
}

function splitAsOwned(topic: TopicInfo, readers: readonly Seat[]): Split {
  const split = { topic, readers, each: Math.floor(topic.partitionCount / readers.length), withExtra: new Set<Seat>() };
  for (const seat of readers) seat.load += split.each;
  const hadExtra = readers.filter((seat) => (seat.owned.get(topic.name)?.length ?? 0) > split.each);
  for (const seat of hadExtra.slice(0, topic.partitionCount % readers.length)) giveExtra(split, seat);
  return split;
}

function giveExtra(split: Split, seat: Seat): void {
  split.withExtra.add(seat);
  seat.load++;
}

/** Of the readers with no extra partition of this topic. There is always one. */
function lightest({ readers, withExtra }: Split): Seat {
  return readers.filter((seat) => !withExtra.has(seat)).reduce((best, seat) => (seat.load < best.load ? seat : best));
}

/** Returns whether any moved. */
function moveExtras(split: Split): boolean {
  let moved = false;
  for (const holder of [...split.withExtra]) {
    const taker = lightest(split);
    if (holder.load - taker.load < 2) continue;
    split.withExtra.delete(holder);
    holder.load--;
    giveExtra(split, taker);
    moved = true;
  }
  return moved;
}

function deal({ topic, readers, each, withExtra }: Split): void {
  const free = new Set(Array.from({ length: topic.partitionCount }, (_, partition) => partition));
  const hands = readers.map((seat) => ({ seat, room: each + Number(withExtra.has(seat)), partitions: [] as number[] }));
  const take = ({ room, partitions }: (typeof hands)[number], candidates: Iterable<number>): void => {
    for (const partition of candidates) {
      if (partitions.length === room) return;
      if (free.delete(partition)) partitions.push(partition);
    }
  };
  for (const hand of hands) take(hand, hand.seat.owned.get(topic.name)?.map(({ partition }) => partition) ?? []);
  for (const hand of hands) {
    take(hand, free);
    for (const partition of hand.partitions.sort((a, b) => a - b))
      hand.seat.assigned.push({ topic: topic.name, partition });
  }
}
