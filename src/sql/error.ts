import { SinkError } from '../base/errors.js';

/** A stretch of SQL text. `line` and `column` count from 1 and mark its start; `end` is past its last character. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
}

/** A fault in SQL text. Its place is `line:column`; the caller knows the file or the key. */
export class SqlError extends SinkError {
  constructor(
    message: string,
    readonly span: Span,
    fix?: string,
  ) {
    super('CONFIG_INVALID', message, { place: `${span.line}:${span.column}`, fix });
  }
}

/** Runs `read` on the SQL text of one setting, and reports a fault in it under that setting's dotted key. */
export function underKey<T>(key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const { line, column } = error.span;
    const position = line === 1 ? `character ${column}` : `line ${line}, character ${column}`;
    throw new SinkError('CONFIG_INVALID', `${error.message} (at ${position})`, {
      place: key,
      fix: error.fix,
      cause: error,
    });
  }
}
