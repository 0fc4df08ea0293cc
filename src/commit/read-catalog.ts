import { Catalog } from './core/catalog.js';
import type { LedgerReader } from './ledger-reader.js';

/** A catalog that is brought forward, so that work in many steps reads the history once. Calls must not overlap. */
export class CatalogFollower {
  private readonly catalog: Catalog;
  private number = 0;

  constructor(
    private readonly reader: LedgerReader,
    isWanted?: (bucket: string) => boolean,
  ) {
    this.catalog = new Catalog(isWanted);
  }

  /** The reader must have reached entry `upTo`, and no earlier call may have asked for a later one. */
  async at(upTo: number): Promise<Catalog> {
    for await (const { number, entry } of this.reader.history(this.number)) {
      if (number > upTo) break;
      this.catalog.add(entry);
      this.number = number;
    }
    return this.catalog;
  }
}

/** Folds the history up to entry `upTo`, which the reader must have reached. Its cost grows with the history. */
export function readCatalog(
  reader: LedgerReader,
  upTo: number,
  isWanted?: (bucket: string) => boolean,
): Promise<Catalog> {
  return new CatalogFollower(reader, isWanted).at(upTo);
}
