import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mapLimited } from '../../src/base/async.js';
import type { Retry } from '../../src/base/retry.js';
import { silentLogger } from '../../src/base/runtime.js';
import { baseName, isHidden } from '../../src/commit/core/names.js';
import type { State } from '../../src/commit/core/state.js';
import { LedgerFiles } from '../../src/commit/ledger-files.js';
import { LedgerReader } from '../../src/commit/ledger-reader.js';
import { noMirror } from '../../src/commit/mirror.js';
import { type FoundFile, walkFiles } from '../../src/commit/walk.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import type { Manifest } from '../../src/partition-commit/manifest.js';
import type { Storage } from '../../src/storage/storage.js';
import { scratchFolder } from './cli.js';
import { sqlText } from './duckdb.js';
import { openSink } from './open-storage.js';

const once: Retry = (_what, work) => work();

/** Looks at a table from outside, wherever it is stored. */
export class Table {
  constructor(
    readonly path: string,
    readonly connector: string,
  ) {}

  async use<T>(work: (storage: Storage) => Promise<T>): Promise<T> {
    const storage = await openSink({ path: this.path });
    return work(storage).finally(() => storage.close());
  }

  /** Everything outside hidden folders, markers too. */
  files(): Promise<FoundFile[]> {
    return this.use(async (storage) => {
      const files: FoundFile[] = [];
      for await (const file of walkFiles(storage, once)) files.push(file);
      return files;
    });
  }

  async dataFiles(): Promise<FoundFile[]> {
    return (await this.files()).filter(({ path }) => !isHidden(baseName(path)));
  }

  /** By partition. */
  async markers(name = '_SUCCESS'): Promise<Map<string, Manifest>> {
    const found = (await this.files()).filter((file) => file.name === name).sort((a, b) => (a.path < b.path ? -1 : 1));
    const read = await this.use((storage) => mapLimited(found, 8, ({ path }) => storage.read(path)));
    return new Map(found.flatMap(({ folder }, i) => (read[i] ? [[folder, JSON.parse(read[i].toString())]] : [])));
  }

  /** Undefined until the connector has made its ledger. */
  state(): Promise<State | undefined> {
    return this.use(async (storage) => {
      const files = new LedgerFiles(storage, this.connector, systemRuntime(silentLogger));
      return (await LedgerReader.open(files, noMirror, once))?.state;
    });
  }

  async committedRows(): Promise<number> {
    return (await this.state())?.totals.rows ?? 0;
  }

  /** Copies the data files to a new local folder, and returns that. */
  async download(): Promise<string> {
    const folder = scratchFolder();
    const files = await this.dataFiles();
    await this.use((storage) =>
      mapLimited(files, 8, async ({ path }) => {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), (await storage.read(path)) as Buffer);
      }),
    );
    return folder;
  }

  /** A DuckDB table expression over a copy of the Parquet files, with the partition values as text. */
  async parquet(): Promise<string> {
    const files = sqlText(`${await this.download()}/**/*.parquet`);
    return `read_parquet(${files}, hive_partitioning = true, hive_types_autocast = false, union_by_name = true)`;
  }
}
