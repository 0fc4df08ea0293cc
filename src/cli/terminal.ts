import { describeError, SinkError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import { maskSecrets } from '../config/secrets.js';
import { createLogger, formatJson, formatText, type LogLevel, withoutControls } from '../observe/log.js';

/** Without a terminal, progress is a log line this often. */
const PROGRESS_LOG_MS = 10_000;

export interface TerminalOptions {
  readonly level?: LogLevel;
  readonly format?: 'text' | 'json';
}

/** Results go to standard output; logs, progress and errors to standard error. */
export class Terminal {
  readonly log: Logger;
  private readonly isLive: boolean;
  private secrets: readonly string[] = [];
  private progressLine = '';
  private progressLoggedAt = Date.now();

  constructor(private readonly options: TerminalOptions = {}) {
    const isText = (options.format ?? (process.stderr.isTTY ? 'text' : 'json')) === 'text';
    this.isLive = isText && process.stderr.isTTY;
    const coloured = this.isLive && process.env.NO_COLOR === undefined;
    this.log = createLogger(options.level ?? 'info', (record) =>
      this.writeError(isText ? formatText(record, coloured) : formatJson(record)),
    );
  }

  /** Keeps these out of every error that is shown from now on. */
  hide(secrets: readonly string[]): void {
    this.secrets = [...this.secrets, ...secrets];
  }

  print(text: string): void {
    this.progress('');
    process.stdout.write(`${text}\n`);
  }

  /** Shows a line that the next one replaces. `''` takes it away. */
  progress(line: string): void {
    if (this.isLive) {
      const fitted = line.slice(0, (process.stderr.columns || 80) - 1);
      if (fitted !== this.progressLine) process.stderr.write(`\r\x1b[K${fitted}`);
      this.progressLine = fitted;
    } else if (line !== '' && Date.now() - this.progressLoggedAt >= PROGRESS_LOG_MS) {
      this.progressLoggedAt = Date.now();
      this.log.info(line);
    }
  }

  /** The last word on a failure is for a person, so it is plain text unless JSON was asked for by name. */
  showError(error: unknown): void {
    const isOurs = error instanceof SinkError;
    const told =
      isOurs || !(error instanceof Error) ? describeError(error) : `This is a bug; please report it.\n${error.stack}`;
    const text = maskSecrets(told, this.secrets);
    this.progress('');
    if (this.options.format === 'json') this.log.error(text, { code: isOurs ? error.code : 'INTERNAL' });
    else this.writeError(`error: ${withoutControls(text)}`);
  }

  private writeError(line: string): void {
    process.stderr.write(this.progressLine === '' ? `${line}\n` : `\r\x1b[K${line}\n${this.progressLine}`);
  }
}
