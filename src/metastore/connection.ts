import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import { ByteWriter } from '../base/byte-writer.js';
import { messageOf, SinkError } from '../base/errors.js';
import { MiB } from '../base/limits.js';
import type { MetastoreSettings } from '../config/schema/metastore.js';
import { encodeCall, type Incoming, i32, type Reply, type Scan, scanReply, type Value } from './thrift.js';

/** Thrift's own limit. */
const MAX_REPLY_BYTES = 100 * MiB;
const DEFAULT_PORT = 9083;
const SASL = { start: 1, ok: 2, complete: 5 } as const;

const framed = (bytes: Buffer): Buffer => Buffer.concat([i32(bytes.length).bytes, bytes]);

/** The bytes that follow the length at `at`. */
function* scanFrame(input: Incoming, at: number): Scan<Buffer> {
  while (input.length < at + 4) yield;
  const end = at + 4 + input.buffer.readUInt32BE(at);
  if (end > MAX_REPLY_BYTES) throw new Error('its answer is not a Thrift frame');
  while (input.length < end) yield;
  return input.buffer.subarray(at + 4, end);
}

function* scanFramedReply(input: Incoming): Scan<Reply> {
  const buffer = yield* scanFrame(input, 0);
  const reply = scanReply({ buffer, length: buffer.length }).next();
  if (!reply.done) throw new Error('its answer was cut short');
  return reply.value;
}

function* scanSasl(input: Incoming): Scan<{ status: number; payload: Buffer }> {
  const payload = yield* scanFrame(input, 1);
  return { status: input.buffer[0], payload };
}

async function openSocket(host: string, port: number, { tls }: MetastoreSettings): Promise<Socket> {
  if (!tls) return connect({ host, port });
  try {
    const [ca, cert, key] = await Promise.all([tls.ca, tls.cert, tls.key].map((file) => file && readFile(file)));
    const identity = tls.checkHostname === false && { checkServerIdentity: () => undefined };
    return (await import('node:tls')).connect({ host, port, ca, cert, key, passphrase: tls.keyPassword, ...identity });
  } catch (cause) {
    const details = { place: 'sink.metastore.tls', fix: 'Name PEM files that this user can read.', cause };
    throw new SinkError('CONFIG_INVALID', `The certificates cannot be used: ${messageOf(cause)}`, details);
  }
}

/** One socket to one metastore, for one call at a time. A fault of the network is a plain Error, and closes it. */
export class Connection {
  private constructor(
    private readonly socket: Socket,
    private readonly settings: MetastoreSettings,
  ) {
    socket.on('timeout', () => socket.destroy(new Error(`it was silent for ${settings.timeout / 1000} s`)));
    // A fault between calls shows in `isOpen`, and one during a call in `exchange`.
    socket.on('error', () => {}).setNoDelay();
  }

  static async open(uri: string, settings: MetastoreSettings): Promise<Connection> {
    const { hostname, port } = new URL(uri);
    const host = hostname.replace(/^\[|\]$/g, '').toLowerCase();
    const socket = await openSocket(host, Number(port || DEFAULT_PORT), settings);
    const connection = new Connection(socket, settings);
    try {
      await once(socket.setTimeout(settings.timeout), settings.tls ? 'secureConnect' : 'connect');
      socket.setTimeout(0);
      if (settings.principal) await connection.logIn(uri, settings.principal.replace('_HOST', host));
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  get isOpen(): boolean {
    return this.socket.readyState === 'open';
  }

  call(method: string, args: readonly Value[]): Promise<Reply> {
    const message = encodeCall(method, args);
    const isFramed = this.settings.framed || this.settings.principal !== undefined;
    return isFramed ? this.exchange(framed(message), scanFramedReply) : this.exchange(message, scanReply);
  }

  close(): void {
    this.socket.destroy();
  }

  private async logIn(uri: string, principal: string): Promise<void> {
    const { saslGssapi } = await import('../auth/gssapi.js');
    const [service, host] = principal.split(/[/@]/);
    const message = (status: number, bytes: Buffer): Buffer => Buffer.concat([Buffer.of(status), framed(bytes)]);
    let greeting = [message(SASL.start, Buffer.from('GSSAPI'))];
    const target = { service, host, unavailable: 'METASTORE_UNAVAILABLE' } as const;
    await saslGssapi(this.settings.kerberos ?? {}, target, async (token, isLast) => {
      const request = Buffer.concat([...greeting, message(isLast ? SASL.complete : SASL.ok, token)]);
      greeting = [];
      const { status, payload } = await this.exchange(request, scanSasl);
      if (status === SASL.ok || status === SASL.complete) return payload;
      const fix = "Set `sink.metastore.principal` to the server's own, and check the keytabs and clocks of both.";
      throw new SinkError('AUTH_FAILED', `The metastore refused the login: ${payload}`, { place: uri, fix });
    });
  }

  private async exchange<T>(request: Buffer, scanner: (input: Incoming) => Scan<T>): Promise<T> {
    const { socket } = this;
    const input = new ByteWriter(4096);
    const scan = scanner(input);
    socket.ref().setTimeout(this.settings.timeout).write(request);
    try {
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        input.bytes(chunk);
        if (input.length > MAX_REPLY_BYTES) throw new Error(`its answer is over ${MAX_REPLY_BYTES / MiB} MB`);
        const step = scan.next();
        if (step.done) return step.value;
      }
      throw new Error('it closed the connection');
    } catch (error) {
      this.close();
      throw error;
    } finally {
      socket.unref().setTimeout(0);
    }
  }
}
