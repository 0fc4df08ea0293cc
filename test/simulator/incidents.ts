import { encodeEntry } from '../../src/commit/core/encoding.js';
import type { Ledger } from '../../src/commit/ledger.js';
import { sweep } from '../../src/commit/sweep.js';
import { bucketOf, type Version } from './events.js';
import type { Operator } from './operator.js';
import type { World } from './world.js';

export const LAST_HOUR = 2;

/** Things that happen at a moment, beside the faults that strike single calls. */
export class Incidents {
  /** Whether files or records have been taken away. */
  isHarmed = false;
  /** Whether Kafka has lost records, so that a replay may be refused. */
  hasKafkaForgotten = false;

  constructor(
    private readonly world: World,
    private readonly operator: Operator,
  ) {}

  /** By name, each with the share of schedules that it is in. */
  readonly all: Record<string, [share: number, happen: () => unknown]> = {
    sweep: [
      0.7,
      () => this.onLedger((ledger) => sweep(ledger, { grace: 1000, keepRetired: 0 }, this.world.around.clock.now)),
    ],
    'end an attempt': [0.5, () => this.endAttempt(this.pick(this.world.oracle.books.attempts.keys()))],
    kill: [0.2, () => this.pick(this.world.running)?.owner.die()],
    freeze: [0.3, () => this.pick(this.world.running)?.owner.stall(this.world.around.random.between(300, 1500))],
    'stop signal': [0.1, () => this.onReplica()],
    rebalance: [0.2, () => this.world.kafka.group.rebalance()],
    'two owners': [0.4, () => this.world.kafka.group.splitBrain()],
    'add a partition': [0.1, () => this.world.kafka.addPartitions(this.world.kafka.partitions.length + 1)],
    'wipe Redis': [0.3, () => this.world.redis?.wipe()],
    'roll Redis back': [0.3, () => this.rollRedisBack()],
    'Redis down': [0.2, () => this.toggleRedis()],
    'Redis from another history': [0.3, () => this.forgeEntry()],
    retention: [0.05, () => this.overrun()],
    'make the topic again': [0.05, () => this.recreate()],
    'delete a file': [0.08, () => this.deleteFile()],
    'overwrite again': [0.6, () => this.raiseJobNumber()],
    deploy: [0.15, () => this.deploy()],
    replay: [0.3, () => this.replay()],
    cancel: [0.03, () => this.operator.cancel()],
    drop: [0.06, () => this.operator.drop(this.someBucket())],
    expire: [0.04, () => this.operator.expireRejects()],
    verify: [0.08, () => this.operator.verify(() => this.isHarmed || this.world.job.sink.writeMode === 'overwrite')],
  };

  /** Anyone may end any attempt. */
  endAttempt(attempt: string | undefined): void {
    if (attempt !== undefined) this.onLedger((ledger) => ledger.append({ kind: 'end', attempt }));
  }

  private pick<T>(items: Iterable<T>): T | undefined {
    return this.world.around.random.pick([...items]);
  }

  private someBucket(): string {
    return bucketOf(this.world.around.random.between(0, LAST_HOUR));
  }

  private onReplica(running = this.pick(this.world.running)): void {
    running?.owner.wake(() => running.replica.stop());
  }

  /** Its failures are the replica's too, and are judged there. */
  private onLedger(work: (ledger: Ledger) => Promise<unknown>): void {
    const running = this.pick(this.world.running);
    const ledger = running?.replica.ledger;
    if (ledger) running.owner.wake(() => work(ledger).catch(() => {}));
  }

  private rollRedisBack(): void {
    const { redis, around } = this.world;
    if (!redis) return;
    const keys = new Map(redis.keys);
    around.clock.after(around.random.between(100, 1000), () => {
      redis.keys = keys;
    });
  }

  private toggleRedis(): void {
    const { redis } = this.world;
    if (redis) redis.isDown = !redis.isDown;
  }

  /** As after the table has been restored from a backup, Redis has an entry that the table has not. */
  private forgeEntry(): void {
    const { redis, oracle, around } = this.world;
    const head = this.pick(this.world.running)?.replica.ledger?.reader.head;
    if (!redis || !head) return;
    const number = oracle.entries.length + around.random.between(0, 1);
    const entry = encodeEntry({ kind: 'touch', attempts: [], id: 'forged', at: around.clock.now });
    redis.keys.set(`${head.snapshot.page} ${number}`, `${oracle.entries[number - 2]?.id ?? ''}\n${entry}`);
  }

  private overrun(): void {
    const partition = this.pick(this.world.kafka.partitions);
    if (!partition) return;
    this.isHarmed = this.hasKafkaForgotten = true;
    this.world.excuses.add('SOURCE_OFFSET_OUT_OF_RANGE');
    partition.earliest = this.world.around.random.between(partition.earliest, partition.log.length);
  }

  private recreate(): void {
    const { kafka, excuses, around } = this.world;
    this.isHarmed = this.hasKafkaForgotten = true;
    excuses.add('SOURCE_TOPIC_RECREATED').add('SOURCE_OFFSET_OUT_OF_RANGE');
    kafka.createTopic(kafka.topic, kafka.partitions.length);
    // The new topic may grow past the old offsets before anyone looks.
    for (let count = around.random.below(8); count > 0; count--) this.world.produce(1);
  }

  private deleteFile(): void {
    const { oracle, files, excuses } = this.world;
    const file = this.pick(oracle.books.files.values());
    if (!file) return;
    this.isHarmed = file.isLost = true;
    excuses.add('FILE_LOST');
    for (const path of [file.staged, file.path]) files.erase(path);
  }

  private raiseJobNumber(): void {
    const { world } = this;
    const { job } = world;
    if (job.sink.writeMode !== 'overwrite') return;
    world.job = { ...job, sink: { ...job.sink, jobNumber: job.sink.jobNumber + 1 } };
    void world.keepReplica(world.wantedReplicas++);
  }

  private deploy(): void {
    this.world.version = 2;
    this.onReplica();
  }

  private replay(): unknown {
    const { random } = this.world.around;
    const onlyRejects = random.chance(0.3);
    const folders = onlyRejects || random.chance(0.4) ? [] : [this.someBucket()];
    return this.operator.replay({ version: random.pick<Version>([1, 2, 2, 3]), folders, onlyRejects });
  }
}
