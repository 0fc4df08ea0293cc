import { isRetryable } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { partitionKey, type Records } from '../../base/records.js';
import type { Runtime } from '../../base/runtime.js';
import { loadCompressions } from '../batches/compression.js';
import { BatchReader } from '../batches/reader.js';
import { scanBatches } from '../batches/scan.js';
import type { Fetched, FetchRequest } from '../source.js';
import type { Cluster } from './cluster.js';
import { faultFromCode, unavailable } from './faults.js';
import type { PartitionAnswer } from './fetch-request.js';
import { type Flight, Flights } from './flights.js';
import { addressText } from './link.js';
import type { Address } from './metadata-request.js';
import { Outage } from './outage.js';

export interface FetcherOptions {
  readonly fetchSize: number;
  readonly partitionFetchSize: number;
  readonly readCommitted: boolean;
}

/** This is also the longest that a fetch for old offsets holds up one for new. */
const MAX_POLL_MS = 1000;
/** How long a partition that failed is left alone. A broker answers at once while any partition of a fetch fails. */
const REST_MS = 250;
const OFFSET_OUT_OF_RANGE = 1;

/** One partition, for as long as the caller keeps asking for it. */
interface Reading {
  request: FetchRequest;
  /** The number of the last call that asked for it, and of the last that gave it data. */
  askedIn: number;
  servedIn: number;
  restsUntil: number;
  /** Why its last fetch failed, if it did. */
  fault?: unknown;
  outage?: Outage;
}

const isSame = (a: FetchRequest, b: FetchRequest): boolean =>
  a.offset === b.offset && a.partition === b.partition && a.topic === b.topic && a.stopAt === b.stopAt;
const isAtEnd = (fetched: Fetched): boolean => fetched.kind === 'data' && fetched.next >= fetched.end;
const isEmpty = (fetched: Fetched): boolean => fetched.kind === 'data' && fetched.size === 0;

export class Fetcher {
  private readonly flights: Flights<Reading>;
  private readonly reader = new BatchReader();
  private readonly readings = new Map<string, Reading>();
  private calls = 0;
  private needsLeaders = false;
  /** What the last call asked for, in its order. */
  private asked: FetchRequest[] = [];
  /** Whether there is nothing to launch until a flight lands. An idle task's calls then cost next to nothing. */
  private isAllInFlight = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly options: FetcherOptions,
    private readonly runtime: Runtime,
  ) {
    this.flights = new Flights(cluster, options.fetchSize, runtime);
  }

  async fetch(requests: readonly FetchRequest[], maxWaitMs: number, signal?: AbortSignal): Promise<Fetched[]> {
    this.flights.reclaim();
    this.track(requests);
    const deadline = this.runtime.now() + maxWaitMs;
    do {
      const waitMs = Math.max(0, deadline - this.runtime.now());
      if (!this.isAllInFlight) await this.launch(Math.min(Math.ceil(waitMs), MAX_POLL_MS));
      if (this.flights.count > 0) await this.flights.landing(waitMs, signal);
      else await this.runtime.sleep(Math.min(waitMs, REST_MS), signal);
      if (signal?.aborted) break;
      const fetched = await this.collect();
      if (fetched.length > 0) return fetched;
      this.throwIfAllFail();
    } while (this.runtime.now() < deadline);
    return [];
  }

  close(): void {
    this.flights.close();
  }

  /** While any partition can be read, the others' faults are only logged. */
  private throwIfAllFail(): void {
    for (const { fault } of this.readings.values()) if (fault === undefined) return;
    for (const { fault } of this.readings.values()) throw fault;
  }

  private track(requests: readonly FetchRequest[]): void {
    const askedIn = ++this.calls;
    if (requests.length === this.asked.length && requests.every((each, i) => isSame(each, this.asked[i]))) return;
    this.isAllInFlight = false;
    // Copies, as the caller may move its own.
    this.asked = requests.map(({ topic, partition, offset, stopAt }) => ({ topic, partition, offset, stopAt }));
    for (const request of this.asked) {
      if (request.stopAt !== undefined && request.offset >= request.stopAt) continue;
      const key = partitionKey(request);
      const reading = this.readings.get(key);
      if (reading === undefined) this.readings.set(key, { request, askedIn, servedIn: 0, restsUntil: 0 });
      else Object.assign(reading, { request, askedIn });
    }
    for (const [key, reading] of this.readings) if (reading.askedIn !== askedIn) this.readings.delete(key);
  }

  /** Sends a fetch to each broker that has none. */
  private async launch(maxWaitMs: number): Promise<void> {
    const now = this.runtime.now();
    const awake = [...this.readings.values()].filter(({ restsUntil }) => restsUntil <= now);
    if (awake.length === 0) return;
    if (this.needsLeaders || awake.some(({ request }) => this.cluster.leaderOf(request) === undefined)) {
      await this.refreshLeaders();
    }
    const byLeader = groupBy(awake, ({ request }) => this.cluster.leaderOf(request));
    this.isAllInFlight = awake.length === this.readings.size && !byLeader.has(undefined);
    const { fetchSize, partitionFetchSize, readCommitted } = this.options;
    const partitionMaxBytes = Math.min(fetchSize, partitionFetchSize);
    const maxBytes = Math.max(Math.floor(fetchSize / byLeader.size), partitionMaxBytes);
    for (const [leader, readings] of byLeader) {
      if (leader === undefined) {
        const fault = unavailable(partitionKey(readings[0].request), 'The partition has no leader.');
        this.rest(readings, fault);
      } else {
        this.flights.launch(leader, readings, { maxWaitMs, maxBytes, partitionMaxBytes, readCommitted });
      }
    }
  }

  private async refreshLeaders(): Promise<void> {
    await this.cluster.refresh([...this.readings.values()].map(({ request }) => request.topic));
    this.needsLeaders = false;
  }

  private async collect(): Promise<Fetched[]> {
    const fetched: Fetched[] = [];
    if (this.flights.hasLanded) this.isAllInFlight = false;
    for (const [flight, outcome] of this.flights.landed()) {
      const readings = (): Reading[] => [...flight.offsets.keys()];
      if ('fault' in outcome) {
        this.rest(readings(), outcome.fault);
        continue;
      }
      const { errorCode, throttleMs, partitions } = outcome.answer;
      if (errorCode !== 0) this.rest(readings(), faultFromCode(errorCode, addressText(flight.leader)));
      else if (throttleMs > 0) for (const reading of readings()) reading.restsUntil = this.runtime.now() + throttleMs;
      const first = fetched.length;
      await this.unpack(flight, partitions, fetched);
      const news = fetched.slice(first);
      if (news.length === flight.offsets.size && news.every(isAtEnd))
        this.flights.slowDown(flight, news.every(isEmpty));
    }
    return fetched;
  }

  private async unpack(
    { leader, offsets }: Flight<Reading>,
    answers: readonly PartitionAnswer[],
    fetched: Fetched[],
  ): Promise<void> {
    // Only a partition's present leader can say that an offset is out of range, and that stops the job.
    if (answers.some(({ errorCode }) => errorCode === OFFSET_OUT_OF_RANGE)) await this.refreshLeaders();
    for (const { topic, partition, errorCode, end, bytes, aborted } of answers) {
      const key = partitionKey({ topic, partition });
      const reading = this.readings.get(key);
      // The caller may have moved or dropped the partition since the fetch was sent.
      if (reading === undefined || offsets.get(reading) !== reading.request.offset) continue;
      const from = reading.request.offset;
      if (errorCode === 0) {
        const scan = scanBatches(reading.request, bytes, aborted);
        if (scan.compressions.size > 0) await loadCompressions(scan.compressions);
        if (scan.next > from) reading.servedIn = this.calls;
        reading.fault = undefined;
        reading.outage?.end();
        const records = (): Iterable<Records> => this.reader.read(scan);
        fetched.push({ kind: 'data', topic, partition, from, next: scan.next, end, size: bytes.length, records });
      } else if (errorCode === OFFSET_OUT_OF_RANGE && this.stillLeads(leader, reading)) {
        fetched.push({ kind: 'out-of-range', topic, partition, from });
      } else {
        this.rest([reading], faultFromCode(errorCode, key));
      }
    }
  }

  private stillLeads(broker: Address, { request }: Reading): boolean {
    const leader = this.cluster.leaderOf(request);
    return leader !== undefined && addressText(leader) === addressText(broker);
  }

  /** Throws a fault that resting does not cure. */
  private rest(readings: readonly Reading[], fault: unknown): void {
    if (!isRetryable(fault)) throw fault;
    for (const reading of readings) {
      reading.restsUntil = this.runtime.now() + REST_MS;
      reading.fault = fault;
    }
    readings[0].outage ??= new Outage(this.runtime, 'Cannot fetch some partitions; trying again');
    readings[0].outage.note(fault);
    this.needsLeaders = true;
  }
}
