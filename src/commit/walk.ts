import { mapLimited } from '../base/async.js';
import type { Retry } from '../base/retry.js';
import type { FileStatus, Storage } from '../storage/storage.js';
import { isHidden, joinPath } from './core/names.js';

const SIDE_BY_SIDE = 16;

export interface FoundFile extends FileStatus {
  readonly path: string;
  readonly folder: string;
}

/** `root` and every folder below it, without entering hidden ones. */
export async function* walkFolders(
  storage: Storage,
  retry: Retry,
  root = '',
): AsyncGenerator<{ folder: string; children: FileStatus[] }> {
  const waiting = [root];
  while (waiting.length > 0) {
    const folders = waiting.splice(0, SIDE_BY_SIDE);
    const listings = await mapLimited(folders, SIDE_BY_SIDE, (folder) =>
      retry('list the table', () => storage.list(folder)),
    );
    for (const [index, folder] of folders.entries()) {
      const children = listings[index] ?? [];
      yield { folder, children };
      for (const { name, isFolder } of children) if (isFolder && !isHidden(name)) waiting.push(joinPath(folder, name));
    }
  }
}

/** Every file in those folders, hidden ones too. */
export async function* walkFiles(storage: Storage, retry: Retry, root = ''): AsyncGenerator<FoundFile> {
  for await (const { folder, children } of walkFolders(storage, retry, root)) {
    for (const status of children)
      if (!status.isFolder) yield { ...status, path: joinPath(folder, status.name), folder };
  }
}
