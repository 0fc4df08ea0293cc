import { nearest } from '../base/nearest.js';

const MAX_LISTED = 20;

/** The fix for a name that is not among the known ones. */
export function suggest(name: string, known: readonly string[]): string {
  const near = nearest(name, known);
  if (near !== undefined) return `Did you mean ${near}?`;
  if (known.length === 0) return 'Remove it.';
  return `Use one of ${known.slice(0, MAX_LISTED).join(', ')}${known.length > MAX_LISTED ? ', …' : '.'}`;
}
