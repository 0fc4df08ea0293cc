import { describeError, SinkError } from '../base/errors.js';

/** A fault in one setting. */
export interface Problem {
  /** Dotted, as `sink.partitionBy.dt`. */
  readonly key: string;
  readonly message: string;
  readonly fix?: string;
}

const MAX_SHOWN = 20;

/** Finding a fix is slow, so none is sought past the faults that are shown and one that proves there are more. */
export function firstFaults<T>(faults: readonly T[]): T[] {
  return faults.slice(0, MAX_SHOWN + 1);
}

/** One error that prints as all of `errors`, each with its own place and fix. */
export function combineErrors(errors: readonly SinkError[]): SinkError {
  const distinct = [...new Map(errors.map((error) => [describeError(error), error])).entries()];
  if (distinct.length === 1) return distinct[0][1];
  const shown = distinct.slice(0, MAX_SHOWN).map(([text]) => text);
  const count = distinct.length > MAX_SHOWN ? `The first ${MAX_SHOWN} problems:` : `${distinct.length} problems:`;
  return new SinkError('CONFIG_INVALID', [count, ...shown].join('\n'));
}

export function throwIfAny(errors: readonly SinkError[]): void {
  if (errors.length > 0) throw combineErrors(errors);
}

/** `a, b or c`. */
export function listChoices(choices: readonly unknown[]): string {
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
}
