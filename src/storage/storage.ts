export interface FileStatus {
  /** The last segment of the path. */
  readonly name: string;
  readonly isFolder: boolean;
  readonly length: number;
  /** Epoch milliseconds, by the server's clock. */
  readonly modifiedAt: number;
}

/** A file being written. After any failure its name is abandoned: a short file may be left under it. */
export interface Upload {
  /** Takes the chunk, which the caller must not change afterwards. A failure shows at `drain` or `finish`. */
  write(chunk: Uint8Array): void;
  /** Resolves when the chunks written so far have left our memory. */
  drain(): Promise<void>;
  /** Resolves when the file is closed and durable. The caller still confirms the length with `stat`. */
  finish(): Promise<void>;
  abort(): void;
}

/**
 * The files under one root, usually a table's folder. Paths are relative to it, joined by `/`; `''` is the root.
 *
 * A call never sends again a changing request that may have reached the server. When the outcome is unknown it throws
 * STORAGE_UNAVAILABLE, and the request may still take effect later. Retrying is the commit protocol's business.
 */
export interface Storage {
  /** The root, for messages. It holds no secret. */
  readonly uri: string;
  /** Makes missing parents. Fails if the file exists. */
  create(path: string): Upload;
  /** The file, or `length` bytes of it from `offset`. Undefined if it is missing. */
  read(path: string, range?: { offset: number; length: number }): Promise<Buffer | undefined>;
  stat(path: string): Promise<FileStatus | undefined>;
  /** A folder's children, sorted by name. Undefined if it is missing. */
  list(path: string): Promise<FileStatus[] | undefined>;
  /** Atomic. False, with nothing changed, if the source or the target's parent is missing or the target exists. */
  rename(from: string, to: string): Promise<boolean>;
  /** Makes missing parents too. Succeeds if the folder exists. */
  makeFolder(path: string): Promise<void>;
  /** Removes a file, or a folder with all in it. Succeeds if it is missing. */
  remove(path: string): Promise<void>;
  /** Removes a folder only if it is empty, atomically. Does nothing otherwise. */
  removeIfEmpty(path: string): Promise<void>;
  close(): Promise<void>;
}
