import { resized } from '../base/columns/column.js';
import type { RowBatch } from '../base/columns/index.js';
import { type Decoded, INSERT, type Reject } from '../base/decoded.js';
import { MAX_RECORD_BYTES, MiB, RECORDS_PER_STEP } from '../base/limits.js';
import type { Records } from '../base/records.js';
import { widest } from '../base/schema-change.js';
import type { Schema } from '../base/sql-type.js';
import { BadRecord, reasonOf } from './cells/bad-record.js';
import { putNull } from './cells/put.js';
import type { Target } from './cells/target.js';
import type { Decoder } from './decoder.js';
import type { MetadataWriter } from './metadata.js';
import type { PayloadReader, Spans } from './payloads/payload.js';

/** Who fills which columns of the batch. */
export interface RecordParts {
  readonly value: PayloadReader;
  readonly key?: { readonly reader: PayloadReader; readonly targets: readonly Target[] };
  readonly metadata: readonly MetadataWriter[];
}

function checkSize(length: number): void {
  if (length > MAX_RECORD_BYTES) {
    throw new BadRecord(`${length} bytes are over the limit of ${MAX_RECORD_BYTES / MiB} MiB`);
  }
}

function valuesOf({ count, bytes, valueStarts, valueLengths }: Records): Spans {
  return { count, bytes, starts: valueStarts, lengths: valueLengths };
}

/** Joins a record's value, key and metadata into whole rows, and accounts for the records that give none. */
export class RecordDecoder implements Decoder {
  readonly schema: Schema;
  readonly prepare?: (records: Records) => Promise<Schema | undefined>;
  private recordOf: Int32Array = new Int32Array(RECORDS_PER_STEP);
  private changeKinds: Uint8Array = new Uint8Array(RECORDS_PER_STEP);

  constructor(
    private readonly rows: RowBatch,
    private readonly parts: RecordParts,
  ) {
    this.schema = rows.schema;
    const { value, key } = parts;
    if (!value.prepare && !key?.reader.prepare) return;
    this.prepare = async (records) => {
      const { count, bytes, keyStarts, keyLengths } = records;
      await key?.reader.prepare?.({ count, bytes, starts: keyStarts, lengths: keyLengths });
      const wider = await value.prepare?.(valuesOf(records));
      return wider && widest(this.schema, wider);
    };
  }

  decode(records: Records): Decoded {
    const { rows } = this;
    const rejects: Reject[] = [];
    let tombstones = 0;
    let filtered = 0;
    const { value } = this.parts;
    const values = valuesOf(records);
    // The values of the records before this one are in their columns already.
    let readTo = 0;
    rows.truncate(0);
    for (let record = 0; record < records.count; record++) {
      if (record >= readTo && value.readRun) readTo = record + value.readRun(values, record);
      try {
        if (record < readTo) this.endRows(records, record, 1);
        else if (records.valueLengths[record] < 0) tombstones++;
        else if (this.decodeOne(records, record) === 0) filtered++;
      } catch (thrown) {
        rejects.push({ record, reason: reasonOf(thrown) });
        rows.truncate(rows.length);
        readTo = 0;
      }
    }
    const changeKinds = value.changeKind ? this.changeKinds : undefined;
    return { rows, recordOf: this.recordOf, changeKinds, rejects, tombstones, filtered };
  }

  private decodeOne(records: Records, record: number): number {
    const from = records.valueStarts[record];
    checkSize(records.valueLengths[record]);
    const count = this.parts.value.read(records.bytes, from, from + records.valueLengths[record]);
    this.endRows(records, record, count);
    return count;
  }

  /** Adds the key and the metadata. The batch's length moves only once the record's rows are whole. */
  private endRows(records: Records, record: number, count: number): void {
    const { rows } = this;
    const { value, key, metadata } = this.parts;
    const first = rows.length;
    if (first + count > this.recordOf.length) {
      this.recordOf = resized(this.recordOf, 2 * (first + count));
      this.changeKinds = resized(this.changeKinds, 2 * (first + count));
    }
    for (let i = 0; i < count; i++) {
      const changeKind = value.changeKind ? value.changeKind(i) : INSERT;
      this.recordOf[first + i] = record;
      this.changeKinds[first + i] = changeKind;
      if (key) appendKey(key, records, record);
      for (let m = 0; m < metadata.length; m++) metadata[m](records, record, changeKind);
    }
    rows.length = first + count;
  }
}

function appendKey({ reader, targets }: NonNullable<RecordParts['key']>, records: Records, record: number): void {
  const from = records.keyStarts[record];
  const length = records.keyLengths[record];
  try {
    checkSize(length);
    const count = length < 0 ? 0 : reader.read(records.bytes, from, from + length);
    if (count > 1) throw new BadRecord(`it holds ${count} rows, not one`);
    if (count === 0) for (const target of targets) putNull(target);
  } catch (thrown) {
    throw new BadRecord(`in the key: ${reasonOf(thrown)}`);
  }
}
