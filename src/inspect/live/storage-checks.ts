import { existsSync } from 'node:fs';
import { mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { mapLimited } from '../../base/async.js';
import { describeError, messageOf, SinkError } from '../../base/errors.js';
import type { Runtime } from '../../base/runtime.js';
import { uploadWhole } from '../../commit/confirm.js';
import type { StorageSettings } from '../../config/schema/storage.js';
import { parseLocation } from '../../storage/location.js';
import { openStorage } from '../../storage/open.js';
import type { Storage } from '../../storage/storage.js';
import { type Check, check, checkInTurn } from './check.js';

/** The NameNode picks a DataNode at random for each file, so several files meet several of them. */
const TEST_FILES = 8;
const PROBE_PREFIX = '.validate-';
const CONTENT = Buffer.from('Written by `kafka-hdfs-sink validate`. It is safe to delete.\n');

/** Does what a commit does, in a hidden folder, and takes away all that it made. */
export async function checkStorage(settings: StorageSettings, runtime: Runtime): Promise<Check[]> {
  const { scheme, path } = parseLocation(settings.path);
  if (scheme === 'file') return [await check('local disk', () => tryLocalDisk(path))];
  const probe = new HdfsProbe(settings, runtime);
  return checkInTurn({
    NameNode: () => probe.reach(),
    'HDFS write': () => probe.makeFolder(),
    DataNodes: () => probe.transfer(),
    'HDFS rename': () => probe.rename(),
  }).finally(() => probe.cleanUp());
}

/** It takes no lock, so it can run beside a job. */
async function tryLocalDisk(path: string): Promise<string> {
  let nearest = path;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  let folder: string | undefined;
  try {
    folder = await mkdtemp(join(nearest, PROBE_PREFIX));
    await writeFile(join(folder, 'written'), CONTENT);
    await rename(join(folder, 'written'), join(folder, 'renamed'));
    return `wrote and renamed a file in ${nearest}`;
  } catch (error) {
    throw new SinkError('STORAGE_FAILED', `cannot write here (${messageOf(error)})`, {
      place: nearest,
      fix: 'Set sink.path to a folder that this user may write, on a disk with free space.',
    });
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}

class HdfsProbe {
  private readonly folder: string;
  /** The table's folder, then its parents up to the first that exists. */
  private readonly levels: { storage: Storage; existed: boolean }[] = [];
  private hasWritten = false;

  constructor(
    private readonly settings: StorageSettings,
    private readonly runtime: Runtime,
  ) {
    this.folder = `${PROBE_PREFIX}${runtime.uniqueId()}`;
  }

  private get storage(): Storage {
    return this.levels[0].storage;
  }

  async reach(): Promise<string> {
    const { scheme, authority, path } = parseLocation(this.settings.path);
    for (let at = path; at !== '/' && !this.levels.at(-1)?.existed; at = posix.dirname(at)) {
      const storage = await openStorage({ ...this.settings, path: `${scheme}://${authority}${at}` }, this.runtime);
      const level = { storage, existed: true };
      this.levels.push(level);
      const found = await storage.stat('');
      level.existed = found !== undefined;
      if (found?.isFolder === false) {
        const details = { place: storage.uri, fix: 'Set sink.path to a folder.' };
        throw new SinkError('REFUSED', 'this is a file, not a folder', details);
      }
    }
    return `${this.storage.uri} ${this.levels[0].existed ? 'exists' : 'will be made'}`;
  }

  async makeFolder(): Promise<string> {
    await this.storage.makeFolder(this.folder);
    this.hasWritten = true;
    return 'made a folder';
  }

  async transfer(): Promise<string> {
    const paths = Array.from({ length: TEST_FILES }, (_, index) => `${this.folder}/${index}`);
    await mapLimited(paths, TEST_FILES, async (path) => {
      await uploadWhole(this.storage, path, [CONTENT]);
      if (!(await this.storage.read(path))?.equals(CONTENT))
        throw this.misbehaved('a file came back changed', 'Check any proxy or gateway in front of HDFS.');
    });
    return `wrote ${TEST_FILES} files and read them back`;
  }

  async rename(): Promise<string> {
    const [first, second, renamed] = ['0', '1', 'renamed'].map((name) => `${this.folder}/${name}`);
    if (!(await this.storage.rename(first, renamed)))
      throw this.misbehaved('a rename was refused', "Look for the reason in the NameNode's log.");
    if (await this.storage.rename(second, renamed))
      throw this.misbehaved(
        'a rename replaced a file, so commits would not be safe',
        'Point sink.path at HDFS itself.',
      );
    return 'renames, and never onto another file';
  }

  async cleanUp(): Promise<void> {
    try {
      if (!this.hasWritten) return;
      await this.storage.remove(this.folder);
      for (const { storage, existed } of this.levels) if (!existed) await storage.removeIfEmpty('');
    } catch (error) {
      const folder = `${this.storage.uri}/${this.folder}`;
      this.runtime.log.warn('Cannot delete the test folder; it is safe to delete', {
        folder,
        error: describeError(error),
      });
    } finally {
      await Promise.all(this.levels.map(({ storage }) => storage.close()));
    }
  }

  private misbehaved(message: string, fix: string): SinkError {
    return new SinkError('STORAGE_FAILED', message, { place: this.storage.uri, fix });
  }
}
