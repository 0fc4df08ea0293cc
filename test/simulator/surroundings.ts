import { type Logger, silentLogger } from '../../src/base/runtime.js';
import { Random } from '../support/random.js';
import { Clock } from './clock.js';
import { type CallKind, type FaultRates, NO_FAULTS, type Surroundings } from './process.js';

export class SeededSurroundings implements Surroundings {
  readonly clock = new Clock();
  readonly random: Random;
  readonly counts = new Map<string, number>();
  readonly isTracing: boolean;
  rates: FaultRates = NO_FAULTS;
  private readonly startedAt = this.clock.now;
  private ids = 0;

  constructor(
    seed: number,
    private readonly trace?: (line: string) => void,
  ) {
    this.random = new Random(seed);
    this.isTracing = trace !== undefined;
  }

  latency = (kind: CallKind): number => 1 + this.random.below(kind === 'upload' ? 40 : kind === 'redis' ? 2 : 8);

  uniqueId(): string {
    return String(++this.ids);
  }

  note(event: string, detail = ''): void {
    this.counts.set(event, (this.counts.get(event) ?? 0) + 1);
    this.trace?.(`${this.clock.now - this.startedAt} ${event} ${detail}`);
  }

  loggerFor(name: string): Logger {
    const { trace } = this;
    if (!trace) return silentLogger;
    const log = (message: string, fields = {}) =>
      trace(`${this.clock.now - this.startedAt} ${name}: ${message} ${JSON.stringify(fields)}`);
    return { debug: log, info: log, warn: log, error: log };
  }
}
