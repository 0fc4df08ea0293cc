import type { DataFile, Entry, Layout, RejectFile } from './entry.js';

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

/** Every file that the ledger stands for. Unlike the state it grows with the table, so only commands and repairs build it. */
export class Catalog {
  readonly buckets = new Map<string, BucketHistory>();
  /** By staged path. */
  readonly rejects = new Map<string, RejectFile & { readonly at: number }>();
  readonly layouts = new Map<string, Layout>();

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
        return;
      case 'skip':
        for (const staged of entry.lost) this.markLost(staged);
        return;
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

  private markLost(staged: string): void {
    this.rejects.delete(staged);
    for (const { files } of this.buckets.values()) {
      const file = files.get(staged);
      if (file) files.set(staged, { ...file, status: 'lost' });
    }
  }
}
