import { formatType } from '../../base/sql-type.js';
import type { Target } from './target.js';

const SHOWN_BYTES = 60;

/** Ends the decoding of one record. It is not an Error, since a stack trace costs more than a hundred good records. */
export class BadRecord {
  constructor(readonly reason: string) {}
}

/** A well-formed value that does not fit its column. `ignoreParseErrors` turns it into a null. */
export class BadValue extends BadRecord {}

/** `problem` continues a sentence whose subject is the value. */
export function badValue(target: Target, shown: string, problem: string): BadValue {
  return new BadValue(`column ${target.path} (${formatType(target.type)}): ${shown} ${problem}`);
}

export function badText(target: Target, bytes: Buffer, from: number, to: number, problem: string): BadValue {
  return badValue(target, excerpt(bytes, from, to), problem);
}

/** The start of some input, quoted so that it stays on one line. */
export function excerpt(bytes: Buffer, from: number, to: number): string {
  const end = Math.min(to, from + SHOWN_BYTES);
  return JSON.stringify(bytes.toString('utf8', from, end) + (end < to ? '…' : ''));
}

/** Anything but a BadRecord is a bug, and goes on up. */
export function reasonOf(thrown: unknown): string {
  if (thrown instanceof BadRecord) return thrown.reason;
  throw thrown;
}
