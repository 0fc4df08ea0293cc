/** Stable codes. Callers decide on these, never on message text. */
export type ErrorCode =
  | 'CONFIG_INVALID'
  | 'USAGE'
  | 'DEPENDENCY_MISSING'
  | 'PLUGIN_FAILED'
  | 'AUTH_FAILED'
  | 'SOURCE_UNAVAILABLE'
  | 'SOURCE_TOPIC_MISSING'
  | 'SOURCE_OFFSET_OUT_OF_RANGE'
  | 'SOURCE_TOPIC_RECREATED'
  | 'SOURCE_CORRUPT'
  | 'REGISTRY_UNAVAILABLE'
  | 'RECORD_BAD'
  | 'RECORDS_MOSTLY_BAD'
  | 'SCHEMA_INCOMPATIBLE'
  | 'LIMIT_EXCEEDED'
  | 'FILE_CORRUPT'
  | 'STORAGE_UNAVAILABLE'
  | 'STORAGE_DENIED'
  | 'STORAGE_QUOTA'
  | 'STORAGE_LOCKED'
  | 'STORAGE_FAILED'
  | 'REDIS_UNAVAILABLE'
  | 'METASTORE_UNAVAILABLE'
  | 'METASTORE_MISMATCH'
  | 'LEDGER_CORRUPT'
  | 'LEDGER_MISSING'
  | 'LEDGER_TOO_NEW'
  | 'FILE_LOST'
  | 'TABLE_CONFLICT'
  | 'JOB_SUPERSEDED'
  | 'REFUSED'
  | 'INTERNAL';

/** Faults that time or an operator cures while the job keeps trying. */
const RETRYABLE: ReadonlySet<ErrorCode> = new Set([
  'SOURCE_UNAVAILABLE',
  'REGISTRY_UNAVAILABLE',
  'STORAGE_UNAVAILABLE',
  'STORAGE_QUOTA',
  'REDIS_UNAVAILABLE',
  'METASTORE_UNAVAILABLE',
]);

export interface ErrorDetails {
  /** Where: `orders.yaml:12:3`, a path, `orders/3 offset 17`. */
  place?: string;
  /** What the user should do, as a sentence. */
  fix?: string;
  cause?: unknown;
}

/** An error that a user can act on. It is printed without a stack trace. */
export class SinkError extends Error {
  override readonly name = 'SinkError';
  readonly place: string | undefined;
  readonly fix: string | undefined;

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message, { cause: details.cause });
    this.place = details.place;
    this.fix = details.fix;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SinkError {
  return error instanceof SinkError && codes.includes(error.code);
}

export function isRetryable(error: unknown): boolean {
  return error instanceof SinkError && RETRYABLE.has(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The place, the cause and the fix, as they are shown to a user. */
export function describeError(error: unknown): string {
  if (!(error instanceof SinkError)) return messageOf(error);
  const place = error.place === undefined ? '' : `${error.place}: `;
  const fix = error.fix === undefined ? '' : `\n  Fix: ${error.fix}`;
  return `${place}${error.message}${fix}`;
}

/** Guards an invariant of our own. These stay on in production. */
export function invariant(condition: unknown, message: string): asserts condition {
  if (!condition) throw new SinkError('INTERNAL', message, { fix: 'This is a bug. Please report it with the log.' });
}
