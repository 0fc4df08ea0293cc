import type { RowBatch } from '../base/columns/index.js';
import { SinkError } from '../base/errors.js';
import { reasonOf } from './cells/bad-record.js';
import { EXACT_RULES } from './cells/rules.js';
import { type Target, targetsOf } from './cells/target.js';
import { CsvPayload, type CsvSettings } from './payloads/csv.js';

/** Appends one row to a batch and returns the position after it. Bad input throws RECORD_BAD and appends nothing. */
export type RowReader = (bytes: Buffer, from: number, to: number) => number;

/** Gives the record decoders' readers to code that reads files. */
function rowReader(batch: RowBatch, read: RowReader): RowReader {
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

function targetsFor(batch: RowBatch): Target[] {
  return targetsOf(batch.schema, batch.columns, EXACT_RULES);
}

/** Reads up to the first line break outside quotes, and returns that break's position. */
export function csvRowReader(batch: RowBatch, settings: CsvSettings): RowReader {
  const payload = new CsvPayload(targetsFor(batch), EXACT_RULES, settings);
  return rowReader(batch, (bytes, from, to) => payload.readOne(bytes, from, to));
}
