import type { LogFields, Logger } from '../base/runtime.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogRecord {
  readonly time: Date;
  readonly level: LogLevel;
  readonly message: string;
  readonly fields: LogFields;
}

const COLOURS: Record<LogLevel, number> = { debug: 90, info: 36, warn: 33, error: 31 };

/** Records and partition values reach the log, and must not be able to steer a terminal. */
export function withoutControls(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function formatJson({ time, level, message, fields }: LogRecord): string {
  return JSON.stringify({ time, level, message, ...fields });
}

export function formatText({ time, level, message, fields }: LogRecord, coloured: boolean): string {
  const paint = (code: number, text: string): string => (coloured ? `\x1b[${code}m${text}\x1b[0m` : text);
  const pairs = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) =>
        ` ${paint(90, `${key}=`)}${withoutControls(typeof value === 'string' ? value : JSON.stringify(value))}`,
    );
  const clock = time.toTimeString().slice(0, 8);
  return `${paint(90, clock)} ${paint(COLOURS[level], level.padEnd(5))} ${withoutControls(message)}${pairs.join('')}`;
}

export function createLogger(threshold: LogLevel, emit: (record: LogRecord) => void): Logger {
  const at =
    (level: LogLevel) =>
    (message: string, fields: LogFields = {}): void => {
      if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(threshold))
        emit({ time: new Date(), level, message, fields });
    };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** A logger that adds `context` to each record and passes all its text through `mask`, however deeply nested. */
export function scopedLogger(log: Logger, context: LogFields, mask: (text: string) => string): Logger {
  const clean = (_key: string, value: unknown): unknown => {
    if (typeof value === 'bigint' || value instanceof Error) return mask(String(value));
    return typeof value === 'string' ? mask(value) : value;
  };
  const at =
    (level: LogLevel) =>
    (message: string, fields?: LogFields): void =>
      log[level](mask(message), JSON.parse(JSON.stringify({ ...context, ...fields }, clean)));
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
