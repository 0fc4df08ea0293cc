import { randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { kafkaClasspath } from './artifacts.js';
import { choosePort, freePort, LOOPBACK, type Placement } from './host.js';
import { javaCommand, type Properties, propertiesText } from './java.js';
import { runCommand, Server } from './server.js';

export interface KafkaOptions {
  /** Broker properties over ours. A function is given ours, so that it can add to `listeners`. */
  properties?: Properties | ((defaults: Properties) => Properties);
  /** For `StorageTool format`, such as `--add-scram`. */
  formatArgs?: string[];
  jvmArgs?: string[];
  heapMb?: number;
}

export interface Kafka {
  /** host:port */
  brokers: string;
  server: Server;
  /** Runs one of Kafka's own tools by class name, and gives its output. */
  tool(main: string, ...args: string[]): Promise<string>;
}

function defaultProperties(folder: string, broker: string, controller: string): Properties {
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    'inter.broker.listener.name': 'PLAINTEXT',
    listeners: `PLAINTEXT://${broker},CONTROLLER://${controller}`,
    'advertised.listeners': `PLAINTEXT://${broker}`,
    'listener.security.protocol.map':
      'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL',
    'log.dirs': join(folder, 'data'),
    'auto.create.topics.enable': false,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1000,
    // Test records carry timestamps from any year.
    'log.retention.ms': -1,
    'log.message.timestamp.after.max.ms': '9223372036854775807',
    'log.cleaner.dedupe.buffer.size': 8 << 20,
    'log.cleaner.backoff.ms': 1000,
    // A killed broker cannot register again until its old session has ended.
    'broker.session.timeout.ms': 6000,
    'broker.heartbeat.interval.ms': 1000,
  };
}

/** One node with both KRaft roles. */
export async function startKafka(options: Placement & KafkaOptions): Promise<Kafka> {
  const { folder, properties, formatArgs = [], jvmArgs = [], heapMb = 512, stock } = options;
  const brokers = `${LOOPBACK}:${await choosePort(options, 9092)}`;
  const defaults = defaultProperties(folder, brokers, `${LOOPBACK}:${await freePort()}`);
  const extra = typeof properties === 'function' ? properties(defaults) : properties;
  const file = join(folder, 'server.properties');
  await mkdir(folder, { recursive: true });
  await writeFile(file, propertiesText({ ...defaults, ...extra }));

  const classpath = [await kafkaClasspath()];
  const logLevel = '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn';
  const tool = (main: string, ...args: string[]): Promise<string> =>
    runCommand(javaCommand({ classpath, jvmArgs: [logLevel, ...jvmArgs] }, main, ...args), folder);
  await tool(
    'kafka.tools.StorageTool',
    'format',
    '-t',
    `A${randomBytes(10).toString('hex')}A`,
    '-c',
    file,
    ...formatArgs,
  );

  const logging = [logLevel, '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info'];
  const command = javaCommand({ classpath, heapMb, stock, jvmArgs: [...logging, ...jvmArgs] }, 'kafka.Kafka', file);
  const server = new Server('kafka', folder, command, (output) => output.includes('Kafka Server started'));
  await server.start();
  return { brokers, server, tool };
}
