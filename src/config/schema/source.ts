import { z } from 'zod';
import { parseBrokerAddress } from '../scalars.js';
import { duration, size } from './values.js';

const path = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().describe(description).meta({ path: true });

const secret = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().describe(description).meta({ secret: true });

/** A list, or one string that holds it, as an environment variable does. */
function list(problemWith: (item: string) => string | undefined): z.ZodType<string[], string | string[]> {
  return z.union([z.string(), z.array(z.string())]).transform((input, context) => {
    const items = [input].flat().flatMap((text) => text.split(/[,;\s]+/).filter((item) => item !== ''));
    const problem = items.length === 0 ? 'the list is empty' : items.map(problemWith).find(Boolean);
    if (problem !== undefined) context.addIssue({ code: 'custom', message: problem });
    return [...new Set(items)];
  });
}

const brokers = list((item) =>
  parseBrokerAddress(item) ? undefined : 'each broker must be a host and a port, such as localhost:9092',
);

const topics = list((item) =>
  /^[\w.-]{1,249}$/.test(item)
    ? undefined
    : `"${item}" is not a topic name (letters, digits, ".", "_" and "-"); for a regular expression use topicPattern`,
);

const topicPattern = z.string().superRefine((pattern, context) => {
  try {
    new RegExp(pattern);
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as Error).message });
  }
});

const instant = z.union([z.string(), z.number()]).transform((input, context) => {
  const text = String(input).trim().replace(' ', 'T');
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const withSeconds = text.replace(/(T\d\d:\d\d)(?=[Z+-])/, '$1:00');
  if (z.iso.datetime({ offset: true }).safeParse(withSeconds).success) return Math.max(0, Date.parse(withSeconds));
  const message = `"${input}" is not epoch milliseconds or a time with its zone, such as 2024-05-20T03:00:00Z`;
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
});

const atTime = z.strictObject({
  time: instant.describe('The first record at or after this time: ISO 8601 with a zone, or epoch milliseconds.'),
});

const atOffsets = z.strictObject({
  offsets: z
    .record(z.string().regex(/^([\w.-]+\/)?(0|[1-9]\d*)$/, 'write a partition as 3 or orders/3'), z.int().min(0))
    .describe('An offset for each partition, keyed `orders/3`, or `3` for that partition of every topic.'),
});

const store = z.strictObject({
  path: z.string().describe('A JKS, PKCS12 or PEM file. Its type is read from its content.').meta({ path: true }),
  password: secret("The store's password."),
});

const tls = z.strictObject({
  ca: path("A PEM file of the authorities to trust. The default is Node's own."),
  cert: path('A PEM file with the client certificate, for mutual TLS.'),
  key: path("A PEM file with that certificate's private key."),
  keyPassword: secret("The private key's password. In a keystore the default is the store's."),
  truststore: store.optional().describe('A Java store of the authorities to trust.'),
  keystore: store.optional().describe('A Java store with the client certificate and its key.'),
  checkHostname: z.boolean().default(true).describe("Check that each broker's certificate names its host."),
});

const sasl = z.strictObject({
  mechanism: z
    .enum(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512', 'OAUTHBEARER', 'GSSAPI'])
    .describe('How to log in to the brokers.'),
  username: z.string().optional().describe('The user, for PLAIN and SCRAM.'),
  password: secret("That user's password."),
  token: secret('A fixed OAUTHBEARER token.'),
  tokenFile: path('A file with the token, read again at each login.'),
  tokenEndpoint: z.string().optional().describe('An OAuth 2 endpoint that grants tokens for client credentials.'),
  clientId: z.string().optional().describe('The client at that endpoint.'),
  clientSecret: secret("That client's secret."),
  scope: z.string().optional().describe('The scope to ask that endpoint for.'),
  extensions: z.record(z.string(), z.string()).optional().describe('SASL extensions sent with the token.'),
  serviceName: z.string().optional().describe("For GSSAPI, the brokers' Kerberos service. The default is `kafka`."),
  principal: z.string().optional().describe('For GSSAPI, the principal to log in as.'),
  keytab: path("That principal's keytab. Without it the ticket cache is used."),
  ticketCache: z.string().optional().describe("For GSSAPI, a ticket cache other than the user's default."),
  config: path("For GSSAPI, a krb5.conf other than the machine's."),
});

/** The keys of `source` that say where records come from. */
export const sourceKeys = {
  brokers: brokers.optional().describe('Kafka brokers, as host:port. A list, or one string with commas.'),
  topics: topics.optional().describe('Topics to read. A list, or one string with commas.'),
  topicPattern: topicPattern.optional().describe('Read every topic whose whole name matches this regular expression.'),
  file: path('Read a file with one record on each line, in place of Kafka.'),
  groupId: z.string().min(1).optional().describe("The consumer group. The default is the connector's name."),
  offsetsGroup: z
    .string()
    .min(1)
    .optional()
    .describe("Another job's group, never joined: `group` offsets are read from it, and commits are copied to it too."),
  startFrom: z
    .union([z.enum(['earliest', 'latest', 'group']), atTime, atOffsets])
    .default('earliest')
    .describe('Where to start before the first commit: `earliest`, `latest`, `group`, `{ time }` or `{ offsets }`.'),
  startFallback: z
    .enum(['earliest', 'latest', 'fail'])
    .default('earliest')
    .describe(
      'With `group` or `{ offsets }`, where a partition starts if it is not listed and the group has no offset.',
    ),
  stopAt: z
    .union([z.enum(['latest', 'group']), atTime, atOffsets])
    .optional()
    .describe('Makes the job end, before `latest` (the end at start), `group`, `{ time }` or `{ offsets }`.'),
  discoveryInterval: duration
    .prefault('30s')
    .describe('How often to look for new topics and partitions, besides at checkpoints. 0 is only then.'),
  sessionTimeout: duration.prefault('9s').describe("A silent replica's partitions are given to others after this."),
  requestTimeout: duration.prefault('30s').describe('How long to wait for a broker to answer.'),
  fetchSize: size.prefault('4MB').describe('The most that a task asks for in one fetch. A larger batch still comes.'),
  partitionFetchSize: size.prefault('1MB').describe('The same, for one partition.'),
  isolation: z
    .enum(['read_committed', 'read_uncommitted'])
    .default('read_committed')
    .describe('`read_uncommitted` also lands the records of aborted and open transactions.'),
  clientId: z.string().default('kafka-hdfs-sink').describe("The client's name in the brokers' logs and quotas."),
  tls: z.union([z.boolean(), tls]).optional().describe('Connect over TLS: `true`, or these settings.'),
  sasl: sasl.optional().describe('Log in with SASL.'),
  properties: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .optional()
    .describe(
      "The Java client's security keys, such as `security.protocol` and `sasl.jaas.config`. `tls` and `sasl` win.",
    )
    .meta({ secret: true }),
};

export type SourceOptions = z.output<z.ZodObject<typeof sourceKeys>>;
export type TlsOptions = z.output<typeof tls>;
export type SaslOptions = z.output<typeof sasl>;

/** Java client keys that have a key of their own in `source`, which is where a job's loader must put them. */
export const JAVA_PROPERTY_KEYS: ReadonlyMap<string, keyof SourceOptions> = new Map([
  ['bootstrap.servers', 'brokers'],
  ['group.id', 'groupId'],
  ['client.id', 'clientId'],
  ['client.id.prefix', 'clientId'],
  ['auto.offset.reset', 'startFallback'],
  ['isolation.level', 'isolation'],
  ['session.timeout.ms', 'sessionTimeout'],
  ['request.timeout.ms', 'requestTimeout'],
  ['partition.discovery.interval.ms', 'discoveryInterval'],
  ['flink.partition-discovery.interval-millis', 'discoveryInterval'],
]);

const USED_PROPERTIES = [
  /^security\.protocol$/,
  /^sasl\.(mechanism|jaas\.config|kerberos\.service\.name|login\.callback\.handler\.class)$/,
  /^sasl\.oauthbearer\.(token\.endpoint\.url|scope|client\.credentials\.client\.(id|secret))$/,
  /^ssl\.(truststore|keystore)\.(location|password|type)$/,
  /^ssl\.(truststore\.certificates|keystore\.key|keystore\.certificate\.chain|key\.password)$/,
  /^ssl\.endpoint\.identification\.algorithm$/,
];

const TUNING_PROPERTIES = [
  /^(fetch|max|metadata|metrics?|reconnect|retry|socket|connections|heartbeat|default\.api|auto\.commit)\./,
  /^(send|receive)\.buffer\.bytes$/,
  /^(enable\.(auto\.commit|metrics\.push)|check\.crcs|client\.(rack|dns\.lookup)|allow\.auto\.create\.topics)$/,
  /^(partition\.assignment\.strategy|group\.(instance\.id|protocol|remote\.assignor)|exclude\.internal\.topics)$/,
  /^((key|value)\.deserializer|commit\.offsets\.on\.checkpoint|register\.consumer\.metrics|zookeeper\.connect)$/,
  /^(auto\.include\.jmx\.reporter|flink\.(disable-metrics|poll-timeout))$/,
  /^sasl\.(login\.(refresh|retry|connect|read)|kerberos\.(kinit|ticket|min))\./,
  /^ssl\.(protocol|enabled\.protocols|provider|(key|trust)manager\.algorithm|secure\.random\.implementation)$/,
];

/**
 * What becomes of a Java client key. `own-key`: see JAVA_PROPERTY_KEYS. `used`: read from `source.properties`.
 * `tuning`: it only tunes the Java client, and is ignored. `unsupported`: it is refused.
 */
export function javaPropertyUse(key: string): 'own-key' | 'used' | 'tuning' | 'unsupported' {
  if (JAVA_PROPERTY_KEYS.has(key)) return 'own-key';
  if (USED_PROPERTIES.some((pattern) => pattern.test(key))) return 'used';
  return TUNING_PROPERTIES.some((pattern) => pattern.test(key)) ? 'tuning' : 'unsupported';
}
