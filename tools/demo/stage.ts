import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { ROOT, writeJob } from '../../test/support/cli.js';
import { TestKafka } from '../../test/support/kafka.js';
import type { Addresses } from '../cluster/addresses.js';
import { missingPrograms } from '../cluster/cluster.js';

export const EXAMPLE = 'connectors/orders.yaml';
const KAFKA_PARTITIONS = 4;
const LEAST_JAVA = 17;

/** Sample records that wait in a source, and the job that lands them. */
export interface Stage {
  readonly name: string;
  readonly jobFile: string;
  readonly tablePath: string;
  /** The values of the job file's variables. */
  readonly env: Record<string, string | undefined>;
}

/** Why this machine cannot run Kafka and HDFS, if it cannot. */
export function whyNoServers(): string | undefined {
  const missing = missingPrograms('kafka').map((program) => (program === 'mvn' ? 'Maven' : 'Java'));
  const need = `Kafka and HDFS need Java ${LEAST_JAVA} and Maven`;
  if (missing.length > 0) return `${need}, and ${missing.join(' and ')} ${missing.length > 1 ? 'are' : 'is'} missing.`;
  // macOS has a `java` even where no Java is installed.
  const version = /version "(\d+)/.exec(spawnSync('java', ['-Xmx32m', '-version'], { encoding: 'utf8' }).stderr ?? '');
  if (!version) return `${need}, and \`java -version\` fails.`;
  return Number(version[1]) < LEAST_JAVA ? `${need}, and this Java is older.` : undefined;
}

function exampleWithoutRedis(): Record<string, unknown> {
  return { ...parse(readFileSync(join(ROOT, EXAMPLE), 'utf8')), redis: undefined };
}

/** `name` is that of the topic, the connector and the table. */
export async function stageOnServers(addresses: Addresses, name: string, records: readonly string[]): Promise<Stage> {
  const kafka = new TestKafka(addresses.KAFKA_BROKERS);
  await kafka.produce(await kafka.createTopic(name, KAFKA_PARTITIONS), records);
  const tablePath = `${addresses.WEBHDFS_URL}/${name}`;
  return {
    name,
    jobFile: addresses.REDIS_URL ? EXAMPLE : writeJob(exampleWithoutRedis(), 'orders.yaml'),
    tablePath,
    env: { ...addresses, CONNECTOR_NAME: name, KAFKA_TOPIC: name, TABLE_PATH: tablePath },
  };
}

/** The example with a file for its topic and a folder for HDFS. They are kept, for the user to try commands on. */
export function stageOnDisk(records: readonly string[]): Stage {
  const folder = mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-demo-'));
  const [name, jobFile, tablePath] = ['orders', join(folder, 'orders.yaml'), join(folder, 'orders')];
  const example = exampleWithoutRedis();
  const sink = { ...(example.sink as object), path: 'orders' };
  writeFileSync(join(folder, 'orders.jsonl'), `${records.join('\n')}\n`);
  writeFileSync(jobFile, stringify({ ...example, name, source: { file: 'orders.jsonl', format: 'json' }, sink }));
  return { name, jobFile, tablePath, env: {} };
}
