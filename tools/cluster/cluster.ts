import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Addresses } from './addresses.js';
import { type Hdfs, type HdfsOptions, startHdfs } from './hdfs.js';
import { findProgram, type Placement } from './host.js';
import { type Kafka, type KafkaOptions, startKafka } from './kafka.js';
import { type Metastore, type MetastoreOptions, startMetastore } from './metastore.js';
import { type Redis, type RedisOptions, startRedis } from './redis.js';
import { killServersIn } from './server.js';

interface Services {
  kafka: Kafka;
  hdfs: Hdfs;
  redis: Redis;
  metastore: Metastore;
}

export type ServiceName = keyof Services;

export const SERVICE_NAMES: readonly ServiceName[] = ['kafka', 'hdfs', 'redis', 'metastore'];

export interface ClusterOptions extends Omit<Placement, 'folder'> {
  kafka?: KafkaOptions;
  hdfs?: HdfsOptions;
  redis?: RedisOptions;
  metastore?: MetastoreOptions;
}

export interface Workspace {
  /** Holds the servers' data and logs. */
  folder: string;
  /** Kills every server whose folder is in it, and deletes it. */
  stop(): Promise<void>;
}

export type Cluster<Name extends ServiceName = ServiceName> = Workspace &
  Pick<Services, Name> & { addresses: Addresses };

/** A temporary folder for servers, which goes when the process ends. */
export function createWorkspace(): Workspace {
  const folder = mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-cluster-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const onExit = (): void => {
    void killServersIn(folder);
    remove();
  };
  process.once('exit', onExit);
  return {
    folder,
    async stop(): Promise<void> {
      process.off('exit', onExit);
      await killServersIn(folder);
      remove();
    },
  };
}

/** The programs that a service needs and this machine lacks. */
export function missingPrograms(service: ServiceName): string[] {
  return (service === 'redis' ? ['redis-server'] : ['java', 'mvn']).filter((name) => !findProgram(name));
}

const STARTERS = { kafka: startKafka, hdfs: startHdfs, redis: startRedis, metastore: startMetastore };

function addressesOf({ kafka, hdfs, redis, metastore }: Partial<Services>): Addresses {
  return {
    ...(kafka && { KAFKA_BROKERS: kafka.brokers }),
    ...(hdfs && { WEBHDFS_URL: hdfs.webhdfsUrl, HDFS_URL: hdfs.rpcUrl }),
    ...(redis && { REDIS_URL: redis.url }),
    ...(metastore && { METASTORE_URI: metastore.uri }),
  };
}

/** Starts real servers on loopback, side by side, with empty data. */
export async function startCluster<Name extends ServiceName>(
  names: readonly Name[],
  options: ClusterOptions = {},
): Promise<Cluster<Name>> {
  const workspace = createWorkspace();
  const { standardPorts, stock } = options;
  const starts = names.map(async (name) => {
    const service = await STARTERS[name]({
      folder: join(workspace.folder, name),
      standardPorts,
      stock,
      ...options[name],
    });
    return [name, service] as const;
  });
  try {
    const services = Object.fromEntries(await Promise.all(starts)) as unknown as Pick<Services, Name>;
    return { ...workspace, ...services, addresses: addressesOf(services) };
  } catch (error) {
    await Promise.allSettled(starts);
    await workspace.stop();
    throw error;
  }
}

/** The services among `wanted` that this machine can run. It says which ones it cannot. */
export function runnableServices(wanted: readonly ServiceName[] = SERVICE_NAMES): ServiceName[] {
  return wanted.filter((name) => {
    const missing = missingPrograms(name);
    if (missing.length > 0) console.error(`Going on without ${name}: install ${missing.join(' and ')} to have it.`);
    return missing.length === 0;
  });
}
