import { posix, resolve } from 'node:path';
import { SinkError } from '../base/errors.js';
import type { StorageSettings } from '../config/schema/storage.js';

const SCHEMES = ['file', 'hdfs', 'webhdfs', 'swebhdfs'] as const;

export interface Location {
  readonly scheme: (typeof SCHEMES)[number];
  /** `host:port` or a nameservice. Empty for the local disk and for Hadoop's default file system. */
  readonly authority: string;
  /** Absolute, with no slash at its end. */
  readonly path: string;
}

export function badPath(cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place: 'sink.path', fix });
}

/** As in Hadoop, the path is taken as it is written: `%20` is three characters of a name. */
export function parseLocation(text: string): Location {
  const match = /^([a-z][a-z0-9+.-]+):(?:\/\/([^/]*)|(?=\/))(.*)$/is.exec(text);
  if (!match) {
    if (text.trim() === '') throw badPath('The path is empty', "Name the table's folder.");
    return { scheme: 'file', authority: '', path: resolve(text) };
  }
  const [, typed, authority = '', rest] = match;
  const scheme = SCHEMES.find((known) => known === typed.toLowerCase());
  if (scheme === undefined) {
    const fix = /^https?$/i.test(typed)
      ? 'Write webhdfs://host:port/folder for http, or swebhdfs:// for https, with no /webhdfs/v1.'
      : 'Use webhdfs://, swebhdfs://, hdfs://, file:// or a plain path.';
    throw badPath(`${typed}:// is not a file system that this sink writes`, fix);
  }
  const path = posix.resolve('/', rest);
  if (scheme === 'file') {
    if (authority === '' || authority === 'localhost') return { scheme, authority: '', path };
    throw badPath('A file:// path cannot name a host', 'Write three slashes, as in file:///data/orders.');
  }
  if (authority.includes('@')) throw badPath('The path holds a user name', 'Remove it, and set sink.user.');
  if (authority !== '' && !URL.canParse(`hdfs://${authority}`)) {
    throw badPath(`"${authority}" is not a host and port`, `Write it as ${scheme}://namenode:9870/folder.`);
  }
  if (path === '/') {
    throw badPath('The path names no folder', `Add the table's, as in ${scheme}://${authority}/warehouse/orders.`);
  }
  if (path.includes(':')) throw badPath('HDFS allows no colon in a folder name', 'Choose another name.');
  return { scheme, authority, path };
}

export interface TableLocation {
  /** What Hive should store. Undefined when only a WebHDFS address is known: give Hive `path`, and it adds its own. */
  readonly uri: string | undefined;
  /** Absolute, inside the file system. */
  readonly path: string;
}

/** It reads no site file, so of Hadoop's keys it sees only `sink.hadoopConfig`. */
export function tableLocation(settings: Pick<StorageSettings, 'path' | 'hadoopConfig'>): TableLocation {
  const { scheme, authority, path } = parseLocation(settings.path);
  if (scheme === 'file') return { uri: `file:${path}`, path };
  const keys = settings.hadoopConfig ?? {};
  const isRpcName = authority !== '' && (scheme === 'hdfs' || `dfs.ha.namenodes.${authority}` in keys);
  const fileSystem = isRpcName ? `hdfs://${authority}` : /^hdfs:\/\/[^/]+/.exec(keys['fs.defaultFS'] ?? '')?.[0];
  return { uri: fileSystem && `${fileSystem}${path}`, path };
}
