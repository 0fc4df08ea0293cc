import type { Logger, Runtime } from '../../src/base/runtime.js';
import type { Random } from '../support/random.js';
import type { Clock } from './clock.js';

/** For each kind of fault, its chance in one call to a server. */
export interface FaultRates {
  /** The process dies with the request on its way. */
  crash: number;
  /** The whole process stands still, before the request leaves or before the answer is seen. */
  stall: number;
  /** This call alone is slow. */
  slow: number;
  fail: number;
  lostAnswer: number;
  /** The caller gives up, and the request takes effect later. */
  late: number;
  shortUpload: number;
}

export const NO_FAULTS: FaultRates = { crash: 0, stall: 0, slow: 0, fail: 0, lostAnswer: 0, late: 0, shortUpload: 0 };

export type CallKind = 'upload' | 'rename' | 'read' | 'look' | 'kafka' | 'redis';

/** What all processes of one schedule share. */
export interface Surroundings {
  readonly clock: Clock;
  readonly random: Random;
  rates: FaultRates;
  latency(kind: CallKind): number;
  uniqueId(): string;
  loggerFor(name: string): Logger;
  readonly isTracing: boolean;
  /** Counts what a schedule has exercised, and traces it if asked to. */
  note(event: string, detail?: string): void;
}

const LONGEST_PAUSE_MS = 1500;
/** Every commit and every move is a rename, so faults are most telling there. */
const RENAME_WEIGHT = 4;
const CALL_FAULTS = ['crash', 'stall', 'slow', 'fail', 'lostAnswer', 'late'] as const;

/** One operating-system process. Once it has died, nothing that it waits for ever comes. */
export class SimProcess {
  isAlive = true;
  readonly runtime: Runtime;
  readonly onDeath: (() => void)[] = [];
  private stalledUntil = 0;

  constructor(
    readonly around: Surroundings,
    readonly name: string,
    clockSkew = 0,
  ) {
    const { clock, random } = around;
    this.runtime = {
      now: () => clock.now + clockSkew,
      sleep: (ms, signal) => this.sleep(ms, signal),
      breathe: () => Promise.resolve(),
      random: () => random.next(),
      uniqueId: () => around.uniqueId(),
      mask: (text) => text,
      log: around.loggerFor(name),
    };
  }

  die(): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    for (const listener of this.onDeath) listener();
  }

  stall(ms: number): void {
    this.stalledUntil = Math.max(this.stalledUntil, this.around.clock.now + ms);
  }

  /** Runs code of this process, as soon as it can run. */
  wake(run: () => void): void {
    if (!this.isAlive) return;
    const { clock } = this.around;
    if (clock.now >= this.stalledUntil) run();
    else clock.after(this.stalledUntil - clock.now, () => this.wake(run));
  }

  /** A request to a server: `serve` runs there, once at most. */
  call<T>(kind: CallKind, serve: () => T, unavailable: () => Error): Promise<T> {
    return new Promise((resolve, reject) => {
      if (!this.isAlive) return;
      const { clock, random } = this.around;
      const fault = this.pickFault(kind);
      const giveUp = () => this.wake(() => reject(unavailable()));
      let [there, back] = [this.around.latency(kind), 0];
      if (fault === 'crash') this.die();
      if (fault === 'fail' || fault === 'late') clock.after(there, giveUp);
      if (fault === 'fail') return;
      if (fault !== undefined && fault !== 'lostAnswer') {
        const pause = Math.floor(LONGEST_PAUSE_MS * random.next() ** 3);
        if (fault === 'stall') this.stall(pause);
        if (fault === 'late' || random.chance(0.5)) there += pause;
        else back = pause;
      }
      clock.after(there, () => {
        let answer: () => void;
        try {
          const result = serve();
          answer = () => resolve(result);
        } catch (error) {
          answer = () => reject(error);
        }
        if (fault === 'lostAnswer' || fault === 'late') giveUp();
        else if (back > 0) clock.after(back, () => this.wake(answer));
        else this.wake(answer);
      });
    });
  }

  private pickFault(kind: CallKind): (typeof CALL_FAULTS)[number] | undefined {
    const { rates, random } = this.around;
    if (rates === NO_FAULTS) return undefined;
    let roll = random.next() / (kind === 'rename' ? RENAME_WEIGHT : 1);
    for (const fault of CALL_FAULTS) {
      roll -= rates[fault];
      if (roll >= 0) continue;
      this.around.note(fault, this.name);
      return fault;
    }
    return undefined;
  }

  private sleep(ms: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const finish = () => {
        signal?.removeEventListener('abort', finish);
        this.wake(resolve);
      };
      signal?.addEventListener('abort', finish);
      this.around.clock.after(ms, finish);
    });
  }
}
