import { hostname } from 'node:os';
import type { Runtime } from '../base/runtime.js';
import { type Mirror, noMirror } from '../commit/mirror.js';
import type { Connector } from '../config/schema/connector.js';
import { type JobQueue, noQueue } from '../queue/queue.js';
import { createBucketTimes } from '../route/create.js';
import type { BucketTimes } from '../route/router.js';
import { openSource } from '../source/open.js';
import type { Source } from '../source/source.js';
import { openStorage } from '../storage/open.js';
import type { Storage } from '../storage/storage.js';

/** A connector's live systems. */
export interface Connections {
  readonly connector: Connector;
  readonly runtime: Runtime;
  /** Host and process. */
  readonly name: string;
  readonly storage: Storage;
  readonly source: Source;
  readonly mirror: Mirror;
  readonly queue: JobQueue;
  /** Set with the partition-time trigger. */
  readonly times?: BucketTimes;
  close(): Promise<void>;
}

export interface Access {
  /** Whether the process will change the table. On a local disk that takes the lock. */
  readonly writes: boolean;
  /** Whether it will offer or take background jobs. */
  readonly sharesJobs?: boolean;
}

export async function connect(
  connector: Connector,
  runtime: Runtime,
  { writes, sharesJobs }: Access,
): Promise<Connections> {
  const closers: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await Promise.allSettled([closer()]);
  };
  try {
    const times =
      connector.sink.partitionCommit?.trigger === 'partition-time' ? await createBucketTimes(connector) : undefined;
    const storage = await openStorage(connector.sink, { log: runtime.log, exclusive: writes });
    closers.push(() => storage.close());
    const source = await openSource(connector, runtime);
    closers.push(() => source.close());
    const opened = { connector, runtime, name: `${hostname()}:${process.pid}`, storage, source, times, close };
    const settings = connector.redis;
    if (settings === undefined) return { ...opened, mirror: noMirror, queue: noQueue };

    const { connectPatientRedis, connectRedis, keyPrefix } = await import('../redis/connect.js');
    const { RedisMirror } = await import('../redis/redis-mirror.js');
    const prefix = keyPrefix(connector.name, storage.uri);
    const redis = await connectRedis(settings, runtime.log);
    closers.push(() => redis.disconnect());
    const mirror = new RedisMirror(redis, prefix, runtime);
    if (!sharesJobs) return { ...opened, mirror, queue: noQueue };

    const { BullQueue } = await import('../redis/bull-queue.js');
    const queue = new BullQueue(redis, () => connectPatientRedis(settings), prefix, runtime);
    closers.push(() => queue.close());
    return { ...opened, mirror, queue };
  } catch (error) {
    await close();
    throw error;
  }
}
