import { Alarm } from '../base/async.js';
import type { Runtime } from '../base/runtime.js';
import type { Attempts } from '../commit/attempts.js';
import type { Entry } from '../commit/core/entry.js';
import type { State } from '../commit/core/state.js';
import type { Ledger } from '../commit/ledger.js';
import { superseded } from '../commit/overwrite.js';
import { sweep } from '../commit/sweep.js';
import type { Connector } from '../config/schema/connector.js';
import type { Dispatcher } from '../queue/dispatcher.js';

const TICK_MS = 1000;
/** How stale a quiet replica's view of the ledger may get. Its own commits refresh it anyway. */
const REFRESH_MS = 4000;
/** The whole group sweeps about this often, however many replicas it has. */
const SWEEP_MS = 60_000;
const SWEEP_GRACE_MS = 10 * 60_000;
/** After these entries, the next look does not wait for the tick. */
const MAKES_WORK_DUE: ReadonlySet<Entry['kind']> = new Set(['checkpoint', 'request', 'replace']);

export interface KeeperContext {
  readonly connector: Connector;
  readonly ledger: Ledger;
  readonly attempts: Attempts;
  readonly runtime: Runtime;
}

/** A replica's timers: they follow the ledger, hand out due jobs, keep attempts alive, end dead ones, and sweep. */
export class Keeper {
  private readonly stopping = new AbortController();
  private readonly watchAlarm: Alarm;
  private refreshedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: KeeperContext,
    private readonly dispatcher: Dispatcher,
  ) {
    this.watchAlarm = new Alarm(context.runtime);
  }

  /** The three loops are apart, so that a slow sweep cannot let a lease run out. */
  start(): Promise<void>[] {
    const { ledger, attempts, runtime } = this.context;
    const { signal } = this.stopping;
    ledger.reader.onEntry(({ kind }) => MAKES_WORK_DUE.has(kind) && this.watchAlarm.ring());
    return [
      this.repeat(
        () => this.watch(),
        () => this.watchAlarm.sleep(TICK_MS),
      ),
      this.repeat(
        () => attempts.keepAlive(),
        () => runtime.sleep(TICK_MS, signal),
      ),
      this.repeat(
        () => this.sweep(),
        () => runtime.sleep(SWEEP_MS * replicaCount(ledger.state) * (0.5 + runtime.random()), signal),
      ),
    ];
  }

  stop(): void {
    this.stopping.abort(null);
    this.watchAlarm.ring();
  }

  sweep(): Promise<void> {
    const { ledger, connector, runtime } = this.context;
    return sweep(ledger, { grace: SWEEP_GRACE_MS, keepRetired: connector.replay.keepReplaced }, runtime.now());
  }

  private async watch(): Promise<void> {
    const { ledger, attempts, runtime } = this.context;
    if (runtime.now() - this.refreshedAt >= REFRESH_MS) {
      this.refreshedAt = runtime.now();
      // Settling also finishes the moves of a replica that died just after its commit.
      await attempts.endSilent(await ledger.settle());
    }
    const { state } = ledger;
    if (state.job !== attempts.job) throw superseded(state.job, attempts.job, ledger.files.storage.uri);
    await this.dispatcher.dispatch(state);
  }

  private async repeat(work: () => Promise<void>, pause: () => Promise<void>): Promise<void> {
    while (!this.stopping.signal.aborted) {
      await work();
      await pause();
    }
  }
}

function replicaCount(state: State): number {
  return Math.max(1, new Set([...state.attempts.values()].map(({ replica }) => replica)).size);
}
