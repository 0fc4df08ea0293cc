import type { Schema } from '../base/sql-type.js';
import type { Compiled } from '../sql/compiled.js';

export interface BucketInput {
  readonly value: Compiled;
  /** The value as it stands in the folder's name. */
  textOf(row: number): string;
}

/** One way to name a row's folder. */
export interface Bucketer {
  readonly partitionSchema: Schema;
  /** All that decides the name, as clauses for people to read. */
  readonly rule: readonly string[];
  readonly usesClock: boolean;
  /** Rows that agree on these have the same folder. Without them each row is asked for its own. */
  readonly inputs?: readonly BucketInput[];
  /** The escaped path. Throws EvaluationError for a row that can have none. */
  nameOf(row: number): string;
}
