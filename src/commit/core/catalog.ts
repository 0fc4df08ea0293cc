import type { DataFile, Entry, Layout, RejectFile, Span, Stream } from './entry.js';
import type { OffsetRange } from './ranges.js';
import type { Replace } from './replay-entry.js';

export interface CatalogFile extends DataFile {
  /** `lost` files were skipped by an operator. They are kept for their spans, by which a replay restores them. */
  readonly status: 'visible' | 'held' | 'lost';
}

export interface BucketHistory {
  /** By staged path. */
  readonly files: Map<string, CatalogFile>;
  /** Of the latest seal; 0 before the first. */
  revision: number;
}

/** How replays, drops and expiry have changed what one stream's checkpoints counted. In records, by files' spans. */
export interface Changes {
  /** Gained by data files and by reject files; negative if they have fewer. The rest is now filtered, or once was. */
  landed: number;
  rejected: number;
  dropped: number;
  /** Rejects deleted at the end of their lifetime. */
  expired: number;
}

/** Every file that the ledger stands for. Unlike the state it grows with the table, so only commands and repairs build it. */
export class Catalog {
  readonly buckets = new Map<string, BucketHistory>();
  /** By staged path. */
  readonly rejects = new Map<string, RejectFile & { readonly at: number }>();
  readonly layouts = new Map<string, Layout>();
  readonly changes = new Map<Stream, Changes>();
  /** Ranges with records that are in no file: filtered, dropped, expired or lost ones. */
  unlanded: OffsetRange[] = [];

  /** `isWanted` keeps it small when only some buckets matter. */
  constructor(private readonly isWanted: (bucket: string) => boolean = () => true) {}

  /** Takes the ledger's entries in order, from the first. */
  add(entry: Entry): void {
    switch (entry.kind) {
      case 'begin':
        if (entry.layout) this.layouts.set(entry.layout.id, entry.layout);
        return;
      case 'checkpoint':
        for (const file of entry.files) this.addFile(file, 'visible');
        for (const file of entry.pieces) this.addFile(file, 'held');
        for (const file of entry.rejects) this.rejects.set(file.staged, { ...file, at: entry.at });
        for (const { stream, from, to, filtered } of entry.ranges)
          if (filtered > 0) this.unlanded.push({ stream, from, to });
        return;
      case 'merge':
        for (const { pieces, file, held } of entry.merges) {
          for (const piece of pieces) this.bucket(file.bucket)?.files.delete(piece);
          this.addFile(file, held ? 'held' : 'visible');
        }
        return;
      case 'seal':
        for (const { bucket, revision } of entry.sealed) {
          const history = this.bucket(bucket);
          if (history) history.revision = revision;
        }
        return;
      case 'overwrite':
        this.buckets.clear();
        this.rejects.clear();
        this.changes.clear();
        this.unlanded = [];
        return;
      case 'skip':
        for (const staged of entry.lost) this.markLost(staged);
        return;
      case 'replace':
        this.replace(entry, entry.at);
        return;
      case 'request':
      case 'close':
      case 'end':
      case 'touch':
      case 'clear':
        return;
    }
  }

  filesOf(bucket: string): CatalogFile[] {
    return [...(this.buckets.get(bucket)?.files.values() ?? [])];
  }

  private bucket(name: string): BucketHistory | undefined {
    if (!this.buckets.has(name) && this.isWanted(name)) this.buckets.set(name, { files: new Map(), revision: 0 });
    return this.buckets.get(name);
  }

  private addFile(file: DataFile, status: CatalogFile['status']): void {
    this.bucket(file.bucket)?.files.set(file.staged, { ...file, status });
  }

  private replace({ cause, swaps, rejectsOut, rejectsIn }: Replace, at: number): void {
    for (const { bucket, out, files, rows } of swaps) {
      const history = this.bucket(bucket);
      if (history && cause === 'drop') history.revision = 0;
      for (const { staged } of out) {
        const spans = history?.files.get(staged)?.spans;
        if (cause === 'drop') this.count(spans, 'dropped', 1);
        else this.count(spans, 'landed', -1);
        if (rows.after < rows.before) this.unlanded.push(...(spans ?? []));
        history?.files.delete(staged);
      }
      for (const file of files) {
        this.count(file.spans, 'landed', 1);
        this.addFile(file, 'visible');
      }
    }
    for (const { staged } of rejectsOut) {
      const spans = this.rejects.get(staged)?.spans;
      if (cause === 'expiry') this.count(spans, 'expired', 1);
      else this.count(spans, 'rejected', -1);
      this.unlanded.push(...(spans ?? []));
      this.rejects.delete(staged);
    }
    for (const file of rejectsIn) {
      this.count(file.spans, 'rejected', 1);
      this.rejects.set(file.staged, { ...file, at });
    }
  }

  private count(spans: readonly Span[] | undefined, fate: keyof Changes, sign: 1 | -1): void {
    for (const { stream, records } of spans ?? []) {
      const changes = this.changes.get(stream) ?? { landed: 0, rejected: 0, dropped: 0, expired: 0 };
      changes[fate] += sign * records;
      this.changes.set(stream, changes);
    }
  }

  private markLost(staged: string): void {
    this.unlanded.push(...(this.rejects.get(staged)?.spans ?? []));
    this.rejects.delete(staged);
    for (const { files } of this.buckets.values()) {
      const file = files.get(staged);
      if (file) files.set(staged, { ...file, status: 'lost' });
    }
  }
}
