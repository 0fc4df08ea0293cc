import { mapLimited } from '../base/async.js';
import type { Retry } from '../base/retry.js';
import type { FileStatus, Storage } from '../storage/storage.js';
import { isHidden, joinPath } from './core/names.js';

const SIDE_BY_SIDE = 16;

export interface FoundFile extends FileStatus {
  readonly path: string;
  readonly folder: string;
}

/** Every file below `root`, hidden ones too, without entering hidden folders. */
export async function* walkFiles(storage: Storage, retry: Retry, root = ''): AsyncGenerator<FoundFile> {
  const waiting = [root];
  while (waiting.length > 0) {
    const folders = waiting.splice(0, SIDE_BY_SIDE);
    const listings = await mapLimited(folders, SIDE_BY_SIDE, (folder) =>
      retry('list the table', () => storage.list(folder)),
    );
    for (const [index, folder] of folders.entries()) {
      for (const status of listings[index] ?? []) {
        const path = joinPath(folder, status.name);
        if (!status.isFolder) yield { ...status, path, folder };
        else if (!isHidden(status.name)) waiting.push(path);
      }
    }
  }
}
