import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FIRST_ORDER_AT, orderAt, sqlTime } from '../../tools/sample/orders.js';
import { scratchFolder, until } from '../support/cli.js';
import type { TestKafka } from '../support/kafka.js';
import type { Random } from '../support/random.js';

export const PARTITIONS = 6;
const HOUR_MS = 3_600_000;
const BATCH = 300;
const PAUSE_MS = 100;
/** An hour of event time passes in about eight seconds, and its merged file is large enough to be streamed. */
const RECORDS_PER_HOUR = 24_000;
const LATE_SHARE = 0.0005;
const BAD_SHARE = 0.002;
const IDS_PER_PARTITION = 1e9;

/** An order's id says where in Kafka it is. */
export const idOf = (partition: number, offset: number): number => partition * IDS_PER_PARTITION + offset;
export const placeOf = (id: number) => ({
  partition: Math.floor(id / IDS_PER_PARTITION),
  offset: id % IDS_PER_PARTITION,
});

const folderOf = (time: number): string => `dt=${sqlTime(time).slice(0, 10)}/hour=${sqlTime(time).slice(11, 13)}`;

/** Sends orders, some late and some bad, and knows each one's offset whatever happens to the broker. */
export class Feed {
  /** The good orders, as lines of JSON. */
  readonly file = join(scratchFolder(), 'sent.json');
  /** The ids of the good orders, by folder. */
  readonly hours = new Map<string, number[]>();
  readonly badIds: number[] = [];
  /** By partition, how many records the broker has taken. */
  readonly ends: number[] = Array(PARTITIONS).fill(0);
  goodCount = 0;
  /** By partition, the offset at which its event time entered each hour. */
  private readonly firsts = this.ends.map(() => [] as { folder: string; offset: number }[]);
  private time = FIRST_ORDER_AT;
  private isStopping = false;
  private readonly sending: Promise<void>;

  constructor(
    private readonly kafka: TestKafka,
    private readonly topic: string,
    private readonly random: Random,
    onError: (error: unknown) => void,
  ) {
    this.sending = this.sendUntilStopped().catch(onError);
  }

  /** Whether the partition has an order of a later hour than `folder` below this offset. */
  hasPassed(folder: string, partition: number, offset: number): boolean {
    return this.firsts[partition].some((first) => first.folder > folder && first.offset < offset);
  }

  /** Moves event time past the present hour, and returns that hour's folder. */
  leaveHour(): string {
    const folder = folderOf(this.time - HOUR_MS / RECORDS_PER_HOUR);
    this.time += HOUR_MS;
    return folder;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.sending;
  }

  /** Stops with one order in each partition that lets every earlier hour be sealed. Returns their folder. */
  async finish(): Promise<string> {
    await this.stop();
    const time = this.time + 2 * HOUR_MS;
    for (let partition = 0; partition < PARTITIONS; partition++) {
      const value = this.goodOrder(idOf(partition, this.ends[partition]), time);
      appendFileSync(this.file, `${value}\n`);
      await this.deliver(partition, [value]);
    }
    return folderOf(time);
  }

  private async sendUntilStopped(): Promise<void> {
    while (!this.isStopping) {
      const partition = this.random.below(PARTITIONS);
      await Promise.all([this.deliver(partition, this.nextBatch(partition)), sleep(PAUSE_MS)]);
    }
  }

  private nextBatch(partition: number): string[] {
    const good: string[] = [];
    const values = Array.from({ length: BATCH }, (_, index) => {
      const id = idOf(partition, this.ends[partition] + index);
      this.time += HOUR_MS / RECORDS_PER_HOUR;
      if (this.random.chance(BAD_SHARE)) return this.badOrder(id);
      const lateness = this.random.chance(LATE_SHARE) ? this.random.between(HOUR_MS, 3 * HOUR_MS) : 0;
      good.push(this.goodOrder(id, this.time - lateness));
      return good[good.length - 1];
    });
    appendFileSync(this.file, `${good.join('\n')}\n`);
    return values;
  }

  private goodOrder(id: number, time: number): string {
    const { partition, offset } = placeOf(id);
    const folder = folderOf(time);
    const ids = this.hours.get(folder) ?? [];
    this.hours.set(folder, ids);
    const firsts = this.firsts[partition];
    if (folder > (firsts.at(-1)?.folder ?? '')) firsts.push({ folder, offset });
    ids.push(id);
    this.goodCount++;
    return JSON.stringify(orderAt(id, time));
  }

  private badOrder(id: number): string {
    this.badIds.push(id);
    const order = orderAt(id, this.time);
    return this.random.pick([JSON.stringify(order).slice(0, -20), JSON.stringify({ ...order, quantity: 2 ** 40 })]);
  }

  /** A batch is stored whole or not at all, so after a failure the partition's end says which. */
  private async deliver(partition: number, values: string[]): Promise<void> {
    const records = values.map((value) => ({ partition, value }));
    const end = this.ends[partition] + values.length;
    const send = () => this.kafka.produce(this.topic, records, { batchBytes: Number.POSITIVE_INFINITY });
    while (!(await send().catch(() => false))) {
      const ask = () => this.kafka.admin((admin) => admin.fetchTopicOffsets(this.topic)).catch(() => undefined);
      const offsets = await until('the broker is back', ask, 300_000);
      if (Number(offsets.find((each) => each.partition === partition)?.high) === end) break;
    }
    this.ends[partition] = end;
  }
}
