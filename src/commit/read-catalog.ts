import { Catalog } from './core/catalog.js';
import type { LedgerReader } from './ledger-reader.js';

/** Folds the history up to entry `upTo`, which the reader must have reached. Its cost grows with the history. */
export async function readCatalog(
  reader: LedgerReader,
  upTo: number,
  isWanted?: (bucket: string) => boolean,
): Promise<Catalog> {
  const catalog = new Catalog(isWanted);
  for await (const { number, entry } of reader.history()) {
    if (number > upTo) break;
    catalog.add(entry);
  }
  return catalog;
}
