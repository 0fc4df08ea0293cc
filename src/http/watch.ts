import { describeError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import type { Runtime } from '../base/runtime.js';
import { EMPTY_STATE, type State, storedOffset } from '../commit/core/state.js';
import { type KafkaNow, lookAtKafka } from '../inspect/kafka-now.js';
import { RecentRejects } from '../inspect/recent-rejects.js';
import { describeStatus, type Sighting } from '../inspect/status.js';
import type { RejectStatus, Status } from '../inspect/status-types.js';
import { maskedCopy } from '../inspect/wording.js';
import type { Replica } from '../replica/replica.js';
import { patienceOf, stuckTasks } from './health.js';
import { SealHistory } from './seal-history.js';

const KEPT_SAMPLES = 360;
/** An answer is given after this long, with what is known by then. */
const ANSWER_WITHIN_MS = 3000;
/** However many ask, a server is asked no more often than this. */
const FRESH_MS = 1000;
/** Kafka's end offsets count as known for this long: a little over Prometheus's default scrape interval. */
const ENDS_KNOWN_MS = 70_000;
/** Twice the longest pause between two tries. */
const FAULT_SHOWN_MS = 10_000;

export interface Sample {
  readonly at: number;
  /** Of the whole connector, since its first run. */
  readonly rows: number;
  /** Of this replica's Kafka partitions, from its own fetches. */
  readonly ownLag?: number;
  /** Of all of them, while someone is watching. */
  readonly lag?: number;
}

export type Life = 'starting' | 'running' | 'stopped' | 'failed';

/** One piece of slow work that many callers share, and none waits long for. */
class SharedErrand {
  private running: Promise<void> | undefined;
  private endedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly runtime: Runtime,
    private readonly work: () => Promise<void>,
  ) {}

  async run(): Promise<void> {
    const { runtime } = this;
    if (runtime.now() - this.endedAt < FRESH_MS) return;
    this.running ??= this.work()
      .catch((error: unknown) => runtime.log.debug('The status page is incomplete', { error: describeError(error) }))
      .then(() => {
        this.running = undefined;
        this.endedAt = runtime.now();
      });
    const answered = new AbortController();
    await Promise.race([this.running, runtime.sleep(ANSWER_WITHIN_MS, answered.signal)]);
    answered.abort(null);
  }
}

/** What the HTTP server knows of one replica. Until someone asks, it makes no request and reads only memory. */
export class Watch {
  readonly samples: Sample[] = [];
  readonly history = new SealHistory();
  private ending: { life: Life; problem?: string } | undefined;
  private seen: { at: number; before: State; kafka: KafkaNow | string } | undefined;
  private rejects: RecentRejects | undefined;
  private recentRejects: readonly RejectStatus[] = [];
  private readonly askKafka: SharedErrand;
  private readonly readLedger: SharedErrand;

  constructor(readonly replica: Replica) {
    const { runtime, source } = replica.parts;
    this.askKafka = new SharedErrand(runtime, async () => {
      const before = this.state;
      const kafka = await lookAtKafka(source).catch(describeError);
      this.seen = { at: runtime.now(), before, kafka };
    });
    this.readLedger = new SharedErrand(runtime, async () => {
      const reader = replica.ledger?.reader;
      if (!reader) return;
      await this.history.catchUp(reader);
      this.rejects ??= new RecentRejects(reader);
      this.recentRejects = await this.rejects.read();
    });
  }

  get life(): Life {
    return this.ending?.life ?? (this.replica.activity.hasBegun ? 'running' : 'starting');
  }

  get state(): State {
    return this.replica.ledger?.state ?? EMPTY_STATE;
  }

  get isKafkaUp(): boolean {
    return typeof this.sighting().kafka !== 'string';
  }

  /** Why a restart would help. Empty when it would not. */
  get stuck(): string[] {
    const { activity, parts } = this.replica;
    return this.ending ? [] : stuckTasks(activity, patienceOf(parts.connector), parts.runtime.now());
  }

  end(failure?: { error: unknown }): void {
    this.ending = failure
      ? { life: 'failed', problem: `This connector has stopped: ${describeError(failure.error)}` }
      : { life: 'stopped' };
  }

  sample(): void {
    if (this.life !== 'running') return;
    const { state } = this;
    const lagOf = (ends: readonly { stream: string; end?: number }[]): number =>
      sumOf(ends, ({ stream, end = 0 }) => Math.max(0, end - storedOffset(state, stream)));
    const own = [...this.replica.activity.tasks.values()].flatMap(({ streams }) => streams);
    const { kafka, now } = this.sighting();
    const all = typeof kafka === 'string' ? undefined : [...kafka.bounds].map(([stream, { end }]) => ({ stream, end }));
    const ownEnds = new Map(own.map(({ stream, end }) => [stream, end ?? 0]));
    this.samples.push({
      at: now,
      rows: state.totals.rows,
      ownLag: own.length > 0 ? lagOf(own) : undefined,
      lag: all && lagOf(all.map(({ stream, end }) => ({ stream, end: Math.max(end, ownEnds.get(stream) ?? 0) }))),
    });
    if (this.samples.length > KEPT_SAMPLES) this.samples.shift();
  }

  /** For metrics. It asks Kafka for its end offsets, and HDFS for nothing. */
  async glance(): Promise<Status> {
    if (!this.ending) await this.askKafka.run();
    return describeStatus(this.sighting());
  }

  /** For people: with recent rejects and seals, and with what only this replica knows. */
  async look(): Promise<Status> {
    if (!this.ending) await Promise.all([this.askKafka.run(), this.readLedger.run()]);
    const status = describeStatus(this.sighting());
    const problems = this.ending
      ? [this.ending.problem ?? []].flat()
      : [...this.stuck, ...this.outage(), ...status.problems];
    return maskedCopy({ ...status, problems }, this.replica.parts.runtime);
  }

  private outage(): string[] {
    const { activity, parts } = this.replica;
    const isRecent = activity.faultAt !== undefined && parts.runtime.now() - activity.faultAt < FAULT_SHOWN_MS;
    return isRecent
      ? ['A server is failing, so this page may be behind. The replica keeps trying; its log names it.']
      : [];
  }

  private sighting(): Sighting {
    const { connector, times, storage, runtime } = this.replica.parts;
    const { state, recentRejects } = this;
    const now = runtime.now();
    const { before, kafka } =
      this.seen && now - this.seen.at < ENDS_KNOWN_MS ? this.seen : { before: state, kafka: 'it has not answered' };
    return { connector, times, table: storage.uri, now, before, state, kafka, recentRejects };
  }
}
