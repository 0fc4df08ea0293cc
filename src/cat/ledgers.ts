import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Catalog } from '../commit/core/catalog.js';
import type { Layout } from '../commit/core/entry.js';
import { baseName, isFileOf, LEDGER_ROOT, parentOf } from '../commit/core/names.js';
import { LedgerFiles } from '../commit/ledger-files.js';
import { LedgerReader } from '../commit/ledger-reader.js';
import { noMirror } from '../commit/mirror.js';
import { readCatalog } from '../commit/read-catalog.js';
import type { Storage } from '../storage/storage.js';

export interface RecordedFile {
  readonly layout: Layout;
  /** The table's layout now, whose columns cover the file's. */
  readonly table: Layout;
}

/** One connector's record of the files in some buckets. */
class Recorded {
  /** The layouts' ids by file name, for the last bucket asked about. */
  private index = { bucket: undefined as string | undefined, ids: new Map<string, string>() };

  constructor(
    readonly reader: LedgerReader,
    readonly catalog: Catalog,
  ) {
    reader.onEntry((entry) => {
      catalog.add(entry);
      this.index.bucket = undefined;
    });
  }

  find(path: string): RecordedFile | undefined {
    const bucket = parentOf(path);
    if (this.index.bucket !== bucket) {
      this.index = { bucket, ids: new Map(this.catalog.filesOf(bucket).map((file) => [file.name, file.layout])) };
    }
    const layout = this.catalog.layouts.get(this.index.ids.get(baseName(path)) ?? '');
    return layout && { layout, table: this.reader.state.table ?? layout };
  }
}

/** What the ledgers of all the connectors that write to a table say about the files below one folder. */
export class TableLedgers {
  private constructor(private readonly ledgers: readonly Recorded[]) {}

  static async open(storage: Storage, folder: string, retry: Retry, runtime: Runtime): Promise<TableLedgers> {
    const isWanted = (bucket: string): boolean => folder === '' || `${bucket}/`.startsWith(`${folder}/`);
    const ledgers: Recorded[] = [];
    for (const { name, isFolder } of (await retry('list the ledgers', () => storage.list(LEDGER_ROOT))) ?? []) {
      const reader = isFolder && (await LedgerReader.open(new LedgerFiles(storage, name, runtime), noMirror, retry));
      if (reader) ledgers.push(new Recorded(reader, await readCatalog(reader, reader.state.number, isWanted)));
    }
    return new TableLedgers(ledgers);
  }

  /** Rows that are committed, but wait for compaction where no reader sees them. */
  get heldRows(): number {
    let rows = 0;
    for (const { files } of this.ledgers.flatMap(({ catalog }) => [...catalog.buckets.values()])) {
      for (const file of files.values()) if (file.status === 'held') rows += file.rows;
    }
    return rows;
  }

  async find(path: string): Promise<RecordedFile | undefined> {
    for (const ledger of this.ledgers) {
      // A running job may have committed the file since the ledger was read.
      if (!ledger.find(path) && isFileOf(ledger.reader.files.connector, baseName(path))) await ledger.reader.refresh();
      const found = ledger.find(path);
      if (found) return found;
    }
    return undefined;
  }
}
