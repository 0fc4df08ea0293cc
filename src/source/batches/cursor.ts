import { viewOf } from '../../base/byte-writer.js';
import { hasCode, messageOf, SinkError } from '../../base/errors.js';
import { KiB, MAX_BATCH_BYTES, MiB } from '../../base/limits.js';
import { inflate, inflateInto } from './compression.js';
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
} from './layout.js';
import type { Scan } from './scan.js';
import { VarintCursor } from './varints.js';
import type { Workspace } from './workspace.js';

/** What a library has inflated is copied next to its neighbours only if it is this small. */
const SMALL_BATCH_BYTES = 64 * KiB;

/** A place in the records of one batch at a time. */
export class BatchCursor extends VarintCursor {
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

  /** There is a workspace if any of the scan's batches is compressed. */
  open(start: number, workspace: Workspace | undefined): void {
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
    if (workspace && attributes & COMPRESSION) this.inflate(attributes & COMPRESSION, workspace);
  }

  private point(bytes: Buffer, at: number, end: number): void {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  corrupt(reason: string): SinkError {
    return corruptBatch(this.scan.request, this.firstOffset, reason);
  }

  private inflate(compression: number, workspace: Workspace): void {
    const { at } = workspace;
    if (!inflateInto(workspace, compression, this.bytes, this.at, this.end)) {
      const bytes = this.inflated(compression);
      if (bytes.length > SMALL_BATCH_BYTES || !workspace.append(bytes)) {
        this.point(bytes, 0, bytes.length);
        return;
      }
    }
    this.point(workspace.bytes, at, workspace.at);
  }

  private inflated(compression: number): Buffer {
    try {
      return inflate(compression, this.bytes.subarray(this.at, this.end));
    } catch (error) {
      if (!hasCode(error, 'LIMIT_EXCEEDED')) throw this.corrupt(messageOf(error));
      throw new SinkError('SOURCE_CORRUPT', `The record batch here inflates past ${MAX_BATCH_BYTES / MiB} MiB.`, {
        place: placeOf(this.scan.request, this.firstOffset),
        fix: "Lower its producer's batch size. To go on without it, delete up to its end with kafka-delete-records.sh and run `skip`.",
      });
    }
  }
}
