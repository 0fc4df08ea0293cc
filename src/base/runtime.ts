export type LogFields = Record<string, unknown>;

export interface Logger {
  debug(message: string, fields?: LogFields): void;
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
}

const ignore = (): void => {};

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** Time, chance and logging. The simulator supplies its own, so that one seed replays a whole run. */
export interface Runtime {
  /** Epoch milliseconds. */
  now(): number;
  /** Resolves after `ms`, or as soon as `signal` aborts. Never rejects. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** Lets timers and sockets run between pieces of CPU work. */
  breathe(): Promise<void>;
  /** In [0, 1). */
  random(): number;
  /** Lower-case letters and digits, never the same twice. */
  uniqueId(): string;
  /** Takes the connector's secrets out of text that is about to be stored or shown. The logger does so itself. */
  mask(text: string): string;
  readonly log: Logger;
}
