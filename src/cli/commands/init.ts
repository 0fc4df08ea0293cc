import { basename, resolve } from 'node:path';
import type { Connector, ConnectorInput } from '../../config/schema/connector.js';
import { inputFormatKeys } from '../../config/schema/input-format.js';
import { maskSecrets } from '../../config/secrets.js';
import { checkConnector } from '../../job/load.js';
import { scopedLogger } from '../../observe/log.js';
import { systemRuntime } from '../../observe/system-runtime.js';
import { inferConnector } from '../../onboard/init.js';
import { formatProposal } from '../../onboard/proposal.js';
import { choiceOf, usageError } from '../arguments.js';
import type { Command, Invocation } from '../command.js';
import { SAMPLE_FLAG, sampleSizeOf } from '../sample-flags.js';

const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512', 'OAUTHBEARER', 'GSSAPI'] as const;

/** Secrets come from the environment. The printed file names the variables, and never holds their values. */
class Secrets {
  /** By reference, as `${NAME}`. */
  readonly values = new Map<string, string>();

  refer(name: string, flag: string): string {
    const value = process.env[name];
    if (!value)
      throw usageError(`${flag} needs ${name} in the environment`, `Set ${name}, and keep it set for \`run\`.`);
    this.values.set(`\${${name}}`, value);
    return `\${${name}}`;
  }

  fillIn(input: ConnectorInput): ConnectorInput {
    return JSON.parse(JSON.stringify(input), (_key, value) => this.values.get(value) ?? value);
  }
}

function saslOf(invocation: Invocation, secrets: Secrets): ConnectorInput['source']['sasl'] {
  const mechanism = choiceOf(invocation, 'sasl', MECHANISMS);
  if (mechanism === undefined || mechanism === 'GSSAPI') return mechanism && { mechanism };
  if (mechanism === 'OAUTHBEARER') return { mechanism, token: secrets.refer('KAFKA_TOKEN', '--sasl') };
  return {
    mechanism,
    username: secrets.refer('KAFKA_USER', '--sasl'),
    password: secrets.refer('KAFKA_PASSWORD', '--sasl'),
  };
}

function avroOf(url: string | undefined, secrets: Secrets): ConnectorInput['source']['avro'] {
  if (url === undefined) return undefined;
  if (url.includes('@'))
    throw usageError('--registry must not hold a password', 'Set REGISTRY_USER and REGISTRY_PASSWORD.');
  if (!process.env.REGISTRY_USER) return { registry: { url } };
  const [username, password] = ['REGISTRY_USER', 'REGISTRY_PASSWORD'].map((name) => secrets.refer(name, '--registry'));
  return { registry: { url, username, password } };
}

function sourceOf(invocation: Invocation, secrets: Secrets): ConnectorInput['source'] {
  const [brokers, topic, file, ca] = ['brokers', 'topic', 'file', 'ca'].map(invocation.text);
  if (file !== undefined && brokers === undefined && topic === undefined) return { file: resolve(file) };
  if (file !== undefined || brokers === undefined || topic === undefined) {
    throw usageError(
      'init needs --brokers and --topic, or else --file',
      'Write init --brokers localhost:9092 --topic orders.',
    );
  }
  return {
    brokers: brokers.split(','),
    topics: topic.split(','),
    tls: ca === undefined ? invocation.has('tls') || undefined : { ca: resolve(ca) },
    sasl: saslOf(invocation, secrets),
    avro: avroOf(invocation.text('registry'), secrets),
  };
}

function nameOf({ topics, file = '' }: ConnectorInput['source']): string {
  const name = topics?.[0] ?? basename(file).replace(/\.\w+$/, '');
  return (
    name
      .replace(/[^\w.-]/g, '_')
      .replace(/^[_.-]+/, '')
      .slice(0, 64) || 'table'
  );
}

export const command: Command = {
  operands: '',
  description:
    "Prints a connector file. Its format, schema, time column and partitions are inferred from the topic's newest records. It joins no consumer group.",
  flags: {
    brokers: { value: 'HOST:PORT', help: 'Kafka brokers, joined by commas.' },
    topic: { value: 'NAME', help: 'The topic to sample.' },
    file: { value: 'PATH', help: 'Sample a file with one record on each line, in place of Kafka.' },
    path: { value: 'URL', help: "The table's folder. The default is warehouse/NAME beside the connector file." },
    format: { value: 'FORMAT', help: "The records' format, if the guess is wrong." },
    registry: {
      value: 'URL',
      help: 'The schema registry of Avro records. It may use REGISTRY_USER and REGISTRY_PASSWORD.',
    },
    tls: { help: 'Connect to the brokers over TLS.' },
    ca: { value: 'PATH', help: 'The same, trusting this PEM file.' },
    sasl: {
      value: 'MECHANISM',
      help: 'Log in with KAFKA_USER and KAFKA_PASSWORD, KAFKA_TOKEN or the Kerberos ticket cache.',
    },
    ...SAMPLE_FLAG,
  },
  examples: [
    '--brokers localhost:9092 --topic orders > orders.yaml',
    '--brokers kafka:9092 --topic orders --registry http://registry:8081',
  ],

  async run(invocation) {
    const { terminal } = invocation;
    const secrets = new Secrets();
    const source = sourceOf(invocation, secrets);
    const hidden = [...secrets.values].flatMap(([reference, value]) => (reference.includes('_USER') ? [] : [value]));
    const mask = (text: string): string => maskSecrets(text, hidden);
    terminal.hide(hidden);
    const name = nameOf(source);
    const request = {
      base: { name, source, sink: { path: invocation.text('path') ?? `warehouse/${name}` } },
      format: choiceOf(invocation, 'format', inputFormatKeys.format.unwrap().options) ?? (source.avro && 'avro'),
      sampleSize: sampleSizeOf(invocation),
      check: (input: ConnectorInput): Promise<Connector> => checkConnector(secrets.fillIn(input)),
    };
    const { proposal, heading } = await inferConnector(
      request,
      systemRuntime(scopedLogger(terminal.log, {}, mask), mask),
    );
    terminal.print(formatProposal(proposal, heading, [...secrets.values.keys()]));
    return 0;
  },
};
