import { Alarm } from '../../base/async.js';
import { KiB } from '../../base/limits.js';
import type { Runtime } from '../../base/runtime.js';
import type { Position } from '../source.js';
import type { Cluster } from './cluster.js';
import { type FetchAnswer, type FetchOptions, fetchRequest } from './fetch-request.js';
import { FramePool } from './frames.js';
import { addressText, Links } from './link.js';
import type { Address } from './metadata-request.js';

/** Room in an answer for the partitions' own fields. */
const FRAME_SLACK_BYTES = 256 * KiB;
/** A broker that we have caught up with is asked no more often than this, or each trickling record costs a fetch. */
const CAUGHT_UP_PACE_MS = 250;
/** How long a broker that had nothing may hold the next fetch, whatever the caller's own wait. */
const QUIET_WAIT_MS = 5000;
/** Time for an answer that the broker held to the end of its wait to arrive. */
const TRAVEL_MS = 500;

type Outcome = { answer: FetchAnswer; payload: Buffer } | { fault: unknown };

/** One broker's fetch. It may outlive the call that sent it, so that an idle broker does not hold up a busy one. */
export interface Flight<Reading> {
  readonly leader: Address;
  readonly offsets: ReadonlyMap<Reading, number>;
  readonly sentAt: number;
  readonly isLong: boolean;
  /** The cluster's count when it was launched. */
  readonly recreations: number;
  outcome?: Outcome;
}

/** The fetches under way, at most one for each broker, and the memory that their answers lie in. */
export class Flights<Reading extends { readonly request: Position; readonly servedIn: number }> {
  private readonly pool: FramePool;
  private readonly links: Links;
  private readonly alarm: Alarm;
  private readonly closed = new AbortController();
  private readonly byBroker = new Map<string, Flight<Reading>>();
  /** The brokers whose last answer held all that they had. */
  private readonly caughtUp = new Map<string, { notBefore: number; wasEmpty: boolean }>();
  /** The memory behind the answers since the last `reclaim`, and since the one before. */
  private lent: [current: Buffer[], previous: Buffer[]] = [[], []];

  constructor(
    private readonly cluster: Cluster,
    fetchSize: number,
    private readonly runtime: Runtime,
  ) {
    this.pool = new FramePool(fetchSize + FRAME_SLACK_BYTES);
    this.links = new Links(cluster.linkOptions, this.pool);
    this.alarm = new Alarm(runtime);
  }

  get count(): number {
    return this.byBroker.size;
  }

  get hasLanded(): boolean {
    return [...this.byBroker.values()].some(({ outcome }) => outcome !== undefined);
  }

  /** Does nothing while the broker has a flight, unless that is a long one and misses one of these readings. */
  launch(leader: Address, readings: Reading[], options: FetchOptions): void {
    const broker = addressText(leader);
    if (this.isWorthKeeping(this.byBroker.get(broker), readings)) return;
    // Closing its connection is the only way to take a fetch back.
    if (this.byBroker.has(broker)) this.links.to(leader).close();
    const { notBefore = 0, wasEmpty: isLong = false } = this.caughtUp.get(broker) ?? {};
    this.caughtUp.delete(broker);
    const now = this.runtime.now();
    const pauseMs = isLong ? 0 : Math.max(0, Math.min(notBefore - now, options.maxWaitMs));
    const maxWaitMs = isLong ? QUIET_WAIT_MS : Math.ceil(options.maxWaitMs - pauseMs);
    // Those that have waited longest go first, as the broker stops at the fetch size.
    readings.sort((a, b) => a.servedIn - b.servedIn);
    const positions = readings.map(({ request }) => request);
    const offsets = new Map(readings.map((each) => [each, each.request.offset]));
    const flight: Flight<Reading> = {
      leader,
      offsets,
      sentAt: now + pauseMs,
      isLong,
      recreations: this.cluster.recreations,
    };
    const send = async (): Promise<Outcome> => {
      if (pauseMs > 0) await this.runtime.sleep(pauseMs, this.closed.signal);
      return this.links.to(leader).send(fetchRequest(positions, { ...options, maxWaitMs }), maxWaitMs);
    };
    const land = (outcome: Outcome): void => {
      flight.outcome = outcome;
      this.alarm.ring();
    };
    this.byBroker.set(broker, flight);
    send().then(land, (fault) => land({ fault }));
  }

  /** Says that this flight brought all that its broker had. */
  slowDown({ leader, sentAt }: Flight<Reading>, wasEmpty: boolean): void {
    this.caughtUp.set(addressText(leader), { notBefore: sentAt + CAUGHT_UP_PACE_MS, wasEmpty });
  }

  /** Waits until any flight has landed, or for about `waitMs`. */
  async landing(waitMs: number, signal: AbortSignal | undefined): Promise<void> {
    const isAnyDue = [...this.byBroker.values()].some(({ isLong }) => !isLong);
    const deadline = this.runtime.now() + waitMs + (isAnyDue ? TRAVEL_MS : 0);
    const wake = (): void => this.alarm.ring();
    signal?.addEventListener('abort', wake);
    while (!signal?.aborted && !this.hasLanded && this.runtime.now() < deadline) {
      await this.alarm.sleep(deadline - this.runtime.now());
    }
    signal?.removeEventListener('abort', wake);
  }

  /** Takes the flights that have landed. Their bytes stay valid until the second `reclaim` from now. */
  *landed(): Generator<[Flight<Reading>, Outcome]> {
    for (const [broker, flight] of this.byBroker) {
      const { outcome } = flight;
      if (outcome === undefined) continue;
      this.byBroker.delete(broker);
      if ('payload' in outcome) this.lent[0].push(outcome.payload);
      // Fetches go by name, so an older one may hold records of a deleted topic at the new topic's offsets.
      if (flight.recreations === this.cluster.recreations) yield [flight, outcome];
    }
  }

  reclaim(): void {
    for (const payload of this.lent[1]) this.pool.release(payload);
    this.lent = [[], this.lent[0]];
  }

  close(): void {
    this.closed.abort();
    this.links.close();
  }

  private isWorthKeeping(flight: Flight<Reading> | undefined, readings: readonly Reading[]): boolean {
    if (flight === undefined) return false;
    if (!flight.isLong || flight.outcome !== undefined) return true;
    return readings.every((each) => flight.offsets.get(each) === each.request.offset);
  }
}
