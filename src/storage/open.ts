import type { Logger } from '../base/runtime.js';
import type { StorageSettings } from '../config/schema/storage.js';
import { parseLocation } from './location.js';
import type { Storage } from './storage.js';

export interface StorageOptions {
  log: Logger;
  /**
   * On the local disk, takes the table's lock until `close`, or throws STORAGE_LOCKED. Only the holder may rename or
   * remove, and only on this thread. HDFS needs no lock.
   */
  exclusive?: boolean;
}

/** Checks the settings and reads the files that they name. It makes no request yet. */
export async function openStorage(settings: StorageSettings, options: StorageOptions): Promise<Storage> {
  const location = parseLocation(settings.path);
  if (location.scheme === 'file') {
    const { openLocal } = await import('./local/storage.js');
    return openLocal(location.path, options.exclusive === true);
  }
  const { openWebHdfs } = await import('./webhdfs/open.js');
  return openWebHdfs(location, settings, options.log);
}
