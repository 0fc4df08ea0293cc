import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { describeError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { RedisSettings } from '../config/schema/redis.js';
import { createClient, placeOf, type RedisClient } from './client.js';
import { GOING_ON, redisError } from './errors.js';

const CONNECT_MS = 2000;
const COMMAND_MS = 1000;
const CHECK_MS = 10_000;

const IMPATIENT = {
  connectTimeout: CONNECT_MS,
  commandTimeout: COMMAND_MS,
  // A server that hangs is dropped, so that the Sentinels are asked again.
  socketTimeout: 5 * COMMAND_MS,
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
};

/** The braces put all of a connector's keys in one Redis Cluster slot. */
export function keyPrefix(connector: string, tableUri: string): string {
  return `khs:{${connector}-${createHash('sha256').update(tableUri).digest('hex').slice(0, 8)}}`;
}

/** Rejects at the first failure to connect. */
async function whenReady(redis: RedisClient, ms: number): Promise<void> {
  const signal = AbortSignal.timeout(ms);
  await once(redis, 'ready', { signal }).catch((error) => {
    throw signal.aborted ? new Error(`no answer for ${ms / 1000} s`) : error;
  });
}

/** A connection whose commands fail at once while Redis is away. It reconnects by itself, and warns once an outage. */
export async function connectRedis(settings: RedisSettings, log: Logger): Promise<RedisClient> {
  const redis = createClient(settings, IMPATIENT);
  let isAway = false;
  const onAway = (error: unknown): void => {
    if (!isAway) log.warn(GOING_ON, { error: describeError(redisError(error, placeOf(settings))) });
    isAway = true;
  };
  redis.on('error', onAway);
  redis.on('ready', () => {
    if (isAway) log.info('Redis is back');
    isAway = false;
  });
  await whenReady(redis, CONNECT_MS).catch(onAway);
  return redis;
}

/** A connection whose commands wait for Redis to return, as BullMQ's workers need. */
export function connectPatientRedis(settings: RedisSettings): RedisClient {
  const redis = createClient(settings, { maxRetriesPerRequest: null });
  redis.on('error', () => {});
  return redis;
}

/** Logs in and writes a short-lived key with a script, as a job does. Throws a SinkError that says what to change. */
export async function checkRedis(settings: RedisSettings, prefix: string): Promise<void> {
  const patience = { connectTimeout: CHECK_MS, commandTimeout: CHECK_MS, socketTimeout: CHECK_MS };
  const redis = createClient(settings, { ...IMPATIENT, ...patience });
  redis.on('error', () => {});
  try {
    await whenReady(redis, CHECK_MS);
    await redis.eval(`redis.call('SET', KEYS[1], '', 'PX', 1000)`, 1, `${prefix}:check`);
  } catch (error) {
    throw redisError(error, placeOf(settings));
  } finally {
    redis.disconnect();
  }
}
