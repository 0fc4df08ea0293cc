import { SinkError } from '../../src/base/errors.js';
import { baseName, parentOf } from '../../src/commit/core/names.js';
import type { FileStatus, Storage, Upload } from '../../src/storage/storage.js';
import type { CallKind, SimProcess } from './process.js';

interface Node {
  modifiedAt: number;
  readonly bytes?: Buffer;
  readonly children?: Set<string>;
}

export interface FileWatcher {
  created(path: string): void;
  renamed(from: string, to: string): void;
  /** Called before the removal. */
  removing(path: string): void;
}

/** HDFS's namespace. Each call is atomic. */
export class FileSystem {
  watcher: FileWatcher | undefined;
  private readonly nodes = new Map<string, Node>([['', { modifiedAt: 0, children: new Set() }]]);

  constructor(private readonly now: () => number) {}

  bytesOf(path: string): Buffer | undefined {
    return this.nodes.get(path)?.bytes;
  }

  namesIn(path: string): string[] {
    return [...(this.nodes.get(path)?.children ?? [])].sort();
  }

  stat(path: string): FileStatus | undefined {
    const node = this.nodes.get(path);
    if (!node) return undefined;
    return {
      name: baseName(path),
      isFolder: !node.bytes,
      length: node.bytes?.length ?? 0,
      modifiedAt: node.modifiedAt,
    };
  }

  list(path: string): FileStatus[] | undefined {
    if (!this.nodes.get(path)?.children) return undefined;
    return this.namesIn(path).map((name) => this.stat(path === '' ? name : `${path}/${name}`) as FileStatus);
  }

  create(path: string, bytes: Buffer): void {
    if (this.nodes.has(path)) throw new SinkError('STORAGE_FAILED', `${path} exists`);
    this.makeFolder(parentOf(path));
    this.link(path, { modifiedAt: this.now(), bytes });
    this.watcher?.created(path);
  }

  makeFolder(path: string): void {
    if (this.nodes.has(path)) return;
    this.makeFolder(parentOf(path));
    this.link(path, { modifiedAt: this.now(), children: new Set() });
  }

  rename(from: string, to: string): boolean {
    const node = this.nodes.get(from);
    if (!node?.bytes || this.nodes.has(to) || !this.nodes.get(parentOf(to))?.children) return false;
    this.unlink(from);
    this.link(to, node);
    this.watcher?.renamed(from, to);
    return true;
  }

  remove(path: string): void {
    if (!this.nodes.has(path)) return;
    this.watcher?.removing(path);
    this.erase(path);
  }

  removeIfEmpty(path: string): void {
    if (this.nodes.get(path)?.children?.size === 0) this.unlink(path);
  }

  /** Removes without telling the watcher, as an outsider does. */
  erase(path: string): void {
    for (const name of this.namesIn(path)) this.erase(`${path}/${name}`);
    this.unlink(path);
  }

  private link(path: string, node: Node): void {
    this.nodes.set(path, node);
    this.parent(path).children?.add(baseName(path));
  }

  private unlink(path: string): void {
    if (this.nodes.delete(path)) this.parent(path).children?.delete(baseName(path));
  }

  private parent(path: string): Node {
    const parent = this.nodes.get(parentOf(path)) as Node;
    parent.modifiedAt = this.now();
    return parent;
  }
}

const unavailable = () => new SinkError('STORAGE_UNAVAILABLE', 'no answer');

/** One process's connection to it. */
export function simStorage(owner: SimProcess, files: FileSystem): Storage {
  const { around } = owner;
  const call = <T>(kind: CallKind, serve: () => T) => owner.call(kind, serve, unavailable);
  const create = (path: string): Upload => {
    const chunks: Uint8Array[] = [];
    let isAborted = false;
    return {
      write: (chunk) => void chunks.push(chunk),
      drain: async () => {},
      abort() {
        isAborted = true;
      },
      async finish() {
        if (isAborted) throw unavailable();
        let bytes = Buffer.concat(chunks);
        if (around.random.chance(around.rates.shortUpload)) {
          around.note('shortUpload', path);
          bytes = bytes.subarray(0, around.random.below(bytes.length));
        }
        await call('upload', () => files.create(path, bytes));
      },
    };
  };
  return {
    uri: 'sim://hdfs/warehouse/events',
    create,
    read: (path, range) =>
      call('read', () =>
        range ? files.bytesOf(path)?.subarray(range.offset, range.offset + range.length) : files.bytesOf(path),
      ),
    stat: (path) => call('look', () => files.stat(path)),
    list: (path) => call('look', () => files.list(path)),
    rename: (from, to) => call('rename', () => files.rename(from, to)),
    makeFolder: (path) => call('look', () => files.makeFolder(path)),
    remove: (path) => call('look', () => files.remove(path)),
    removeIfEmpty: (path) => call('look', () => files.removeIfEmpty(path)),
    close: async () => {},
  };
}
