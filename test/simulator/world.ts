import { describeError, type ErrorCode, SinkError } from '../../src/base/errors.js';
import type { Head } from '../../src/commit/core/head.js';
import type { Connector } from '../../src/config/schema/connector.js';
import type { Policy } from '../../src/partition-commit/policy.js';
import { Replica, type ReplicaParts, type RunOptions } from '../../src/replica/replica.js';
import { Violation } from './books.js';
import { type Event, encodeEvent, type Quality, type Version } from './events.js';
import { SimKafka } from './kafka.js';
import { MARKER, Oracle } from './oracle.js';
import { partsFor, type Servers } from './parts.js';
import { NO_FAULTS, SimProcess } from './process.js';
import { SimRedis } from './redis.js';
import type { Setting } from './setting.js';
import { FileSystem } from './storage.js';
import type { SeededSurroundings } from './surroundings.js';

const QUALITIES: readonly Quality[] = ['fixable', 'fixable', 'fragile', 'fragile', 'bad', 'filtered'];

export interface Running {
  readonly owner: SimProcess;
  readonly replica: Replica;
  checked?: Head;
}

/** One schedule's servers and processes. */
export class World implements Servers {
  readonly files: FileSystem;
  readonly kafka: SimKafka;
  readonly redis: SimRedis | undefined;
  readonly oracle: Oracle;
  readonly policies: Policy[];
  readonly pageCapacity: number;
  readonly running = new Set<Running>();
  /** What the policy was last told, by bucket. */
  readonly published = new Map<string, Set<number>>();
  /** Errors that may end a process, given what has been done to the world. */
  readonly excuses = new Set<ErrorCode>(['STORAGE_UNAVAILABLE', 'SOURCE_UNAVAILABLE']);
  job: Connector;
  version: Version = 1;
  wantedReplicas: number;
  /** Called when a replica has stopped with an excused error. */
  onExcused: (code: ErrorCode) => void = () => {};
  private events = 0;
  private readonly processes = new Map<string, SimProcess>();

  constructor(
    readonly around: SeededSurroundings,
    readonly setting: Setting,
  ) {
    const { clock, random } = around;
    this.files = new FileSystem(() => clock.now - setting.storageClockLag);
    this.kafka = new SimKafka(around);
    this.kafka.fetchSize = () => random.between(1, 4);
    this.kafka.createTopic('events', setting.partitions);
    this.redis = setting.hasRedis ? new SimRedis(around) : undefined;
    this.oracle = new Oracle(around, this.files, this.kafka);
    this.job = setting.job;
    this.pageCapacity = setting.pageCapacity;
    this.wantedReplicas = setting.replicas;
    this.policies = [{ run: async ({ partition, revision }) => this.publish(partition, revision) }];
    if (this.job.sink.writeMode === 'overwrite') {
      for (const name of ['old-data', MARKER]) this.files.create(`hour=0/${name}`, Buffer.alloc(0));
      this.excuses.add('JOB_SUPERSEDED');
    }
    this.files.watcher = this.oracle;
    if (this.job.sink.partitionCommit?.trigger === 'partition-time' && this.job.watermark?.idleTimeout === undefined)
      this.oracle.watchedPartitions = setting.partitions;
  }

  /** One record, or a tombstone or a gap. Some are late, and some have a row in a second hour. */
  produce(hour: number): void {
    const { random } = this.around;
    const first = random.chance(0.2) ? random.between(0, hour) : hour;
    const event: Event = {
      id: this.events++,
      quality: random.chance(0.35) ? random.pick(QUALITIES) : 'good',
      hours: first > 0 && random.chance(0.2) ? [first, first - 1] : [first],
    };
    const value = random.chance(0.1) ? random.pick([null, undefined]) : encodeEvent(event);
    this.kafka.append(random.below(this.kafka.partitions.length), [value]);
  }

  /** Moves every partition's watermark to this hour. */
  produceEverywhere(hour: number): void {
    for (const partition of this.kafka.partitions.keys())
      this.kafka.append(partition, [encodeEvent({ id: this.events++, quality: 'good', hours: [hour] })]);
  }

  /** Runs `work` in a new process. Resolves to undefined if that dies, or fails in a way that is excused. */
  spawn<T>(
    role: string,
    work: (parts: ReplicaParts, owner: SimProcess) => Promise<T>,
    version = this.version,
  ): Promise<T | undefined> {
    const { around } = this;
    const skew = around.rates === NO_FAULTS ? 0 : around.random.between(-500, 500);
    const owner = new SimProcess(around, `${role}-${this.processes.size}`, skew);
    this.processes.set(owner.name, owner);
    around.note(`start ${role}`, `${owner.name} version ${version}`);
    return new Promise((resolve) => {
      owner.onDeath.push(() => resolve(undefined));
      work(partsFor(owner, this, this.job, version), owner)
        .then(resolve, (error) => owner.isAlive && this.judgeFailure(owner, error))
        .finally(() => owner.die());
    });
  }

  runReplica(options: RunOptions = {}): Promise<Replica | undefined> {
    return this.spawn('replica', async (parts, owner) => {
      const running = { owner, replica: new Replica(parts, options) };
      this.running.add(running);
      owner.onDeath.push(() => this.running.delete(running));
      await running.replica.run();
      return running.replica;
    });
  }

  /** As an orchestrator does. */
  async keepReplica(slot: number): Promise<void> {
    while (slot < this.wantedReplicas) {
      await this.runReplica();
      if (slot < this.wantedReplicas) await this.around.clock.sleep(this.around.random.between(50, 600));
    }
  }

  /** Whether the attempt owns buckets, and its process is dead. */
  isOrphan(attempt: string): boolean {
    const begin = this.oracle.entries.find((entry) => entry.kind === 'begin' && entry.attempt === attempt);
    return begin?.kind === 'begin' && begin.buckets.length > 0 && !this.processes.get(begin.replica)?.isAlive;
  }

  checkBeliefs(): void {
    for (const running of this.running) {
      const head = running.replica.ledger?.reader.head;
      if (head && head !== running.checked) this.oracle.checkHead(head);
      running.checked = head;
    }
  }

  private publish(bucket: string, revision: number): void {
    const { rates, random } = this.around;
    if (random.chance(10 * rates.fail)) throw new Error('the policy failed');
    this.published.set(bucket, (this.published.get(bucket) ?? new Set()).add(revision));
  }

  private judgeFailure({ name }: SimProcess, error: unknown): void {
    const { around } = this;
    if (error instanceof SinkError && this.excuses.has(error.code)) {
      around.note(`exit ${error.code}`, `${name}: ${error.message}`);
      this.onExcused(error.code);
    } else {
      around.clock.fail(
        error instanceof Violation ? error : new Violation(`${name} failed: ${describeError(error)}`, { cause: error }),
      );
    }
  }
}
