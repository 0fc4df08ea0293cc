import { posix } from 'node:path';
import { Limiter } from '../../base/async.js';
import type { ClientSettings, Query } from '../hadoop/client-settings.js';
import { byName, under } from '../paths.js';
import type { FileStatus, Storage, Upload } from '../storage.js';
import { QueuedUpload } from '../upload.js';
import type { WebHdfsClient } from './client.js';
import { answerError, jsonOf, refusedWith } from './errors.js';
import type { Answer } from './http.js';
import type { OriginAnswer } from './name-nodes.js';
import { HdfsDestination } from './upload.js';

/** Reads and whole-file uploads in flight. Closing a file often waits 400 ms, so many must overlap. */
const TRANSFERS = 32;

/** A path through a file is missing too, though HDFS reports that as a lack of permission. */
const MISSING = /^(FileNotFound|ParentNotDirectory)Exception|^AccessControlException: .*is not a directory/;
const TARGET_EXISTS = /^FileAlreadyExistsException|^IOException: .*must both be directories/;
const UNKNOWN_OPERATION = /^(IllegalArgument|UnsupportedOperation|QueryParam)Exception/;

interface HdfsStatus {
  pathSuffix: string;
  type: string;
  length: number;
  modificationTime: number;
}

interface Statuses {
  FileStatus: HdfsStatus[];
}

function statusOf(status: HdfsStatus, name: string): FileStatus {
  return { name, isFolder: status.type === 'DIRECTORY', length: status.length, modifiedAt: status.modificationTime };
}

export class WebHdfsStorage implements Storage {
  readonly uri: string;
  private readonly turns = new Limiter(TRANSFERS);
  private hasPagedListing = true;
  /** HttpFS ignores `renameoptions`. Until an answer shows that this server does not, we assume that it does. */
  private hasStrictRename = false;

  constructor(
    private readonly client: WebHdfsClient,
    private readonly root: string,
    private readonly settings: Pick<ClientSettings, 'newFile' | 'newFolder'>,
  ) {
    this.uri = client.placeOf(root);
  }

  create(path: string): Upload {
    return new QueuedUpload(
      new HdfsDestination(this.client, under(this.root, path), this.settings.newFile, this.turns),
    );
  }

  async read(path: string, range?: { offset: number; length: number }): Promise<Buffer | undefined> {
    const absolute = under(this.root, path);
    return this.turns.run(async () => {
      const open = { method: 'GET', path: absolute, query: { op: 'OPEN', ...range }, isRepeatable: true } as const;
      const answer = await this.client.transfer(open, {}, (exchange) => exchange.end());
      // Any web server says 200. Only file data comes with this type.
      if (answer.status === 200 && /octet-stream/.test(answer.headers['content-type'] ?? '')) return answer.body;
      if (refusedWith(answer, MISSING)) return undefined;
      // Each server has its own error for a range past the end, and HttpFS's says nothing.
      const status = range && (await this.stat(path));
      if (status && !status.isFolder && range.offset >= status.length) return Buffer.alloc(0);
      throw this.client.transferError(answer, absolute);
    });
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    const answer = await this.get(path, { op: 'GETFILESTATUS' });
    if (refusedWith(answer, MISSING)) return undefined;
    return statusOf(this.field<HdfsStatus>(answer, 'FileStatus', path), posix.basename(under(this.root, path)));
  }

  async list(path: string): Promise<FileStatus[] | undefined> {
    const children: FileStatus[] = [];
    for (let hasMore = true; hasMore; ) {
      const page = await this.listPage(path, children.at(-1)?.name);
      // A file lists itself, with no name.
      if (page === undefined || page.statuses[0]?.pathSuffix === '') return undefined;
      for (const status of page.statuses) children.push(statusOf(status, status.pathSuffix));
      hasMore = page.hasMore && page.statuses.length > 0;
    }
    return children.sort(byName);
  }

  async rename(from: string, to: string): Promise<boolean> {
    // The plain rename puts the source inside a target folder, and calls a rename onto itself a success.
    if (!this.hasStrictRename && (await this.stat(to)) !== undefined) return false;
    const query = { op: 'RENAME', destination: under(this.root, to), renameoptions: 'NONE' };
    const answer = await this.client.call({ method: 'PUT', path: under(this.root, from), query });
    if (refusedWith(answer, MISSING) || refusedWith(answer, TARGET_EXISTS)) return false;
    this.hasStrictRename = answer.status === 200 && answer.body.length === 0;
    return this.hasStrictRename || this.field<boolean>(answer, 'boolean', from);
  }

  async makeFolder(path: string): Promise<void> {
    const query = { op: 'MKDIRS', ...this.settings.newFolder };
    this.field(await this.client.call({ method: 'PUT', path: under(this.root, path), query }), 'boolean', path);
  }

  remove(path: string): Promise<void> {
    return this.delete(path, true);
  }

  async removeIfEmpty(path: string): Promise<void> {
    // The same request would delete a file.
    if ((await this.stat(path))?.isFolder) await this.delete(path, false);
  }

  async close(): Promise<void> {
    this.client.close();
  }

  private async delete(path: string, recursive: boolean): Promise<void> {
    const query = { op: 'DELETE', recursive };
    const answer = await this.client.call({ method: 'DELETE', path: under(this.root, path), query });
    if (refusedWith(answer, MISSING) || refusedWith(answer, /^PathIsNotEmpty|^IOException: .*is non empty/)) return;
    this.field(answer, 'boolean', path);
  }

  private async listPage(
    path: string,
    startAfter: string | undefined,
  ): Promise<{ statuses: HdfsStatus[]; hasMore: boolean } | undefined> {
    const isPaged = this.hasPagedListing;
    const answer = await this.get(path, isPaged ? { op: 'LISTSTATUS_BATCH', startAfter } : { op: 'LISTSTATUS' });
    if (refusedWith(answer, MISSING)) return undefined;
    if (!isPaged) return { statuses: this.field<Statuses>(answer, 'FileStatuses', path).FileStatus, hasMore: false };
    if (startAfter === undefined && refusedWith(answer, UNKNOWN_OPERATION)) {
      this.hasPagedListing = false;
      return this.listPage(path, undefined);
    }
    type Listing = { partialListing: { FileStatuses: Statuses }; remainingEntries: number };
    const listing = this.field<Listing>(answer, 'DirectoryListing', path);
    return { statuses: listing.partialListing.FileStatuses.FileStatus, hasMore: listing.remainingEntries > 0 };
  }

  private get(path: string, query: Query): Promise<OriginAnswer> {
    return this.client.call({ method: 'GET', path: under(this.root, path), query, isRepeatable: true });
  }

  /** A field of a successful answer. Any other answer is thrown. */
  private field<T>(answer: Answer, name: string, path: string): T {
    const value = answer.status === 200 ? jsonOf(answer)?.[name] : undefined;
    if (value === undefined) throw answerError(answer, this.client.placeOf(under(this.root, path)));
    return value as T;
  }
}
