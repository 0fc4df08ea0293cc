import type { Catalog } from '../commit/core/catalog.js';
import type { BucketTimes } from '../route/router.js';

/** The buckets that an operator names. A bucket must meet every condition that is given. */
export interface Selection {
  /** Folders below the table, as they are stored. Each takes all below it. */
  readonly folders: readonly string[];
  /** Epoch milliseconds. A bucket goes by its start: `from` is included and `to` is not. */
  readonly from?: number;
  readonly to?: number;
}

export function isInFolder(bucket: string, folder: string): boolean {
  return folder === '' || bucket === folder || bucket.startsWith(`${folder}/`);
}

/** The selected buckets that have files, in order. */
export function selectBuckets(catalog: Catalog, { folders, from, to }: Selection, times?: BucketTimes): string[] {
  const isInTime = (bucket: string): boolean => {
    if (from === undefined && to === undefined) return true;
    const start = times?.startOf(bucket);
    return start !== undefined && start >= (from ?? start) && (to === undefined || start < to);
  };
  return [...catalog.buckets]
    .filter(([bucket, { files }]) => files.size > 0 && isInTime(bucket))
    .map(([bucket]) => bucket)
    .filter((bucket) => folders.length === 0 || folders.some((folder) => isInFolder(bucket, folder)))
    .sort();
}
