import type { Column, RowBatch } from '../base/columns/index.js';
import { SinkError } from '../base/errors.js';
import { reasonOf } from './cells/bad-record.js';
import { Input } from './cells/input.js';
import { EXACT_RULES } from './cells/rules.js';
import { Target, targetsOf } from './cells/target.js';
import { appendText } from './cells/text.js';
import { CsvPayload, type CsvSettings } from './payloads/csv.js';
import { JsonPayload } from './payloads/json.js';

/** Appends one row to a batch and returns the position after it. Bad input throws RECORD_BAD and appends nothing. */
export type RowReader = (bytes: Buffer, from: number, to: number) => number;

/** Gives the record decoders' readers to code that reads files. */
export function rowReader(batch: RowBatch, read: RowReader): RowReader {
  return (bytes, from, to) => {
    try {
      const end = read(bytes, from, to);
      batch.length = batch.columns[0]?.length ?? batch.length + 1;
      return end;
    } catch (thrown) {
      batch.truncate(batch.length);
      throw new SinkError('RECORD_BAD', reasonOf(thrown));
    }
  };
}

export function targetsFor(batch: RowBatch): Target[] {
  return targetsOf(batch.schema, batch.columns, EXACT_RULES);
}

/** The range holds one JSON object. */
export function jsonRowReader(batch: RowBatch): RowReader {
  const payload = new JsonPayload(targetsFor(batch), EXACT_RULES);
  return rowReader(batch, (bytes, from, to) => {
    payload.read(bytes, from, to);
    return to;
  });
}

/** Reads up to the first line break outside quotes, and returns that break's position. */
export function csvRowReader(batch: RowBatch, settings: CsvSettings): RowReader {
  const payload = new CsvPayload(targetsFor(batch), EXACT_RULES, settings);
  return rowReader(batch, (bytes, from, to) => payload.readOne(bytes, from, to));
}

/** Appends one scalar cell from its text, with BYTES as base64. Bad text throws RECORD_BAD. */
export function cellReader(column: Column, name: string): (bytes: Buffer, from: number, to: number) => void {
  const target = new Target(column, name, name, EXACT_RULES);
  const input = new Input();
  return (bytes, from, to) => {
    input.open(bytes, from, to);
    try {
      appendText(target, input, from, to);
    } catch (thrown) {
      throw new SinkError('RECORD_BAD', reasonOf(thrown));
    }
  };
}
