import { SinkError } from '../base/errors.js';
import { EvaluationError } from '../sql/compiled.js';

export function invalid(place: string, cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place, fix });
}

/** Tries out at start what would otherwise reject every record. */
export function tryOut<T>(place: string, fix: string, attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    throw error instanceof EvaluationError ? invalid(place, error.message, fix) : error;
  }
}
