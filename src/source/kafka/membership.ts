import { describeError, isRetryable } from '../../base/errors.js';
import { partitionKey, type TopicPartition } from '../../base/records.js';
import type { Runtime } from '../../base/runtime.js';
import type { Membership, MembershipHooks, Position, TopicInfo } from '../source.js';
import type { Cluster } from './cluster.js';
import { answered } from './faults.js';
import { GroupClient, type GroupOptions, REBALANCE_TIMEOUT_MS } from './group-client.js';
import { Outage } from './outage.js';

/** Heartbeats are also how a member hears of a rebalance. They start faster, as replicas tend to start together. */
const FIRST_BEAT_MS = 50;
const BEAT_MS = 1000;
const MAX_RETRY_MS = 2000;
const BEFORE_REBALANCE_MS = REBALANCE_TIMEOUT_MS / 2;
/** How long leaving waits for a rebalance to end, so that the last offsets reach the group. */
const LEAVE_MS = 10_000;

const REBALANCING = 'REBALANCE_IN_PROGRESS';
const DROPPED = ['UNKNOWN_MEMBER_ID', 'ILLEGAL_GENERATION'];

function shapeOf(topics: readonly TopicInfo[]): string {
  return topics.map(({ name, partitionCount }) => `${name}:${partitionCount}`).join();
}

export class KafkaMembership implements Membership {
  assignment: readonly TopicPartition[] | undefined;
  private readonly group: GroupClient;
  private readonly outage: Outage;
  /** Offsets that the group does not have yet. It takes none in the middle of a rebalance. */
  private readonly unsent = new Map<string, Position>();
  private readonly leaving = new AbortController();
  private readonly stopped = new AbortController();
  private readonly running: Promise<void>;
  private left: Promise<void> | undefined;
  private isJoining = true;
  private wasDropped = false;
  private joinedShape = '';

  constructor(
    private readonly cluster: Cluster,
    private readonly options: GroupOptions & { readonly discoveryIntervalMs: number },
    private readonly hooks: MembershipHooks,
    private readonly runtime: Runtime,
  ) {
    this.group = new GroupClient(cluster, options);
    this.outage = new Outage(runtime, 'Cannot reach the consumer group; trying again');
    this.running = this.run().catch((fault) => this.fail(fault));
    this.discover().catch((fault) => this.fail(fault));
  }

  async commitOffsets(positions: readonly Position[]): Promise<void> {
    for (const position of positions) this.unsent.set(partitionKey(position), position);
    if (!this.isJoining) await this.sendOffsets();
  }

  leave(): Promise<void> {
    this.left ??= this.depart();
    return this.left;
  }

  private async depart(): Promise<void> {
    this.leaving.abort();
    if (this.unsent.size > 0) await Promise.race([this.running, this.runtime.sleep(LEAVE_MS, this.stopped.signal)]);
    this.stopped.abort();
    if (this.isJoining) this.group.interrupt();
    // If this fails, the session times out instead.
    await this.group.leave().catch((fault) => this.outage.note(fault));
    this.group.close();
  }

  private get isNeeded(): boolean {
    return !this.stopped.signal.aborted && (!this.leaving.signal.aborted || this.unsent.size > 0);
  }

  private fail(fault: unknown): void {
    if (this.stopped.signal.aborted) return;
    this.stopped.abort();
    this.hooks.onFatal(fault);
  }

  private async run(): Promise<void> {
    let retryMs = FIRST_BEAT_MS;
    while (this.isNeeded) {
      try {
        await this.join();
      } catch (fault) {
        if (!isRetryable(fault)) throw fault;
        if (answered(fault, ...DROPPED)) this.wasDropped = true;
        else if (!answered(fault, REBALANCING)) {
          this.outage.note(fault);
          retryMs = Math.min(2 * retryMs, MAX_RETRY_MS);
        }
        await this.runtime.sleep(retryMs, this.stopped.signal);
        continue;
      }
      retryMs = FIRST_BEAT_MS;
      await this.beatUntilRebalance();
      if (!this.wasDropped && !this.leaving.signal.aborted) await this.letTaskCommit();
    }
  }

  private async join(): Promise<void> {
    this.isJoining = true;
    const topics = await this.cluster.topics();
    if (this.stopped.signal.aborted) return;
    const assignment = await this.group.join(topics, this.wasDropped ? [] : (this.assignment ?? []));
    if (this.wasDropped) {
      // Others have had our partitions meanwhile, and their offsets are newer.
      const ours = new Set(assignment.map(partitionKey));
      for (const key of this.unsent.keys()) if (!ours.has(key)) this.unsent.delete(key);
    }
    this.assignment = assignment;
    this.joinedShape = shapeOf(topics);
    this.isJoining = false;
    this.wasDropped = false;
  }

  private async beatUntilRebalance(): Promise<void> {
    const beatMs = Math.min(BEAT_MS, this.options.sessionTimeoutMs / 3);
    for (let waitMs = FIRST_BEAT_MS; this.isNeeded; waitMs = Math.min(1.5 * waitMs, beatMs)) {
      if (!(await this.beat()) || shapeOf(this.cluster.lastTopics) !== this.joinedShape) return;
      await this.runtime.sleep(
        waitMs,
        (this.leaving.signal.aborted && this.isNeeded ? this.stopped : this.leaving).signal,
      );
    }
  }

  /** Returns false once we must rejoin. */
  private async beat(): Promise<boolean> {
    try {
      await this.group.heartbeat();
      this.outage.end();
      await this.sendOffsets();
    } catch (fault) {
      if (!isRetryable(fault)) throw fault;
      this.wasDropped = answered(fault, ...DROPPED);
      if (this.wasDropped && this.isNeeded) this.runtime.log.warn('The consumer group dropped this task; rejoining');
      if (this.wasDropped || answered(fault, REBALANCING)) return false;
      this.outage.note(fault);
    }
    return true;
  }

  /** Heartbeats go on meanwhile, as the session may be shorter than a commit. */
  private async letTaskCommit(): Promise<void> {
    const committed = new AbortController();
    const finish = (): void => committed.abort();
    this.leaving.signal.addEventListener('abort', finish);
    this.hooks
      .beforeRebalance()
      .catch((error) => this.runtime.log.debug('No commit before the rebalance', { error: describeError(error) }))
      .finally(finish);
    const deadline = this.runtime.now() + BEFORE_REBALANCE_MS;
    while (!this.wasDropped && this.isNeeded && this.runtime.now() < deadline) {
      await this.runtime.sleep(BEAT_MS, committed.signal);
      if (committed.signal.aborted) break;
      await this.beat();
    }
    this.leaving.signal.removeEventListener('abort', finish);
  }

  private async sendOffsets(): Promise<void> {
    const sending = [...this.unsent];
    if (sending.length === 0) return;
    try {
      await this.group.commit(sending.map(([, position]) => position));
    } catch (fault) {
      if (answered(fault, REBALANCING, ...DROPPED)) return;
      // Kafka stores the other partitions' offsets, and a deleted topic needs none.
      if (!answered(fault, 'UNKNOWN_TOPIC_OR_PARTITION')) throw fault;
    }
    for (const [key, position] of sending) if (this.unsent.get(key) === position) this.unsent.delete(key);
  }

  /** Apart from the heartbeats, which a slow broker must not hold up. They notice what this finds. */
  private async discover(): Promise<void> {
    const { signal } = this.stopped;
    while (this.options.discoveryIntervalMs > 0) {
      await this.runtime.sleep(this.options.discoveryIntervalMs, signal);
      if (signal.aborted) return;
      await this.cluster.topics().catch((fault) => {
        if (!isRetryable(fault)) throw fault;
      });
    }
  }
}
