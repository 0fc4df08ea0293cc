import { newBucket } from '../../../src/commit/core/fold-buckets.js';
import type { OpenBucket, Piece } from '../../../src/commit/core/state.js';
import { connectorSchema } from '../../../src/config/schema/connector.js';

let count = 0;

export function piece(length: number, changes: Partial<Piece> = {}): Piece {
  const name = `piece-${count++}`;
  const file = { staged: name, name, length, crc: 0, bucket: 'b', layout: 'one', rows: 1, spans: [] };
  return { ...file, committed: 1, oldestAt: 0, newestAt: 0, rewrites: 0, ...changes };
}

export function bucket(changes: Partial<OpenBucket> = {}): OpenBucket {
  return { ...newBucket(1, 0), awaitsSeal: true, ...changes };
}

/** From keys of `sink` as a user writes them. */
export function connectorWith(sink: object) {
  return connectorSchema.parse({ name: 'orders', source: { file: 'unused' }, sink: { path: 'unused', ...sink } });
}
