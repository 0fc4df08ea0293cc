/**
 * Every reach into kafkajs's internals, which is why its version is pinned. We use its connection, SASL and group
 * messages. Its cluster and consumer are left out: they reset offsets silently, deliver aborted records and do not
 * heartbeat in the background.
 */
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { TopicPartition } from '../../base/records.js';
import type { Logger } from '../../base/runtime.js';
import type { SaslLogin } from '../security/sasl.js';
import { nestByTopic } from './by-topic.js';
import type { Calls } from './calls.js';
import type { Address } from './metadata-request.js';
import { type OwnRequest, WireReader } from './wire.js';

type Versions = Record<number, { minVersion: number; maxVersion: number } | undefined>;

interface InnerConnection {
  requestQueue: {
    pending: unknown[];
    scheduleCheckPendingRequests(): void;
    fulfillRequest(answer: { correlationId: number; size: number; payload: Buffer }): void;
    rejectAll(error: Error): void;
    destroy(): void;
  };
  connect(): Promise<unknown>;
  authenticate(): Promise<void>;
  setVersions(versions: Versions): void;
  setSupportAuthenticationProtocol(supported: boolean): void;
  send(exchange: object): Promise<unknown>;
}

interface Definition {
  protocol(choice: { version: number }): (input?: object) => object;
}

interface Coder<Content> {
  encode(content: Content & { version: number }): Buffer;
  decode(bytes: Buffer): Content | null;
}

const require = createRequire(import.meta.url);
const Connection: new (options: object) => InnerConnection = require('kafkajs/src/network/connection');
const Encoder: new () => { writeBuffer(bytes: Buffer): object; writeBytes(bytes: Buffer): { buffer: Buffer } } =
  require('kafkajs/src/protocol/encoder');
const apiKeys: Record<string, number> = require('kafkajs/src/protocol/requests/apiKeys');
const protocol: {
  requests: Record<string, Definition>;
  lookup(versions: Versions): (apiKey: number, definition: Definition) => (input: object) => object;
} = require('kafkajs/src/protocol/requests');
const errors: { createErrorFromCode(code: number): Error } = require('kafkajs/src/protocol/error');
const assigner: {
  MemberMetadata: Coder<{ topics: readonly string[]; userData: Buffer | null }>;
  MemberAssignment: Coder<{ assignment: Record<string, number[]> }>;
} = require('kafkajs/src/consumer/assignerProtocol');

export function errorFromCode(code: number): Error {
  return errors.createErrorFromCode(code);
}

/** The name of the Kafka error code that a broker answered with, such as `NOT_COORDINATOR`. */
export function kafkaErrorType(error: unknown): string | undefined {
  const { name, type } = (error ?? {}) as { name?: string; type?: string };
  if (name === 'KafkaJSSASLAuthenticationError') return 'SASL_AUTHENTICATION_FAILED';
  if (name === 'KafkaJSServerDoesNotSupportApiKey') return 'UNSUPPORTED_VERSION';
  return name === 'KafkaJSProtocolError' ? type : undefined;
}

/** The id that a coordinator wants a new member to join again with. */
export function requiredMemberId(error: unknown): string | undefined {
  const { name, memberId } = (error ?? {}) as { name?: string; memberId?: string };
  return name === 'KafkaJSMemberIdRequired' ? memberId : undefined;
}

export function encodeAssignment(partitions: readonly TopicPartition[]): Buffer {
  const topics = nestByTopic(partitions, ({ partition }) => partition);
  const assignment = Object.fromEntries(topics.map(({ topic, partitions }) => [topic, partitions]));
  return assigner.MemberAssignment.encode({ version: 0, assignment });
}

/** kafkajs's own decoder keys an object by topic, and so loses one called `__proto__`. */
export function decodeAssignment(bytes: Buffer | null): TopicPartition[] {
  if (!bytes?.length) return [];
  const wire = new WireReader(bytes);
  wire.int16(); // version
  const topics = wire.array(() => {
    const topic = wire.string();
    return wire.array(() => ({ topic, partition: wire.int32() }));
  });
  return topics.flat();
}

export interface Subscription {
  readonly topics: readonly string[];
  readonly owned: readonly TopicPartition[];
}

export function encodeSubscription({ topics, owned }: Subscription): Buffer {
  return assigner.MemberMetadata.encode({ version: 0, topics, userData: encodeAssignment(owned) });
}

export function decodeSubscription(bytes: Buffer): Subscription {
  const metadata = assigner.MemberMetadata.decode(bytes);
  return { topics: metadata?.topics ?? [], owned: decodeAssignment(metadata?.userData ?? null) };
}

/** Only the message and the error are passed on: kafkajs's other fields hold whole answers, SASL's among them. */
function debugLogger(log: Logger): object {
  const write = (message: string, { broker, error }: { broker?: string; error?: string } = {}): void => {
    if (error !== undefined || !/^Re(quest|sponse) /.test(message)) log.debug(`kafkajs: ${message}`, { broker, error });
  };
  const logger = { debug: write, info: write, warn: write, error: write, namespace: (): object => logger };
  return logger;
}

interface ProviderContext {
  readonly host: string;
  saslAuthenticate(step: { request: object; response: object }): Promise<Buffer>;
}

/** A new object for each connection, because kafkajs writes to it. */
function saslSettings(login: SaslLogin, onFault: (error: unknown) => void): object {
  if ('password' in login) return { ...login };
  const authenticationProvider = ({ host, saslAuthenticate }: ProviderContext): object => {
    const exchange = (bytes: Buffer): Promise<Buffer> =>
      saslAuthenticate({
        request: { encode: () => new Encoder().writeBytes(bytes).buffer },
        response: { decode: (sized: Buffer) => sized.subarray(4), parse: (answer: Buffer) => answer },
      });
    return { authenticate: () => login.converse(host, exchange).catch(onFault) };
  };
  return { mechanism: login.mechanism, authenticationProvider };
}

export interface SessionOptions {
  readonly address: Address;
  readonly clientId: string;
  readonly login: SaslLogin | undefined;
  readonly timeoutMs: number;
  readonly log: Logger;
  /** The socket's data must go to `receive`, not to its `data` event. */
  connect(onConnect: () => void): Socket;
  /** Must end the session: after a login that stopped half way, the broker takes no other on this connection. */
  onLoginFault(error: unknown): void;
}

/** A kafkajs connection over one socket of ours. It is never reconnected, and its owner times requests out. */
export class Session {
  private readonly connection: InnerConnection;
  private readonly versions: Versions = {};

  constructor({ address, clientId, login, timeoutMs, log, connect, onLoginFault }: SessionOptions) {
    this.connection = new Connection({
      ...address,
      clientId,
      sasl: login && saslSettings(login, onLoginFault),
      logger: debugLogger(log),
      socketFactory: ({ onConnect }: { onConnect: () => void }) => connect(onConnect),
      connectionTimeout: 2 * timeoutMs,
      requestTimeout: timeoutMs,
      enforceRequestTimeout: false, // it would poll ten times a second
      reauthenticationThreshold: 1000,
    });
    // kafkajs sets this timer again each time it fires, even with nothing queued: a thousand wake-ups a second.
    const queue = this.connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => {
      if (queue.pending.length > 0) schedule();
    };
  }

  async open(): Promise<void> {
    const { connection, versions } = this;
    await connection.connect();
    const answer = await connection.send(protocol.requests.ApiVersions.protocol({ version: 0 })());
    const { apiVersions } = answer as { apiVersions: { apiKey: number; minVersion: number; maxVersion: number }[] };
    for (const range of apiVersions) versions[range.apiKey] = range;
    connection.setVersions(versions);
    connection.setSupportAuthenticationProtocol(true);
    await connection.authenticate();
  }

  async call<Api extends keyof Calls>(api: Api, input: Calls[Api][0]): Promise<Calls[Api][1]> {
    const exchange = protocol.lookup(this.versions)(apiKeys[api], protocol.requests[api])(input);
    return (await this.connection.send(exchange)) as Calls[Api][1];
  }

  /** Also returns the bytes that the answer was decoded from. */
  async send<Answer>(request: OwnRequest<Answer>): Promise<{ answer: Answer; payload: Buffer }> {
    const apiKey = apiKeys[request.api];
    const { minVersion, maxVersion } = this.versions[apiKey] ?? { minVersion: 0, maxVersion: -1 };
    const apiVersion = request.versions.find((version) => version >= minVersion && version <= maxVersion);
    if (apiVersion === undefined) throw errorFromCode(UNSUPPORTED_VERSION);
    const encode = (): object => new Encoder().writeBuffer(request.encode(apiVersion));
    const decoded = await this.connection.send({
      request: { apiKey, apiVersion, apiName: request.api, encode },
      response: {
        decode: (payload: Buffer) => ({ answer: request.decode(apiVersion, payload), payload }),
        parse: (data: unknown) => data,
      },
    });
    return decoded as { answer: Answer; payload: Buffer };
  }

  /** Takes a frame without its size. This stands in for kafkajs's own framing, which copies each answer twice. */
  receive(frame: Buffer): void {
    const correlationId = frame.readInt32BE(0);
    this.connection.requestQueue.fulfillRequest({ correlationId, size: frame.length, payload: frame.subarray(4) });
  }

  end(reason: Error): void {
    this.connection.requestQueue.rejectAll(reason);
    this.connection.requestQueue.destroy();
  }
}

const UNSUPPORTED_VERSION = 35;
