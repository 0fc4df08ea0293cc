import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Cluster, Redis, RedisOptions } from 'ioredis';
import { loadPemTls } from '../auth/pem-tls.js';
import type { RedisSettings } from '../config/schema/redis.js';
import { ioredis } from './packages.js';

export type RedisClient = Redis | Cluster;

const DEFAULT_PORT = 6379;
const LONGEST_RECONNECT_MS = 2000;
/** A quiet connection to a host that has died is found out after about this long. */
const KEEP_ALIVE_MS = 15_000;

type Section = Exclude<RedisSettings, string>;
type Options = Omit<RedisOptions, 'replyMapping' | 'tls'> & { tls?: ConnectionOptions };

function reconnectDelay(tries: number): number {
  return Math.min(100 * tries, LONGEST_RECONNECT_MS);
}

function nodeOf(address: string): { host: string; port: number } {
  const colon = address.lastIndexOf(':');
  return { host: address.slice(0, colon).replace(/^\[|\]$/g, ''), port: Number(address.slice(colon + 1)) };
}

/** A `%` that starts no escape is taken as it is. */
function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** Keys beside the URL win over its parts. */
function serverOptions(section: Section): Options {
  const url = section.url === undefined ? undefined : new URL(section.url);
  const node = url && nodeOf(`${url.hostname}:${url.port || DEFAULT_PORT}`);
  const tls = section.tls ?? url?.protocol === 'rediss:';
  const servername = node && !isIP(node.host) ? node.host : undefined;
  return {
    ...node,
    username: section.username || decoded(url?.username ?? ''),
    password: section.password || decoded(url?.password ?? ''),
    db: section.database ?? Number(url?.pathname.slice(1) ?? 0),
    tls: tls ? { ...loadPemTls(tls === true ? {} : tls, 'redis.tls'), servername } : undefined,
    // Older servers and proxies know no other.
    protocol: 2,
    keepAlive: KEEP_ALIVE_MS,
    // A server that hangs must not hold up our exit.
    disconnectTimeout: 100,
  };
}

/** Where the settings point, for messages. It holds no secret. */
export function placeOf(settings: RedisSettings): string {
  const { url, sentinel, cluster }: Section = typeof settings === 'string' ? { url: settings } : settings;
  return `Redis at ${url === undefined ? (sentinel?.nodes ?? cluster)?.join(', ') : new URL(url).host}`;
}

/** Starts to connect, and reconnects for ever. `manner` says how its commands wait. */
export function createClient(settings: RedisSettings, manner: Options): RedisClient {
  const section: Section = typeof settings === 'string' ? { url: settings } : settings;
  const { sentinel, cluster } = section;
  const options = { ...serverOptions(section), ...manner };
  if (cluster) {
    const { enableOfflineQueue = true, ...redisOptions } = options;
    return new (ioredis().Cluster)(cluster.map(nodeOf), {
      redisOptions,
      enableOfflineQueue,
      clusterRetryStrategy: reconnectDelay,
      // A certificate names the host, and not its address.
      dnsLookup: (host, done) => done(null, host),
    });
  }
  const single: Options = {
    ...options,
    retryStrategy: reconnectDelay,
    // A master that has become a replica: its name, or the Sentinels, now lead elsewhere.
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
    ...(sentinel && {
      sentinels: sentinel.nodes.map(nodeOf),
      name: sentinel.master,
      sentinelUsername: sentinel.username,
      sentinelPassword: sentinel.password,
      sentinelTLS: options.tls,
      enableTLSForSentinelMode: options.tls !== undefined,
      sentinelRetryStrategy: reconnectDelay,
      sentinelCommandTimeout: LONGEST_RECONNECT_MS,
      failoverDetector: true,
    }),
  };
  return new (ioredis().Redis)(single);
}
