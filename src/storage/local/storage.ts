import { randomBytes } from 'node:crypto';
import { lstatSync, renameSync } from 'node:fs';
import { open, readdir, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { byName, under } from '../paths.js';
import type { FileStatus, Storage, Upload } from '../storage.js';
import { QueuedUpload } from '../upload.js';
import { FileDestination, makeFolders, syncFolder } from './durable.js';
import { diskError, hasErrno, isMissing } from './errors.js';
import { LOCK_PREFIX, lockFolder, type Unlock } from './lock.js';

const TRASH_PREFIX = '.removing-';

function removeTree(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Gives undefined if the path turns out to be missing. */
async function ifPresent<T>(path: string, action: (path: string) => Promise<T>): Promise<T | undefined> {
  try {
    return await action(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw diskError(error, path);
  }
}

function statusOf(path: string): Promise<FileStatus | undefined> {
  return ifPresent(path, async () => {
    const stats = await stat(path);
    const isFolder = stats.isDirectory();
    return { name: basename(path), isFolder, length: isFolder ? 0 : stats.size, modifiedAt: Math.floor(stats.mtimeMs) };
  });
}

class LocalStorage implements Storage {
  readonly uri: string;

  constructor(
    private readonly root: string,
    readonly close: Unlock,
  ) {
    this.uri = `file://${root}`;
  }

  create(path: string): Upload {
    return new QueuedUpload(new FileDestination(under(this.root, path)));
  }

  async read(path: string, range?: { offset: number; length: number }): Promise<Buffer | undefined> {
    return ifPresent(under(this.root, path), async (absolute) => {
      const file = await open(absolute, 'r');
      try {
        const stats = await file.stat();
        if (stats.isDirectory()) return undefined;
        const { offset, length } = range ?? { offset: 0, length: stats.size };
        const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, stats.size - offset)));
        let filled = 0;
        while (filled < bytes.length) {
          const wanted = Math.min(bytes.length - filled, 2 ** 30);
          const { bytesRead } = await file.read(bytes, filled, wanted, offset + filled);
          if (bytesRead === 0) break;
          filled += bytesRead;
        }
        return bytes.subarray(0, filled);
      } finally {
        await file.close();
      }
    });
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    return statusOf(under(this.root, path));
  }

  async list(path: string): Promise<FileStatus[] | undefined> {
    return ifPresent(under(this.root, path), async (folder) => {
      const isOurs = (name: string): boolean => name.startsWith(LOCK_PREFIX) || name.startsWith(TRASH_PREFIX);
      const names = (await readdir(folder)).filter((name) => path !== '' || !isOurs(name));
      const children = await Promise.all(names.map((name) => statusOf(join(folder, name))));
      return children.filter((child) => child !== undefined).sort(byName);
    });
  }

  async rename(from: string, to: string): Promise<boolean> {
    const source = under(this.root, from);
    const renamed = await ifPresent(under(this.root, to), async (target) => {
      // POSIX would overwrite. Nothing of ours can come between two synchronous calls, and the lock keeps others out.
      if (lstatSync(target, { throwIfNoEntry: false }) !== undefined) return false;
      renameSync(source, target);
      await syncFolder(dirname(target));
      await syncFolder(dirname(source));
      return true;
    });
    return renamed === true;
  }

  async makeFolder(path: string): Promise<void> {
    const folder = under(this.root, path);
    await makeFolders(folder).catch((error) => Promise.reject(diskError(error, folder)));
  }

  async remove(path: string): Promise<void> {
    await ifPresent(under(this.root, path), async (target) => {
      if (path === '') return removeTree(target);
      // A folder must go all at once, as on HDFS: a late rename into a half-deleted ledger page would succeed.
      const trash = join(this.root, `${TRASH_PREFIX}${randomBytes(8).toString('hex')}`);
      renameSync(target, trash);
      await syncFolder(dirname(target));
      await removeTree(trash);
    });
  }

  async removeIfEmpty(path: string): Promise<void> {
    await ifPresent(under(this.root, path), (folder) =>
      rmdir(folder).catch((error) => (hasErrno(error, 'ENOTEMPTY', 'EEXIST') ? undefined : Promise.reject(error))),
    );
  }
}

export async function openLocal(root: string, exclusive: boolean): Promise<Storage> {
  if (!exclusive) return new LocalStorage(root, async () => {});
  let unlock: Unlock | undefined;
  try {
    await makeFolders(root);
    unlock = await lockFolder(root);
    const leftOver = (await readdir(root)).filter((name) => name.startsWith(TRASH_PREFIX));
    await Promise.all(leftOver.map((name) => removeTree(join(root, name))));
    return new LocalStorage(root, unlock);
  } catch (error) {
    await unlock?.();
    throw diskError(error, root);
  }
}
