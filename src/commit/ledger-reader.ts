import type { Retry } from '../base/retry.js';
import { decodeEntry, decodeSnapshot, encodeEntry, encodeSnapshot, type Snapshot } from './core/encoding.js';
import type { Entry } from './core/entry.js';
import { extend, type Head, headAt, isPageFull } from './core/head.js';
import type { State } from './core/state.js';
import type { LedgerFiles } from './ledger-files.js';
import type { Mirror } from './mirror.js';

const WIDEST_READ = 16;

export type EntryListener = (entry: Entry, state: State) => void;

/**
 * Follows a ledger and changes nothing in the table. It folds every entry, in order, even across deleted pages.
 * Calls may overlap: an entry is taken only if it is the next one.
 */
export class LedgerReader {
  /** The id of an entry whose moves are known to be finished. */
  finished: string | undefined;
  private readonly listeners = new Set<EntryListener>();

  private constructor(
    readonly files: LedgerFiles,
    readonly mirror: Mirror,
    readonly retry: Retry,
    public head: Head,
  ) {}

  /** Reads the ledger to its end. Undefined if the connector has none. */
  static open(files: LedgerFiles, mirror: Mirror, retry: Retry): Promise<LedgerReader | undefined> {
    return retry('read the ledger', async () => {
      const snapshot = (await mirroredSnapshot(files, mirror)) ?? (await newestSnapshot(files, mirror));
      if (!snapshot) return undefined;
      const reader = new LedgerReader(files, mirror, retry, headAt(snapshot));
      const listed = (await files.storage.list(files.paths.page(snapshot.page))) ?? [];
      await reader.readMirror();
      await reader.readToEnd();
      // Appending into the hole of a deleted entry would fork the history.
      const { number } = reader.state;
      if (listed.some(({ name }) => Number(name) > number))
        throw files.missing(files.paths.entry(snapshot.page, number + 1));
      return reader;
    });
  }

  get state(): State {
    return this.head.state;
  }

  /** Calls `listener` for each entry from now on, until the returned function is called. */
  onEntry(listener: EntryListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** A state that includes every entry committed before this call. */
  refresh(): Promise<State> {
    return this.retry('read the ledger', async () => {
      await this.readMirror();
      await this.readToEnd();
      return this.state;
    });
  }

  /** The entries above number `after`, up to `head`. Old ones come from the snapshots' packs, one pack at a time. */
  async *history(after = 0, head: Head = this.head): AsyncGenerator<{ number: number; entry: Entry }> {
    let index = after === 0 ? 0 : head.snapshot.index;
    let number = after === 0 ? 0 : head.snapshot.state.number;
    while (number > after) number = (await this.storedSnapshot(--index)).snapshot.state.number;
    for (; index <= head.snapshot.index; index++) {
      const entries = index === head.snapshot.index ? head.entries : (await this.storedSnapshot(index + 1)).pack();
      for (const entry of entries) if (++number > after) yield { number, entry };
    }
  }

  /** Takes what the mirror has, if each entry names the one before and the last is in the page with the same id. */
  async readMirror(): Promise<void> {
    const { page } = this.head.snapshot;
    const { number } = this.state;
    const { texts, finished } = await this.mirror.entriesAfter(page, number);
    const entries = readable(() => decodeChain(texts)) ?? [];
    if (entries.length > 0) {
      const stored = await this.files.readEntry(page, number + entries.length);
      if (stored?.id !== entries[entries.length - 1].id) return;
      for (const [i, entry] of entries.entries()) this.take(number + i + 1, entry);
    }
    if (finished !== undefined && finished === this.head.entries.at(-1)?.id) this.finished = finished;
  }

  async readToEnd(): Promise<void> {
    for (let width = 1; ; width = Math.min(2 * width, WIDEST_READ)) {
      const head = this.head;
      const { page, index } = head.snapshot;
      if (!isPageFull(head)) {
        const found = await this.readNext(head, width);
        if (found === width || (found > 0 && isPageFull(this.head)) || this.head.snapshot !== head.snapshot) continue;
        // An absent entry marks the end only if its page was still there.
        if (await this.files.pageExists(page)) return;
      }
      const next = await this.files.readSnapshot(index + 1);
      if (!next && isPageFull(head)) return;
      if (next?.snapshot.previousPage !== page) throw this.files.missing(this.files.paths.page(page));
      this.enter(next.snapshot, next.pack);
    }
  }

  /** Folds an entry that is known to be committed under this number, and shares it. */
  async takeAndShare(page: string, number: number, entry: Entry): Promise<void> {
    const previous = this.head.entries.at(-1)?.id ?? '';
    if (this.take(number, entry)) await this.mirror.putEntry(page, number, `${previous}\n${encodeEntry(entry)}`);
  }

  /** Reads up to `width` entries side by side. Returns how many followed without a hole. */
  private async readNext({ snapshot: { page }, state: { number } }: Head, width: number): Promise<number> {
    const entries = await Promise.all(
      Array.from({ length: width }, (_, i) => this.files.readEntry(page, number + i + 1)),
    );
    const hole = entries.indexOf(undefined);
    const found = (hole < 0 ? entries : entries.slice(0, hole)) as Entry[];
    await Promise.all(found.map((entry, i) => this.takeAndShare(page, number + i + 1, entry)));
    return found.length;
  }

  private take(number: number, entry: Entry): boolean {
    if (number !== this.state.number + 1) return false;
    this.head = extend(this.head, entry);
    for (const listener of this.listeners) listener(entry, this.state);
    return true;
  }

  private enter(snapshot: Snapshot, pack: () => Entry[]): void {
    if (snapshot.index <= this.head.snapshot.index) return;
    if (this.state.number < snapshot.state.number) {
      const first = this.head.snapshot.state.number + 1;
      for (const [i, entry] of pack().entries()) this.take(first + i, entry);
    }
    this.head = headAt(snapshot);
    void this.mirror.putSnapshot(encodeSnapshot(snapshot, []), snapshot.previousPage);
  }

  private async storedSnapshot(index: number): Promise<ReturnType<typeof decodeSnapshot>> {
    const stored = await this.retry('read the ledger', () => this.files.readSnapshot(index));
    if (!stored) throw this.files.missing(this.files.paths.snapshot(index));
    return stored;
  }
}

/** Undefined if an entry is from another history, as after the table has been restored from a backup. */
function decodeChain(texts: readonly string[]): Entry[] | undefined {
  const entries = texts.map((text) => decodeEntry(text.slice(text.indexOf('\n') + 1), 'Redis'));
  return entries.every(({ id }, i) => texts[i + 1]?.startsWith(`${id}\n`) ?? true) ? entries : undefined;
}

/** What the mirror holds is only a copy, so text that does not decode counts as absent. */
function readable<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}

async function mirroredSnapshot(files: LedgerFiles, mirror: Mirror): Promise<Snapshot | undefined> {
  const text = await mirror.snapshot();
  const snapshot = text === undefined ? undefined : readable(() => decodeSnapshot(text, 'Redis').snapshot);
  // A page's name is never used twice, so its being there shows that the snapshot is this table's.
  return snapshot && (await files.pageExists(snapshot.page)) ? snapshot : undefined;
}

async function newestSnapshot(files: LedgerFiles, mirror: Mirror): Promise<Snapshot | undefined> {
  const index = await files.newestSnapshotIndex();
  const snapshot = index === undefined ? undefined : (await files.readSnapshot(index))?.snapshot;
  if (snapshot) await mirror.putSnapshot(encodeSnapshot(snapshot, []), snapshot.previousPage);
  return snapshot;
}
