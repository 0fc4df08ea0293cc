import type { RowBatch } from '../base/columns/index.js';

/** Where a file's bytes go. */
export interface Output {
  /** Takes the chunk, which the caller must not change afterwards. */
  write(chunk: Uint8Array): void;
  /** Resolves when the output wants more. A merge awaits it; for a writer, the task does. */
  drain(): Promise<void>;
}

export interface InputFile {
  /** For messages. */
  readonly path: string;
  readonly length: number;
  read(offset: number, length: number): Promise<Buffer>;
}

/** Writes one file. Calls never overlap. */
export interface FileWriter {
  /** Takes rows `from` to `to`. The batch is reused afterwards, so nothing of it may be kept. */
  write(rows: RowBatch, from: number, to: number): void | Promise<void>;
  /** Memory held now: pages, dictionaries and buffers. Cheap to read. */
  readonly heldBytes: number;
  /** About how much the file would still grow if it were finished now. Cheap to read. */
  readonly pendingBytes: number;
  /** Ends the row group, stripe or block early, to give memory back. */
  flush(): void | Promise<void>;
  finish(): void | Promise<void>;
}

/** A row that a format cannot store as it is. */
export interface UnfitRow {
  readonly row: number;
  readonly reason: string;
}

/** One file format, set up for one schema and one set of options. */
export interface FileFormat {
  /** With its dot, and the codec's where readers go by it: `.parquet`, `.csv.gz`. */
  readonly suffix: string;
  /** Finds the rows that would be stored wrongly, so that their records are rejected before any is written. */
  findUnfit?(rows: RowBatch): readonly UnfitRow[];
  createWriter(output: Output): FileWriter;
  /** Streams a file written with the same schema and options. Each batch is valid until the next. */
  read?(file: InputFile): AsyncIterable<RowBatch>;
  /** Streams such files into one, in order, holding about `memoryBytes` at most. */
  merge?(files: readonly InputFile[], output: Output, memoryBytes: number): Promise<void>;
}
