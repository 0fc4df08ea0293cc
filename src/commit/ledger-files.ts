import { SinkError } from '../base/errors.js';
import type { Runtime } from '../base/runtime.js';
import type { Storage } from '../storage/storage.js';
import { uploadWhole } from './confirm.js';
import { decodeEntry, decodeSnapshot, encodeSnapshot, type Snapshot } from './core/encoding.js';
import type { Entry } from './core/entry.js';
import { LedgerPaths, pageName } from './core/names.js';

/** Reads and writes single files of one connector's ledger. It remembers nothing and never retries. */
export class LedgerFiles {
  readonly paths: LedgerPaths;

  constructor(
    readonly storage: Storage,
    readonly connector: string,
    private readonly runtime: Runtime,
  ) {
    this.paths = new LedgerPaths(connector);
  }

  async readSnapshot(index: number): Promise<ReturnType<typeof decodeSnapshot> | undefined> {
    const path = this.paths.snapshot(index);
    const bytes = await this.storage.read(path);
    return bytes && decodeSnapshot(bytes.toString(), this.placeOf(path));
  }

  /** Snapshots are numbered without holes, so the newest is found by doubling and halving, not by a listing. */
  async newestSnapshotIndex(): Promise<number | undefined> {
    const exists = async (index: number): Promise<boolean> =>
      Boolean(await this.storage.stat(this.paths.snapshot(index)));
    let present = -1;
    let absent = 0;
    while (await exists(absent)) [present, absent] = [absent, absent * 2 + 1];
    while (absent - present > 1) {
      const middle = (present + absent) >>> 1;
      if (await exists(middle)) present = middle;
      else absent = middle;
    }
    return present < 0 ? undefined : present;
  }

  async readEntry(page: string, number: number): Promise<Entry | undefined> {
    const path = this.paths.entry(page, number);
    const bytes = await this.storage.read(path);
    return bytes && decodeEntry(bytes.toString(), this.placeOf(path));
  }

  async pageExists(page: string): Promise<boolean> {
    return (await this.storage.stat(this.paths.page(page))) !== undefined;
  }

  /** Uploads outside any page, under a new name. */
  async upload(text: string): Promise<string> {
    const path = `${this.paths.uploads}/${this.runtime.uniqueId()}`;
    await uploadWhole(this.storage, path, [Buffer.from(text)]);
    return path;
  }

  /** Tries to open the next page. A rival may win; the caller reads the snapshot to learn who did. */
  async proposeSnapshot(draft: Omit<Snapshot, 'page'>, pack: readonly Entry[]): Promise<void> {
    // A new name for each try: a page is made by one answered request, so a deleted page can never come back.
    const page = pageName(draft.index, this.runtime.uniqueId());
    const upload = await this.upload(encodeSnapshot({ ...draft, page }, pack));
    await this.storage.makeFolder(this.paths.page(page));
    if (draft.previousPage === undefined) await this.storage.makeFolder(this.paths.snapshots);
    else if (!(await this.pageExists(draft.previousPage))) return;
    await this.storage.rename(upload, this.paths.snapshot(draft.index));
  }

  missing(path: string): SinkError {
    return new SinkError('LEDGER_MISSING', 'this part of the ledger has been deleted', {
      place: this.placeOf(path),
      fix: `Restore ${this.paths.root} from the HDFS trash or a snapshot. To start again instead, use a new sink.path.`,
    });
  }

  private placeOf(path: string): string {
    return `${this.storage.uri}/${path}`;
  }
}
