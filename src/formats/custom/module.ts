import type { Schema } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import type { InputFile } from '../format.js';

/** One value for each column of the schema, in order. */
export type CustomRow = readonly Value[];

/** What every function of a writer module is told. */
export interface CustomContext {
  /** The files' columns, which leave out the partition columns. */
  readonly schema: Schema;
  /** `sink.custom.options`. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly timeZone: string;
}

export interface CustomOutput {
  /** Appends to the file. The bytes are copied, so the caller may use them again. */
  write(bytes: Uint8Array): void;
}

/** Writes one file. Calls never overlap. A file whose attempt fails is dropped with no call to `finish`. */
export interface CustomWriter {
  /** The rows are the writer's to keep. */
  write(rows: readonly CustomRow[]): void | Promise<void>;
  /** Writes out all that is held, and the footer if there is one. */
  finish(): void | Promise<void>;
  /** The memory held now. The default is the size of the rows taken since the last output. */
  readonly heldBytes?: number;
  /** Asks the writer to give memory back, as by ending a row group. */
  flush?(): void | Promise<void>;
}

/** What the module named by `sink.custom.module` exports. */
export interface WriterModule {
  createWriter(output: CustomOutput, context: CustomContext): CustomWriter | Promise<CustomWriter>;
  /** Ends each file's name, with its dot. */
  readonly suffix?: string;
  /** Called at start. It throws to refuse the job, as for a type that the format lacks. */
  checkSchema?(context: CustomContext): void | Promise<void>;
  /** Says why a row cannot be stored, which makes its record a reject. Anything but text lets the row through. */
  checkRow?(row: CustomRow, context: CustomContext): string | undefined;
  /** The rows of a file that the module wrote. `cat`, `verify --deep` and the merging of small files need it. */
  readRows?(file: InputFile, context: CustomContext): AsyncIterable<CustomRow>;
}
