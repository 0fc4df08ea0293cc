import { sumOf } from '../base/lists.js';
import type { Close } from '../commit/core/replay-entry.js';
import type { LedgerReader } from '../commit/ledger-reader.js';

export interface Outcome {
  /** Undefined if the replay is still under way, or an overwrite has ended it. */
  readonly close?: Close;
  readonly rows: ReadonlyMap<string, { readonly before: number; readonly after: number }>;
  /** Rows that came from stored rejects. They are part of `after`. */
  readonly fromRejects: number;
  /** Records that the replay itself has rejected. */
  readonly newRejects: number;
}

/** What the replay that was requested by entry `requested` has done, in whichever process. */
export async function readOutcome(reader: LedgerReader, replay: string, requested: number): Promise<Outcome> {
  const rows = new Map<string, { before: number; after: number }>();
  const outcome = { rows, fromRejects: 0, newRejects: 0 };
  for await (const { entry } of reader.history(requested)) {
    if (entry.kind === 'close' && entry.replay === replay) return { ...outcome, close: entry };
    if (entry.kind !== 'replace' || entry.replay !== replay) continue;
    for (const { bucket, rows: swapped } of entry.swaps) {
      const gain = swapped.after - swapped.before;
      const { before, after } = rows.get(bucket) ?? { before: swapped.before, after: swapped.before };
      rows.set(bucket, { before, after: after + gain });
      if (entry.cause === 'rejects') outcome.fromRejects += gain;
    }
    if (entry.cause === 'partitions')
      outcome.newRejects += sumOf(entry.rejectsIn, ({ spans }) => sumOf(spans, (span) => span.records));
  }
  return outcome;
}
