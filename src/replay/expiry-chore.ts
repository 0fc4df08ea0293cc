import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import { baseName, joinPath, parentOf, REJECTS_ROOT, rejectsFolder } from '../commit/core/names.js';
import { readCatalog } from '../commit/read-catalog.js';
import type { Chore } from '../queue/queue.js';
import type { TableContext } from './context.js';
import { owning } from './owning.js';

const LOOK_EVERY_MS = 10 * 60_000;
const FILES_PER_ENTRY = 5000;

/** Takes out rejects that have outlived `rejects.lifetime`, a day's folder at a time. */
export class ExpiryChore implements Chore {
  readonly kind = 'expiry';
  readonly lanes = 1;
  private lookedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: TableContext,
    private readonly lifetime: number,
  ) {}

  async due(): Promise<string[]> {
    const now = this.context.runtime.now();
    if (now - this.lookedAt < LOOK_EVERY_MS) return [];
    this.lookedAt = now;
    return (await this.expiredFolders()).length > 0 ? ['rejects'] : [];
  }

  async run(_key: string, signal: AbortSignal): Promise<void> {
    const { ledger } = this.context;
    const folders = await this.expiredFolders();
    for (let isMore = folders.length > 0; isMore && !signal.aborted; ) isMore = (await this.expireSome()) === true;
    for (const folder of folders) await ledger.files.storage.removeIfEmpty(folder);
  }

  private expireSome(): Promise<boolean | undefined> {
    const { ledger } = this.context;
    return owning(this.context, { buckets: [REJECTS_ROOT] }, async ({ attempt, state }) => {
      const { rejects } = await readCatalog(ledger.reader, state.number, () => false);
      const expired = [...rejects.values()].filter(({ path }) => this.isExpired(parentOf(path)));
      const rejectsOut = expired.slice(0, FILES_PER_ENTRY).map(({ staged, path }) => ({ staged, path }));
      if (rejectsOut.length > 0)
        await ledger.append({ kind: 'replace', cause: 'expiry', attempt, swaps: [], rejectsOut, rejectsIn: [] });
      return expired.length > rejectsOut.length;
    });
  }

  private async expiredFolders(): Promise<string[]> {
    const { files, reader } = this.context.ledger;
    const root = rejectsFolder(files.connector);
    const days = (await reader.retry('list the rejects', () => files.storage.list(root))) ?? [];
    return days.map(({ name }) => joinPath(root, name)).filter((folder) => this.isExpired(folder));
  }

  private isExpired(folder: string): boolean {
    return Date.parse(baseName(folder)) + MILLIS_PER_DAY + this.lifetime <= this.context.runtime.now();
  }
}
