import { KiB, RECORDS_PER_STEP } from '../../base/limits.js';
import type { RecordHeader, Records } from '../../base/records.js';
import { RecordSlots } from '../record-slots.js';
import { BatchCursor } from './cursor.js';
import type { Scan } from './scan.js';
import { VarintCursor } from './varints.js';
import { Workspace } from './workspace.js';

/** Compressed batches share a step until they fill this much, which is about what stays in the CPU's cache. */
const GATHER_BYTES = 256 * KiB;

/** Turns scanned batches into Records. Uncompressed keys and values stay where the socket put them. */
export class BatchReader extends RecordSlots {
  private readonly leaderEpochs = new Int32Array(RECORDS_PER_STEP);
  private readonly logAppendTimes = new Uint8Array(RECORDS_PER_STEP);
  private readonly spares: Workspace[] = [];

  /** A fault is thrown after every record before it has been given, so that those can still be committed. */
  *read(scan: Scan): Generator<Records> {
    if (scan.fault) throw scan.fault;
    if (scan.batches.length === 0) return;
    // A caller that reads two partitions by turns gets a second workspace.
    const workspace = scan.compressions.size > 0 ? (this.spares.pop() ?? new Workspace()) : undefined;
    workspace?.clear();
    try {
      yield* this.steps(scan, workspace);
    } catch (fault) {
      if (this.count > 0) yield this;
      throw fault;
    } finally {
      if (workspace) this.spares.push(workspace);
    }
  }

  private *steps(scan: Scan, workspace: Workspace | undefined): Generator<Records> {
    const batch = new BatchCursor(scan);
    this.reset(scan.request, scan.bytes);
    for (const start of scan.batches) {
      if (workspace && workspace.filled >= GATHER_BYTES) {
        if (this.count > 0) yield this;
        this.reset(scan.request, scan.bytes);
        workspace.clear();
      }
      batch.open(start, workspace);
      if (batch.bytes !== this.bytes) {
        if (this.count > 0) yield this;
        this.reset(scan.request, batch.bytes);
      }
      for (this.fill(batch); batch.remaining > 0; this.fill(batch)) {
        yield this;
        this.reset(scan.request, batch.bytes);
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
