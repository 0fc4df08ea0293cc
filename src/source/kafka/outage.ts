import { describeError } from '../../base/errors.js';
import type { Runtime } from '../../base/runtime.js';

const GRACE_MS = 5000;
const REPEAT_MS = 30_000;

/** Faults that are retried in the background. Those that last are logged now and then, so no retry loop is silent. */
export class Outage {
  private warnAt: number | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly message: string,
  ) {}

  note(fault: unknown): void {
    const now = this.runtime.now();
    this.warnAt ??= now + GRACE_MS;
    const level = now < this.warnAt ? 'debug' : 'warn';
    if (level === 'warn') this.warnAt = now + REPEAT_MS;
    this.runtime.log[level](this.message, { error: describeError(fault) });
  }

  end(): void {
    this.warnAt = undefined;
  }
}
