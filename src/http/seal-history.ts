import type { Entry } from '../commit/core/entry.js';
import type { LedgerReader } from '../commit/ledger-reader.js';

/** Bounds the first page view's reading: three days of one task at the default interval. */
const ENTRIES = 30_000;
const KEPT_BUCKETS = 20_000;

export interface SealedBucket {
  /** When it first got rows, as far back as was read. */
  readonly firstAt: number;
  readonly sealedAt?: number;
  readonly rows: number;
  /** Rows that came after a seal. */
  readonly lateRows: number;
}

/** The state forgets a bucket at its seal, so the page learns of sealed ones from the ledger's recent entries. */
export class SealHistory {
  /** The one changed longest ago is first. */
  readonly buckets = new Map<string, SealedBucket>();
  private number = 0;

  /** Calls must not overlap. */
  async catchUp(reader: LedgerReader): Promise<void> {
    const { head } = reader;
    for await (const { number, entry } of reader.history(Math.max(this.number, head.state.number - ENTRIES), head)) {
      this.add(entry);
      this.number = number;
    }
    for (const name of this.buckets.keys()) if (this.buckets.size > KEPT_BUCKETS) this.buckets.delete(name);
  }

  add(entry: Entry): void {
    if (entry.kind === 'overwrite') this.buckets.clear();
    if (entry.kind === 'checkpoint') {
      for (const { bucket, rows } of [...entry.files, ...entry.pieces]) {
        this.change(bucket, entry.at, (old) => ({
          rows: old.rows + rows,
          lateRows: old.lateRows + (old.sealedAt === undefined ? 0 : rows),
        }));
      }
    }
    if (entry.kind === 'replace') {
      for (const { bucket, rows } of entry.swaps) {
        if (entry.cause === 'drop') this.buckets.delete(bucket);
        else this.change(bucket, entry.at, () => ({ rows: rows.after }));
      }
    }
    if (entry.kind === 'seal') {
      for (const { bucket, covers } of entry.sealed)
        this.change(bucket, entry.at, (old) => ({ sealedAt: entry.at, rows: Math.max(old.rows, covers.rows) }));
    }
  }

  private change(name: string, at: number, change: (old: SealedBucket) => Partial<SealedBucket>): void {
    const old = this.buckets.get(name) ?? { firstAt: at, rows: 0, lateRows: 0 };
    this.buckets.delete(name);
    this.buckets.set(name, { ...old, ...change(old) });
  }
}
