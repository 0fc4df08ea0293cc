import type { Connector } from '../config/schema/connector.js';
import { parseLocation, tableLocation } from '../storage/location.js';

const DEFAULT_RPC_PORT = /:8020$/;

type Sink = Connector['sink'];

/** Hive keeps a location as Hadoop prints it, with nothing escaped. */
function partsOf(location: string): { scheme: string; authority: string; path: string } {
  const [, scheme = '', authority = '', path] = /^(?:([a-z][\w+.-]*):)?(?:\/\/([^/]*))?(.*)$/is.exec(location) ?? [];
  return {
    scheme: scheme.toLowerCase(),
    authority: authority.toLowerCase().replace(DEFAULT_RPC_PORT, ''),
    path: path.replace(/\/+/g, '/').replace(/\/$/, ''),
  };
}

const hostOf = (authority: string): string => authority.toLowerCase().replace(/:\d+$/, '');

/** Undefined when only a WebHDFS address is known. */
export function knownLocation(sink: Sink): string | undefined {
  return sink.metastore?.location?.replace(/\/+$/, '') ?? tableLocation(sink).uri;
}

/**
 * The location of a new table. A database on the same NameNode gives away its RPC address. Failing that the WebHDFS
 * address serves, since a bare path would be taken to be on the metastore's own file system, whichever that is.
 */
export function newLocation(sink: Sink, databaseLocation: string): string {
  const known = knownLocation(sink);
  if (known) return known;
  const { scheme, authority, path } = parseLocation(sink.path);
  const [fileSystem, rpc] = /^hdfs:\/\/([^/]+)/.exec(databaseLocation) ?? [];
  if (rpc && (authority === '' || hostOf(rpc) === hostOf(authority))) return fileSystem + path;
  return `${scheme}://${authority}${path}`;
}

export function isOurLocation(location: string, sink: Sink): boolean {
  const theirs = partsOf(location);
  const known = knownLocation(sink);
  if (known) return JSON.stringify(theirs) === JSON.stringify(partsOf(known));
  return /^(hdfs|s?webhdfs|viewfs)$/.test(theirs.scheme) && theirs.path === tableLocation(sink).path;
}

/** A partition's folder within its table's, or undefined if it lies elsewhere. Hive may respell the authority. */
export function folderWithin(tableAt: string, partitionAt: string): string | undefined {
  const [table, partition] = [partsOf(tableAt), partsOf(partitionAt)];
  const isWithin = table.scheme === partition.scheme && partition.path.startsWith(`${table.path}/`);
  return isWithin ? partition.path.slice(table.path.length + 1) : undefined;
}
