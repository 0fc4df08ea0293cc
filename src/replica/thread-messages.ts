import { type ErrorCode, SinkError } from '../base/errors.js';
import type { LogFields, Logger } from '../base/runtime.js';
import type { Rebuilt } from '../replay/rebuild.js';
import type { TaskLedger } from '../task/task-ledger.js';

/** An error as plain data. Structured cloning would drop its code, place and fix. */
export interface SentError {
  readonly message: string;
  readonly stack?: string;
  readonly code?: ErrorCode;
  readonly place?: string;
  readonly fix?: string;
}

export interface SentLog {
  readonly kind: 'log';
  readonly level: keyof Logger;
  readonly message: string;
  readonly fields?: LogFields;
}

export type FromRebuild =
  | SentLog
  | { readonly kind: 'progress'; readonly offsets: number }
  | { readonly kind: 'done'; readonly rebuilt: Rebuilt }
  | { readonly kind: 'failed'; readonly error: SentError };

export type FromTask =
  | { readonly kind: 'call'; readonly id: number; readonly method: keyof TaskLedger; readonly args: unknown[] }
  | SentLog
  | { readonly kind: 'done'; readonly error?: SentError };

export type ToTask =
  | { readonly kind: 'answer'; readonly id: number; readonly value?: unknown; readonly error?: SentError }
  | { readonly kind: 'stop' };

/** The replica's logger masks secrets in what is forwarded. */
export function forwardingLogger(send: (log: SentLog) => void): Logger {
  const at =
    (level: keyof Logger) =>
    (message: string, fields?: LogFields): void =>
      send({ kind: 'log', level, message, fields });
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

export function sendError(error: unknown): SentError {
  if (error instanceof SinkError)
    return { message: error.message, code: error.code, place: error.place, fix: error.fix };
  return error instanceof Error ? { message: error.message, stack: error.stack } : { message: String(error) };
}

export function receiveError({ message, stack, code, place, fix }: SentError): Error {
  return code ? new SinkError(code, message, { place, fix }) : Object.assign(new Error(message), { stack });
}
