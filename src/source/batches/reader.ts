import { hasCode, messageOf, SinkError } from '../../base/errors.js';
import { KiB, MAX_BATCH_BYTES, MiB, RECORDS_PER_STEP } from '../../base/limits.js';
import type { RecordHeader, Records } from '../../base/records.js';
import { RecordSlots } from '../record-slots.js';
import { inflate } from './compression.js';
import {
  ATTRIBUTES_AT,
  COMPRESSION,
  corruptBatch,
  FIRST_TIMESTAMP_AT,
  int64At,
  LAST_OFFSET_DELTA_AT,
  LEADER_EPOCH_AT,
  LENGTH_AT,
  LENGTH_ENDS_AT,
  LOG_APPEND_TIME,
  MAX_TIMESTAMP_AT,
  placeOf,
  RECORD_COUNT_AT,
  RECORDS_AT,
  viewOf,
} from './layout.js';
import type { Scan } from './scan.js';
import { VarintCursor } from './varints.js';

/** A compressed batch that inflates to no more than this is copied next to its neighbours, to share their step. */
const SMALL_BATCH_BYTES = 64 * KiB;
const GATHER_BYTES = 512 * KiB;

/** A place in the records of one batch at a time. */
class BatchCursor extends VarintCursor {
  end = 0;
  remaining = 0;
  firstOffset = 0;
  lastOffset = 0;
  previousOffset = 0;
  /** The base of the records' deltas, or with log-append time the time of them all. */
  timestamp = 0;
  isLogAppendTime = false;
  leaderEpoch = 0;
  private readonly view: DataView;

  constructor(readonly scan: Scan) {
    super(scan.bytes);
    this.view = viewOf(scan.bytes);
  }

  open(start: number): void {
    const { view } = this;
    const attributes = view.getUint16(start + ATTRIBUTES_AT);
    this.remaining = view.getInt32(start + RECORD_COUNT_AT);
    this.firstOffset = int64At(view, start);
    this.lastOffset = this.firstOffset + view.getInt32(start + LAST_OFFSET_DELTA_AT);
    this.previousOffset = this.firstOffset - 1;
    this.isLogAppendTime = (attributes & LOG_APPEND_TIME) !== 0;
    this.timestamp = int64At(view, start + (this.isLogAppendTime ? MAX_TIMESTAMP_AT : FIRST_TIMESTAMP_AT));
    this.leaderEpoch = view.getInt32(start + LEADER_EPOCH_AT);
    this.point(this.scan.bytes, start + RECORDS_AT, start + LENGTH_ENDS_AT + view.getInt32(start + LENGTH_AT));
    if (attributes & COMPRESSION) this.inflate(attributes & COMPRESSION);
  }

  point(bytes: Buffer, at: number, end: number): void {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  corrupt(reason: string): SinkError {
    return corruptBatch(this.scan.request, this.firstOffset, reason);
  }

  private inflate(compression: number): void {
    try {
      const bytes = inflate(compression, this.bytes.subarray(this.at, this.end));
      this.point(bytes, 0, bytes.length);
    } catch (error) {
      if (!hasCode(error, 'LIMIT_EXCEEDED')) throw this.corrupt(messageOf(error));
      throw new SinkError('SOURCE_CORRUPT', `The record batch here inflates past ${MAX_BATCH_BYTES / MiB} MiB.`, {
        place: placeOf(this.scan.request, this.firstOffset),
        fix: "Lower its producer's batch size. To go on without it, delete up to its end with kafka-delete-records.sh and run `skip`.",
      });
    }
  }
}

/** Turns scanned batches into Records. Uncompressed keys and values stay where the socket put them. */
export class BatchReader extends RecordSlots {
  private readonly leaderEpochs = new Int32Array(RECORDS_PER_STEP);
  private readonly logAppendTimes = new Uint8Array(RECORDS_PER_STEP);
  private readonly gathered = Buffer.allocUnsafeSlow(GATHER_BYTES);

  *read(scan: Scan): Generator<Records> {
    const batch = new BatchCursor(scan);
    let gatheredBytes = 0;
    this.reset(scan.request, scan.bytes);
    for (const start of scan.batches) {
      batch.open(start);
      const gathers =
        batch.bytes !== scan.bytes && batch.end <= SMALL_BATCH_BYTES && batch.remaining <= RECORDS_PER_STEP;
      const bytes = gathers ? this.gathered : batch.bytes;
      // A gathered batch never spans two steps, as another partition may be read into the same space in between.
      const overflows =
        gathers && (gatheredBytes + batch.end > GATHER_BYTES || this.count + batch.remaining > RECORDS_PER_STEP);
      if (bytes !== this.bytes || overflows) {
        if (this.count > 0) yield this;
        this.reset(scan.request, bytes);
        gatheredBytes = 0;
      }
      if (gathers) {
        bytes.set(batch.bytes, gatheredBytes);
        batch.point(bytes, gatheredBytes, gatheredBytes + batch.end);
        gatheredBytes = batch.end;
      }
      for (this.fill(batch); batch.remaining > 0; this.fill(batch)) {
        yield this;
        this.reset(scan.request, bytes);
      }
      if (batch.at !== batch.end) throw batch.corrupt('it has bytes after its last record');
    }
    if (this.count > 0) yield this;
  }

  /** Takes records until the batch is empty or the step is full. */
  private fill(batch: BatchCursor): void {
    const from = batch.scan.request.offset;
    const until = batch.scan.next;
    let { count } = this;
    for (; batch.remaining > 0 && count < RECORDS_PER_STEP; batch.remaining--) {
      const length = batch.next();
      const end = batch.at + length;
      batch.at++; // attributes, of which none is defined
      const timestampDelta = batch.next();
      const offset = batch.firstOffset + batch.next();
      const keyLength = batch.skipField(batch.end);
      const keyEnd = batch.at;
      const valueLength = batch.skipField(batch.end);
      const valueEnd = batch.at;
      // An impossible field is NaN, and one NaN makes the sum NaN.
      const fields = timestampDelta + keyLength + valueLength + skipHeaders(batch);
      if (Number.isNaN(fields) || batch.at !== end || end > batch.end) {
        throw batch.corrupt("a record's fields do not add up to its length");
      }
      if (!(offset > batch.previousOffset && offset <= batch.lastOffset)) {
        throw batch.corrupt("its records' offsets are out of order");
      }
      batch.previousOffset = offset;
      if (offset < from || offset >= until) continue;

      this.offsets[count] = offset;
      this.timestamps[count] = batch.isLogAppendTime ? batch.timestamp : batch.timestamp + timestampDelta;
      this.keyStarts[count] = keyLength < 0 ? keyEnd : keyEnd - keyLength;
      this.keyLengths[count] = keyLength;
      this.valueStarts[count] = valueLength < 0 ? valueEnd : valueEnd - valueLength;
      this.valueLengths[count] = valueLength;
      this.leaderEpochs[count] = batch.leaderEpoch;
      this.logAppendTimes[count] = batch.isLogAppendTime ? 1 : 0;
      count++;
    }
    this.count = count;
  }

  override headers(record: number): RecordHeader[] {
    const cursor = new VarintCursor(this.bytes);
    cursor.at = this.valueStarts[record] + Math.max(0, this.valueLengths[record]);
    const field = (): Buffer | null => {
      const length = cursor.skipField(this.bytes.length);
      return length < 0 ? null : this.bytes.subarray(cursor.at - length, cursor.at);
    };
    return Array.from({ length: cursor.next() }, () => ({ key: field()?.toString() ?? '', value: field() }));
  }

  override timestampType(record: number): 'CreateTime' | 'LogAppendTime' {
    return this.logAppendTimes[record] ? 'LogAppendTime' : 'CreateTime';
  }

  override leaderEpoch(record: number): number {
    return this.leaderEpochs[record];
  }
}

/** Returns how many there are, or NaN if they are impossible. */
function skipHeaders(batch: BatchCursor): number {
  const count = batch.next();
  for (let field = 0; field < 2 * count; field++) {
    if (Number.isNaN(batch.skipField(batch.end))) return Number.NaN;
  }
  return count >= 0 ? count : Number.NaN;
}
