import type { z } from 'zod';
import type { Logger } from '../../src/base/runtime.js';
import { redisOptions } from '../../src/config/schema/redis.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import { BullQueue } from '../../src/redis/bull-queue.js';
import { checkRedis, connectPatientRedis, connectRedis, keyPrefix } from '../../src/redis/connect.js';
import { RedisMirror } from '../../src/redis/redis-mirror.js';
import { until } from './cli.js';
import { uniqueName } from './cluster.js';

export type RedisInput = z.input<typeof redisOptions>;

export const newPrefix = (): string => keyPrefix(uniqueName(), 'file:///table');

export const check = (input: RedisInput): Promise<void> => checkRedis(redisOptions.parse(input), newPrefix());

/** One replica's use of Redis, from the `redis` key as a user writes it. `log` has what it said, bar debug lines. */
export async function openRedis(input: RedisInput, prefix = newPrefix()) {
  const settings = redisOptions.parse(input);
  const log: string[] = [];
  const note: Logger['info'] = (message, fields) => log.push(`${message} ${fields?.error ?? ''}`);
  const runtime = systemRuntime({ debug: () => {}, info: note, warn: note, error: note });
  const redis = await connectRedis(settings, runtime.log);
  const mirror = new RedisMirror(redis, prefix, runtime);
  const queue = new BullQueue(redis, () => connectPatientRedis(settings), prefix, runtime);
  const taken: string[] = [];
  let isServing = false;
  return {
    redis,
    mirror,
    queue,
    log,
    prefix,
    /** Resolves once a new text has gone through the mirror and through the queue. */
    async works(): Promise<void> {
      const key = uniqueName();
      if (!isServing) queue.serve('probe', async (each) => void taken.push(each));
      isServing = true;
      await until('the mirror works', async () => {
        await mirror.inTurn(() => mirror.putEntry('probe', 1, key));
        return (await mirror.entriesAfter('probe', 0)).texts[0] === key;
      });
      await until('the queue works', async () => (await queue.offer({ kind: 'probe', key })) && taken.includes(key));
    },
    async close(): Promise<void> {
      await queue.close();
      redis.disconnect();
    },
  };
}
