import type { Schema } from '../../base/sql-type.js';

/** The keys or the values of some records. A length of -1 is a null. */
export interface Spans {
  readonly count: number;
  readonly bytes: Buffer;
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
}

/** One format: it reads a record's key or value into the columns that it was made for. */
export interface PayloadReader {
  /** Appends rows and returns how many. On a BadRecord the caller drops what was appended. */
  read(bytes: Buffer, from: number, to: number): number;
  /** A faster way for some records: appends one row for each of a run from `first` on, and returns how many. */
  readRun?(spans: Spans, first: number): number;
  /** Only change formats have it: INSERT to DELETE, for a row of the last record. */
  changeKind?(row: number): number;
  /** Fetches what `read` will need. Resolves to wider columns if the format follows a registry and needs them. */
  prepare?(spans: Spans): Promise<Schema | undefined>;
}
