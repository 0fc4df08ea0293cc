import { SinkError } from '../../base/errors.js';
import { badPath, type Location } from '../location.js';
import type { HadoopKeys } from './site-files.js';

type Protocol = 'http' | 'https';

/** Hadoop 3's, then Hadoop 2's. */
const DEFAULT_PORTS: Record<Protocol, number[]> = { http: [9870, 50070], https: [9871, 50470] };

function listOf(text = ''): string[] {
  return text.split(/[\s,]+/).filter((item) => item !== '');
}

function splitAddress(address = ''): { host: string; port: string | undefined } {
  const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(address.replace(/^\w+:\/\//, '').replace(/\/.*/, '')) ?? [];
  return { host, port };
}

/** The origins of one NameNode, whose keys end in `suffix`. `knownHost` stands in for an address such as 0.0.0.0. */
function originsOf(protocol: Protocol, keys: HadoopKeys, suffix: string, knownHost?: string): string[] {
  const web = splitAddress(keys[`dfs.namenode.${protocol}-address${suffix}`]);
  const isNamed = web.host !== '' && web.host !== '0.0.0.0';
  const host = isNamed ? web.host : (knownHost ?? splitAddress(keys[`dfs.namenode.rpc-address${suffix}`]).host);
  if (host === '') {
    throw new SinkError('CONFIG_INVALID', `dfs.namenode.rpc-address${suffix} is not set`, {
      place: 'sink.hadoopConfig',
      fix: `Set it or dfs.namenode.${protocol}-address${suffix}, or list the NameNodes in sink.webhdfs.`,
    });
  }
  return (web.port ? [web.port] : DEFAULT_PORTS[protocol]).map((port) => `${protocol}://${host}:${port}`);
}

/** The key suffixes of each nameservice's NameNodes. */
function nameservicesOf(keys: HadoopKeys): Map<string, string[]> {
  const withHa = Object.keys(keys).flatMap((key) => /^dfs\.ha\.namenodes\.(.+)/.exec(key)?.[1] ?? []);
  return new Map(
    [...listOf(keys['dfs.nameservices']), ...withHa].map((name) => {
      const ids = listOf(keys[`dfs.ha.namenodes.${name}`]);
      return [name, ids.length > 0 ? ids.map((id) => `.${name}.${id}`) : [`.${name}`]];
    }),
  );
}

function isSameNameNode(a: string | undefined, b: string): boolean {
  const [first, second] = [splitAddress(a), splitAddress(b)];
  return first.host === second.host && (first.port ?? '8020') === (second.port ?? '8020');
}

/** The `sink.webhdfs` setting as origins. */
export function parseOrigins(text: string): string[] {
  const origins = listOf(text).map((item) => {
    const address = item.replace(/^webhdfs:/, 'http:').replace(/^swebhdfs:/, 'https:');
    const [, protocol = 'http', rest] = /^(?:(https?):\/\/)?([^/@]+)(?:\/webhdfs\/v1)?\/?$/.exec(address) ?? [];
    return rest !== undefined && URL.canParse(`${protocol}://${rest}`) ? `${protocol}://${rest}` : '';
  });
  if (origins.length > 0 && !origins.includes('')) return origins;
  throw new SinkError('CONFIG_INVALID', 'This is not a list of WebHDFS addresses', {
    place: 'sink.webhdfs',
    fix: 'Write it as http://nn1:9870,http://nn2:9870, with no user or path.',
  });
}

/** The WebHDFS origins, such as `http://nn1:9870`, that may serve a location, in the order to try them. */
export function nameNodeOrigins(location: Location, keys: HadoopKeys, hasTls: boolean): string[] {
  const defaultFs = keys['fs.defaultFS'] ?? keys['fs.default.name'];
  const authority = location.authority || /^hdfs:\/\/([^/]+)/.exec(defaultFs ?? '')?.[1];
  if (authority === undefined) {
    throw badPath(
      'The path names no NameNode, and fs.defaultFS is not an hdfs:// address',
      'Write hdfs://namenode:8020/folder, or set HADOOP_CONF_DIR or sink.webhdfs.',
    );
  }
  const isRpc = location.scheme === 'hdfs' || location.authority === '';
  const prefersTls = hasTls || keys['dfs.http.policy']?.toUpperCase() === 'HTTPS_ONLY';
  const protocol = location.scheme === 'swebhdfs' || (location.scheme === 'hdfs' && prefersTls) ? 'https' : 'http';
  const { host, port } = splitAddress(authority);
  if (!isRpc && port !== undefined) return [`${protocol}://${authority}`];

  const nameservices = nameservicesOf(keys);
  const namesThisNode = (suffix: string): boolean =>
    isSameNameNode(keys[`dfs.namenode.rpc-address${suffix}`], authority);
  const suffixes = nameservices.get(host) ?? [...nameservices.values()].find((all) => all.some(namesThisNode));
  if (suffixes) return suffixes.flatMap((suffix) => originsOf(protocol, keys, suffix));

  // Site files of another cluster must not send our files there.
  const described = keys['dfs.namenode.rpc-address'] ?? defaultFs;
  const applies = described === undefined || isSameNameNode(described, authority);
  return originsOf(protocol, applies ? keys : {}, '', host);
}
