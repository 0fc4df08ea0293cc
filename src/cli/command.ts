import type { Terminal } from './terminal.js';

export interface Flag {
  readonly help: string;
  /** What the flag takes, as `TIME`. Without it the flag is a switch. */
  readonly value?: string;
  readonly repeatable?: boolean;
}

export type Flags = Readonly<Record<string, Flag>>;

/** A command line, already checked against the command's operands and flags. */
export interface Invocation {
  readonly operands: readonly string[];
  readonly terminal: Terminal;
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  list(flag: string): string[];
}

/** What a file in `commands/` exports as `command`. */
export interface Command {
  /** As the usage line shows them: `FILE`, `FILE...` for one or more, or `''` for none. */
  readonly operands: string;
  /** A few sentences for `--help`. */
  readonly description: string;
  readonly flags: Flags;
  /** Arguments after the command's name. */
  readonly examples: readonly string[];
  /** Resolves to the exit code. A SinkError that it throws is printed with its fix. */
  run(invocation: Invocation): Promise<number>;
}
