import { hasCode } from '../base/errors.js';

/** 2 for a bad file or bad arguments, 1 for a failure while running. */
export function exitCodeOf(error: unknown): number {
  return hasCode(error, 'CONFIG_INVALID', 'USAGE') ? 2 : 1;
}
