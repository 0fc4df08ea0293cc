import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { messageOf } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';

const CONNECT_MS = 2000;
const COMMAND_MS = 1000;
const LONGEST_RECONNECT_MS = 2000;

type RedisSettings = NonNullable<Connector['redis']>;

/** The braces put all of a connector's keys in one Redis Cluster slot. */
export function keyPrefix(connector: string, tableUri: string): string {
  return `khs:{${connector}-${createHash('sha256').update(tableUri).digest('hex').slice(0, 8)}}`;
}

/** A connection whose commands fail at once while Redis is away. It reconnects by itself. */
export async function connectRedis(settings: RedisSettings, log: Logger): Promise<Redis> {
  const redis = new Redis(settings, {
    connectTimeout: CONNECT_MS,
    commandTimeout: COMMAND_MS,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    retryStrategy: reconnectDelay,
  });
  let isAway = false;
  redis.on('error', (error: unknown) => {
    if (!isAway) log.warn('Redis is away; going on without it, which is slower but safe', { error: reasonOf(error) });
    isAway = true;
  });
  redis.on('ready', () => {
    if (isAway) log.info('Redis is back');
    isAway = false;
  });
  await once(redis, 'ready', { signal: AbortSignal.timeout(CONNECT_MS) }).catch(() => {});
  return redis;
}

/** A connection whose commands wait for Redis to return, as BullMQ's workers need. */
export function connectPatientRedis(settings: RedisSettings): Redis {
  return new Redis(settings, { maxRetriesPerRequest: null, retryStrategy: reconnectDelay }).on('error', () => {});
}

function reconnectDelay(tries: number): number {
  return Math.min(100 * tries, LONGEST_RECONNECT_MS);
}

/** A host with several addresses fails with an error that has a code but no message. */
function reasonOf(error: unknown): string {
  return messageOf(error) || String((error as NodeJS.ErrnoException).code);
}
