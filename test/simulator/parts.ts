import { createRetry } from '../../src/base/retry.js';
import { noMirror } from '../../src/commit/mirror.js';
import { type Connector, type ConnectorInput, connectorSchema } from '../../src/config/schema/connector.js';
import type { Policy } from '../../src/partition-commit/policy.js';
import { noQueue } from '../../src/queue/queue.js';
import { rebuild } from '../../src/replay/rebuild.js';
import type { ReplicaParts } from '../../src/replica/replica.js';
import { SinkTask } from '../../src/task/task.js';
import { eventPipeline, FORMAT, TIMES, type Version } from './events.js';
import type { SimKafka } from './kafka.js';
import type { SimProcess } from './process.js';
import type { SimRedis } from './redis.js';
import { type FileSystem, simStorage } from './storage.js';

export const CONNECTOR = 'events';

export interface Servers {
  readonly files: FileSystem;
  readonly kafka: SimKafka;
  readonly redis?: SimRedis;
  readonly policies: readonly Policy[];
  readonly pageCapacity?: number;
}

export type JobSettings = Omit<Partial<ConnectorInput>, 'sink'> & { sink?: Partial<ConnectorInput['sink']> };

export function simConnector(settings: JobSettings): Connector {
  return connectorSchema.parse({
    name: CONNECTOR,
    source: { brokers: 'kafka:9092', topics: 'events' },
    ...settings,
    sink: { path: '/warehouse/events', format: 'json', ...settings.sink },
  });
}

/** All that the real replica and commands are given, on simulated servers. Tasks run in their replica's process. */
export function partsFor(owner: SimProcess, servers: Servers, job: Connector, version: Version): ReplicaParts {
  const { runtime, name } = owner;
  const { files, kafka, redis, policies, pageCapacity } = servers;
  // The version stands for a change to the job file, which gives a replay another recipe.
  const connector = { ...job, schema: { version: String(version) } };
  const systems = { runtime, storage: simStorage(owner, files), source: kafka.sourceFor(owner) };
  const retry = createRetry(runtime, () => true);
  const openPipeline = async () => eventPipeline(version);
  return {
    ...systems,
    name,
    connector,
    policies,
    pageCapacity,
    openPipeline,
    mirror: redis?.mirrorFor(owner) ?? noMirror,
    queue: redis?.queueFor(owner) ?? noQueue,
    times: job.sink.partitionCommit?.trigger === 'partition-time' ? TIMES : undefined,
    formatOf: async () => FORMAT,
    rebuild: (orders, watch) => rebuild(orders, { ...systems, retry, pipeline: eventPipeline(version) }, watch),
    startTask(orders, ledger) {
      const task = new SinkTask({ ...orders, ...systems, ledger, retry, openPipeline });
      return { done: task.run(), stop: () => task.stop(), kill: () => {} };
    },
  };
}
