import type { Runtime } from '../base/runtime.js';
import type { Begin, Failure } from './core/entry.js';
import { attemptId } from './core/names.js';
import type { Refusal } from './core/rules.js';
import type { State } from './core/state.js';
import type { Ledger } from './ledger.js';

/** An entry's time is trusted this far when judging that its attempt is long dead. */
const CLOCK_SKEW_MS = 5 * 60_000;
/** After a longer gap in our own watch, as in an outage, others could not write either. */
const LONGEST_WATCH_GAP_MS = 12_000;

export type AttemptSpec = Omit<Begin, 'kind' | 'attempt' | 'job' | 'replica'>;

export type Begun =
  { readonly attempt: string; readonly state: State; readonly refusal?: undefined } | { readonly refusal: Refusal };

/** This process's attempts: begins and ends them, keeps them alive, and ends other processes' silent ones. */
export class Attempts {
  private readonly own = new Set<string>();
  /** When we first saw each attempt at its latest entry. Our own clock times the silence, so skew does no harm. */
  private watched = new Map<string, { seen: number; since: number }>();
  private watchedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly ledger: Ledger,
    private readonly runtime: Runtime,
    readonly job: number,
    private readonly replica: string,
  ) {}

  async begin(spec: AttemptSpec): Promise<Begun> {
    const attempt = attemptId(this.ledger.files.connector, this.runtime.uniqueId());
    const outcome = await this.ledger.append({ kind: 'begin', attempt, job: this.job, replica: this.replica, ...spec });
    if (outcome.refusal) return outcome;
    this.own.add(attempt);
    return { attempt, state: outcome.state };
  }

  /** Does nothing if the attempt has already ended, as by its seal. */
  async end(attempt: string, failures?: readonly Failure[]): Promise<void> {
    this.own.delete(attempt);
    if (this.ledger.state.attempts.has(attempt)) await this.ledger.append({ kind: 'end', attempt, failures });
  }

  /** Appends one entry for all our attempts, if any has been quiet for a third of its lease. */
  async keepAlive(): Promise<void> {
    const now = this.runtime.now();
    const live = [...this.ledger.state.attempts].filter(([id]) => this.own.has(id));
    if (live.some(([, { seenAt, lease }]) => now - seenAt >= lease / 3)) {
      await this.ledger.append({ kind: 'touch', attempts: live.map(([id]) => id) });
    }
  }

  /** `state` must be fresh. Ending a live attempt by mistake costs it its uncommitted work, and no data. */
  async endSilent(state: State): Promise<void> {
    const now = this.runtime.now();
    const before = now - this.watchedAt > LONGEST_WATCH_GAP_MS ? undefined : this.watched;
    this.watched = new Map();
    this.watchedAt = now;
    const silent: string[] = [];
    for (const [id, { seen, seenAt, lease }] of state.attempts) {
      const watch = before?.get(id);
      const since = watch?.seen === seen ? watch.since : now;
      this.watched.set(id, { seen, since });
      if (!this.own.has(id) && (now - since >= lease || now - seenAt >= lease + CLOCK_SKEW_MS)) silent.push(id);
    }
    for (const id of silent) {
      this.runtime.log.info('Ending a silent attempt', { attempt: id, replica: state.attempts.get(id)?.replica });
      await this.end(id);
    }
  }
}
