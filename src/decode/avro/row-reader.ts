import type { RowBatch } from '../../base/columns/index.js';
import { AvroPayload } from '../payloads/avro.js';
import { type RowReader, rowReader, targetsFor } from '../row-readers.js';
import type { AvroType } from './schema.js';

/** Reads the first datum of the range. Fields go to columns by name, and a column with no field is null. */
export function avroRowReader(batch: RowBatch, writer: AvroType): RowReader {
  const payload = new AvroPayload(writer, targetsFor(batch));
  return rowReader(batch, (bytes, from, to) => {
    payload.readFirst(bytes, from, to);
    return payload.cursor.at;
  });
}
