import { crc32c } from '@node-rs/crc32';
import { viewOf } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import type { FetchRequest } from '../source.js';
import { isKnownCompression } from './compression.js';
import {
  ATTRIBUTES_AT,
  COMPRESSION,
  CONTROL,
  CRC_AT,
  corruptBatch,
  int64At,
  LAST_OFFSET_DELTA_AT,
  LENGTH_AT,
  LENGTH_ENDS_AT,
  MAGIC_AT,
  PRODUCER_ID_AT,
  placeOf,
  RECORD_COUNT_AT,
  RECORDS_AT,
  TRANSACTIONAL,
} from './layout.js';
import { VarintCursor } from './varints.js';

export interface AbortedTransaction {
  readonly producerId: number;
  readonly firstOffset: number;
}

/** What one partition's fetched bytes hold. */
export interface Scan {
  readonly request: FetchRequest;
  readonly bytes: Buffer;
  /** Where each batch of committed data starts in `bytes`. Their checksums are right. */
  readonly batches: readonly number[];
  readonly compressions: ReadonlySet<number>;
  readonly next: number;
  /** Why the batch at the offset asked for cannot be read. */
  readonly fault?: SinkError;
}

/** A transaction is aborted from its first offset to its producer's next abort marker. */
class AbortedProducers {
  private readonly ahead: AbortedTransaction[];
  private readonly current = new Set<number>();

  constructor(aborted: readonly AbortedTransaction[]) {
    // Brokers list them by their end, not by their start.
    this.ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  }

  has(producerId: number, offset: number): boolean {
    const { ahead, current } = this;
    while (ahead.length > 0 && ahead[ahead.length - 1].firstOffset <= offset) {
      current.add(ahead[ahead.length - 1].producerId);
      ahead.length--;
    }
    return current.has(producerId);
  }

  end(producerId: number): void {
    this.current.delete(producerId);
  }
}

const ABORT_MARKER = 0;
const NO_COMPRESSIONS: ReadonlySet<number> = new Set();

/** A control record's key is a version and a type, of two bytes each. Compaction may have removed the record. */
function holdsAbortMarker(batch: Buffer): boolean {
  const cursor = new VarintCursor(batch);
  cursor.at = RECORDS_AT;
  cursor.next(); // length
  cursor.at++; // attributes
  cursor.next(); // timestamp
  cursor.next(); // offset
  const keyLength = cursor.skipField(batch.length);
  return keyLength >= 4 && batch.readInt16BE(cursor.at - keyLength + 2) === ABORT_MARKER;
}

/** How the whole batch at `at` is damaged, if it is. */
function damageOf(view: DataView, memory: Memory, at: number, end: number): string | undefined {
  if (end < at + RECORDS_AT) return 'its length is impossible';
  if (view.getUint8(at + MAGIC_AT) !== 2) return `its format is v${view.getUint8(at + MAGIC_AT)}`;
  const checked = new Uint8Array(memory.buffer, memory.byteOffset + at + ATTRIBUTES_AT, end - at - ATTRIBUTES_AT);
  if (crc32c(checked) !== view.getUint32(at + CRC_AT)) return 'its checksum is wrong';
  if (!isKnownCompression(view.getUint16(at + ATTRIBUTES_AT) & COMPRESSION)) return 'its codec is unknown';
  const first = int64At(view, at);
  const lastDelta = view.getInt32(at + LAST_OFFSET_DELTA_AT);
  if (first < 0 || lastDelta < 0 || first + lastDelta >= Number.MAX_SAFE_INTEGER) return 'its offsets are impossible';
  return view.getInt32(at + RECORD_COUNT_AT) < 0 ? 'its record count is negative' : undefined;
}

/** Read once for each scan, as the getters are slow beside a small batch. */
type Memory = Pick<Buffer, 'buffer' | 'byteOffset'>;

function unreadable(request: FetchRequest, batch: Buffer, damage: string): SinkError {
  const magic = batch.at(MAGIC_AT) ?? 2;
  if (magic >= 2) return corruptBatch(request, request.offset, damage);
  return new SinkError('SOURCE_CORRUPT', `These records are in message format v${magic}, from before Kafka 0.11.`, {
    place: placeOf(request, request.offset),
    fix: "Only v2 is read. Raise the topic's message.format.version and start past them, or copy them to a new topic.",
  });
}

function nothingIn(request: FetchRequest, bytes: Buffer): Scan {
  return { request, bytes, batches: [], compressions: NO_COMPRESSIONS, next: request.offset };
}

/**
 * Walks the batch headers. The broker cuts the last batch off at the fetch size, and that one is left for the next
 * fetch. So is a damaged batch, unless it is the first: what comes before it can still land.
 */
export function scanBatches(request: FetchRequest, bytes: Buffer, aborted: readonly AbortedTransaction[]): Scan {
  if (bytes.length === 0) return nothingIn(request, bytes);
  const view = viewOf(bytes);
  const memory = { buffer: bytes.buffer, byteOffset: bytes.byteOffset };
  const abortedProducers = new AbortedProducers(aborted);
  const stopAt = request.stopAt ?? Number.POSITIVE_INFINITY;
  const batches: number[] = [];
  const compressions = new Set<number>();
  let next = request.offset;
  let previousLast = -1;

  for (let at = 0, end = 0; at + LENGTH_ENDS_AT <= bytes.length && next < stopAt; at = end) {
    end = at + LENGTH_ENDS_AT + view.getInt32(at + LENGTH_AT);
    if (end > bytes.length) break;
    const first = int64At(view, at);
    const damage = damageOf(view, memory, at, end) ?? (first > previousLast ? undefined : 'its offsets go backwards');
    if (damage !== undefined) {
      if (next > request.offset) break;
      return {
        ...nothingIn(request, bytes),
        fault: unreadable(request, bytes.subarray(at, Math.max(at, end)), damage),
      };
    }

    const last = first + view.getInt32(at + LAST_OFFSET_DELTA_AT);
    const attributes = view.getUint16(at + ATTRIBUTES_AT);
    const producerId = int64At(view, at + PRODUCER_ID_AT);
    const isAborted = (attributes & TRANSACTIONAL) !== 0 && abortedProducers.has(producerId, last);
    if (attributes & CONTROL) {
      if (isAborted && holdsAbortMarker(bytes.subarray(at, end))) abortedProducers.end(producerId);
    } else if (!isAborted && last >= next && first < stopAt && view.getInt32(at + RECORD_COUNT_AT) > 0) {
      batches.push(at);
      if (attributes & COMPRESSION) compressions.add(attributes & COMPRESSION);
    }
    previousLast = last;
    next = Math.max(next, Math.min(last + 1, stopAt));
  }
  return { request, bytes, batches, compressions, next };
}
