import type { RowBatch } from '../../../base/columns/index.js';
import { SinkError } from '../../../base/errors.js';
import { MiB, RECORDS_PER_STEP } from '../../../base/limits.js';
import { formatType } from '../../../base/sql-type.js';
import type { InputFile } from '../../format.js';
import { type Layout, type StripeExtent, stripeLength } from '../layout.js';
import { orcColumns, storedShape } from '../types.js';
import { createColumnReader, readerOfAll } from './cell-readers.js';
import { type OrcFile, openOrcFile } from './orc-file.js';
import { StripeStreams } from './stripe-streams.js';

/** A batch ends at about this much content, however few its rows. */
const BATCH_BYTES = MiB;
const ROWS_PER_CHECK = 32;

/** Opens a file that must have the layout's columns. */
export async function openMatchingFile(layout: Layout, input: InputFile): Promise<OrcFile> {
  const file = await openOrcFile(input);
  if (storedShape(orcColumns(file.schema, false)) === storedShape(layout.columns)) return file;
  const found = formatType({ kind: 'ROW', fields: file.schema });
  const expected = formatType({ kind: 'ROW', fields: layout.schema });
  throw new SinkError('SCHEMA_INCOMPATIBLE', `The file holds ${found}, but ${expected} was expected.`, {
    place: input.path,
    fix: 'Read it with the schema that it was written with.',
  });
}

/** Holds the stripe's bytes as they are stored, and inflates each stream as it goes. It refills `batch` each time. */
export async function* readStripe(
  layout: Layout,
  file: OrcFile,
  stripe: StripeExtent,
  batch: RowBatch,
): AsyncIterable<RowBatch> {
  const streams = new StripeStreams(file, stripe, await file.read(stripe.offset, stripeLength(stripe)));
  const readRows = readerOfAll(
    layout.columns[0].children.map((column, i) => createColumnReader({ layout, streams, column }, batch.columns[i])),
  );
  for (let left = stripe.rows; left > 0; ) {
    batch.truncate(0);
    for (let bytes = 0; left > 0 && batch.length < RECORDS_PER_STEP && bytes < BATCH_BYTES; ) {
      const count = Math.min(left, ROWS_PER_CHECK);
      bytes += readRows(count);
      batch.length += count;
      left -= count;
    }
    yield batch;
  }
}
