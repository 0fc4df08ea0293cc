import { posix } from 'node:path';
import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Logger } from '../base/runtime.js';
import { joinPath, LEDGER_ROOT } from '../commit/core/names.js';
import type { StorageSettings } from '../config/schema/storage.js';
import { parseLocation } from '../storage/location.js';
import { openStorage } from '../storage/open.js';
import type { FileStatus, Storage } from '../storage/storage.js';

/** What a path on the command line names. */
export interface Target {
  /** Rooted at the table that holds the path. Outside a table it is the folder itself, or the file's folder. */
  readonly storage: Storage;
  readonly isInTable: boolean;
  /** Below the storage's root. */
  readonly path: string;
  readonly status: FileStatus;
}

/** The path and the folders above it, nearest first. A file system's root is never a table. */
function upwardsFrom(path: string): string[] {
  return path === '/' ? [] : [path, ...upwardsFrom(posix.dirname(path))];
}

/** The caller closes the target's storage. */
export async function locate(settings: StorageSettings, retry: Retry, log: Logger): Promise<Target> {
  const { scheme, authority, path } = parseLocation(settings.path);
  const openAt = (root: string): Promise<Storage> =>
    openStorage({ ...settings, path: `${scheme}://${authority}${root}` }, { log });
  const top = upwardsFrom(path).at(-1) ?? path;
  const probe = await openAt(top);
  try {
    const stat = (each: string): Promise<FileStatus | undefined> =>
      retry('look for the path', () => probe.stat(posix.relative(top, each)));
    const status = await stat(path);
    if (!status) {
      throw new SinkError('USAGE', 'there is no such file or folder', {
        place: settings.path,
        fix: "Name a table's folder, one of its partitions, or a file.",
      });
    }
    const folder = status.isFolder ? path : posix.dirname(path);
    let table: string | undefined;
    for (const each of upwardsFrom(folder)) {
      if (table === undefined && (await stat(joinPath(each, LEDGER_ROOT)))?.isFolder) table = each;
    }
    const root = table ?? folder;
    return { storage: await openAt(root), isInTable: table !== undefined, path: posix.relative(root, path), status };
  } finally {
    await probe.close();
  }
}
