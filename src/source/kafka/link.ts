import { connect, isIP, type Socket } from 'node:net';
import { SinkError } from '../../base/errors.js';
import { MAX_BATCH_BYTES, MiB } from '../../base/limits.js';
import type { Logger } from '../../base/runtime.js';
import type { SaslLogin } from '../security/sasl.js';
import type { TlsConnector } from '../security/tls.js';
import type { Calls } from './calls.js';
import { foreignAnswerFault, hangUpFault, requestFault, socketFault, timeoutFault, unavailable } from './faults.js';
import { type FrameMemory, frameReader, freshMemory } from './frames.js';
import { Session } from './kafkajs.js';
import type { Address } from './metadata-request.js';
import type { OwnRequest } from './wire.js';

export interface LinkOptions {
  readonly clientId: string;
  readonly timeoutMs: number;
  readonly tls: TlsConnector | undefined;
  readonly login: SaslLogin | undefined;
  readonly log: Logger;
}

/** A dead host must not use up a whole request timeout while another could be tried. */
const CONNECT_TIMEOUT_MS = 10_000;
const MAX_GREETING_BYTES = MiB;
const MAX_ANSWER_BYTES = MAX_BATCH_BYTES + 16 * MiB;

export function addressText({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The answer to our first request, ApiVersions v0: its number 0, an error code, and six bytes for each API. */
function isGreeting(frame: Buffer): boolean {
  return frame.length >= 10 && frame.readInt32BE(0) === 0 && frame.length === 10 + 6 * frame.readInt32BE(6);
}

/** One connection to one broker. After a fault of the connection it stays broken, and its owner makes another. */
export class Link {
  readonly place: string;
  private readonly session: Session;
  private readonly waiting = new Set<(fault: SinkError) => void>();
  private opened: Promise<void> | undefined;
  private socket: Socket | undefined;
  private fault: SinkError | undefined;
  private answers = 0;

  constructor(
    private readonly address: Address,
    private readonly options: LinkOptions,
    private readonly memory: FrameMemory = freshMemory,
  ) {
    this.place = addressText(address);
    this.session = new Session({
      ...options,
      address,
      connect: (onConnect) => this.connect(onConnect),
      onLoginFault: (error) => this.break(requestFault(error, this.place)),
    });
  }

  get isBroken(): boolean {
    return this.fault !== undefined;
  }

  /** `about` is the place named if the broker refuses. `heldMs` is how long it may rightly hold its answer back. */
  call<Api extends keyof Calls>(api: Api, input: Calls[Api][0], about: string, heldMs = 0): Promise<Calls[Api][1]> {
    return this.request(() => this.session.call(api, input), about, heldMs);
  }

  send<Answer>(request: OwnRequest<Answer>, heldMs = 0): Promise<{ answer: Answer; payload: Buffer }> {
    return this.request(() => this.session.send(request), this.place, heldMs);
  }

  close(): void {
    this.break(unavailable(this.place, 'The connection was closed.'));
  }

  private async request<T>(work: () => Promise<T>, about: string, heldMs: number): Promise<T> {
    const { timeoutMs } = this.options;
    this.opened ??= this.within(Math.min(timeoutMs, CONNECT_TIMEOUT_MS), () => this.session.open(), this.place).catch(
      (fault: SinkError) => this.break(fault),
    );
    await this.opened;
    return this.within(timeoutMs + heldMs, work, about);
  }

  /** Settles as `work` does, or with the link's fault as soon as it has one. */
  private within<T>(timeoutMs: number, work: () => Promise<T>, about: string): Promise<T> {
    if (this.fault !== undefined) return Promise.reject(this.fault);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.break(timeoutFault(this.place, timeoutMs)), timeoutMs);
      const finish = (): void => {
        clearTimeout(timer);
        this.waiting.delete(fail);
      };
      const fail = (error: unknown): void => {
        finish();
        reject(requestFault(error, about));
      };
      this.waiting.add(fail);
      work().then((value) => {
        finish();
        resolve(value);
      }, fail);
    });
  }

  private connect(onConnect: () => void): Socket {
    const { tls, login } = this.options;
    const onread = frameReader({
      accepts: (size) => this.accepts(size),
      take: (size) => this.memory.take(size),
      onFrame: (frame) => {
        if (this.answers++ === 0 && !isGreeting(frame)) this.break(foreignAnswerFault(this.place, frame.length));
        else this.session.receive(frame);
      },
    });
    const target = { ...this.address, onread };
    const servername = isIP(target.host) ? undefined : target.host;
    const socket = tls ? tls({ ...target, servername }, onConnect) : connect(target, onConnect);
    const hungUp = (): void => this.break(hangUpFault(this.place, this.answers, { tls: !!tls, sasl: !!login }));
    socket.on('end', hungUp).on('close', hungUp);
    socket.on('error', (error: NodeJS.ErrnoException) =>
      /^(ECONNRESET|EPIPE|ERR_SSL_WRONG_VERSION_NUMBER)$/.test(error.code ?? '')
        ? hungUp()
        : this.break(socketFault(error, this.place)),
    );
    this.socket = socket.setNoDelay(true).setKeepAlive(true, 60_000);
    return socket;
  }

  private accepts(size: number): boolean {
    if (size < 4 || (this.answers === 0 && size > MAX_GREETING_BYTES)) this.break(foreignAnswerFault(this.place, size));
    else if (size > MAX_ANSWER_BYTES) {
      const message = `Kafka's answer has ${size} bytes, past the limit of ${MAX_ANSWER_BYTES}.`;
      const fix = "Lower the topic's max.message.bytes and its producers' batch size.";
      this.break(new SinkError('LIMIT_EXCEEDED', message, { place: this.place, fix }));
    }
    return !this.isBroken;
  }

  private break(fault: SinkError): void {
    if (this.fault !== undefined) return;
    this.fault = fault;
    for (const fail of this.waiting) fail(fault);
    this.session.end(fault);
    // With an error, so that kafkajs clears its connection timer.
    this.socket?.destroy(fault);
  }
}

/** Connections by address, each made on first use and again after it breaks. */
export class Links {
  private readonly links = new Map<string, Link>();
  private isClosed = false;

  constructor(
    private readonly options: LinkOptions,
    private readonly memory?: FrameMemory,
  ) {}

  to(address: Address): Link {
    const key = addressText(address);
    let link = this.links.get(key);
    if (link === undefined || link.isBroken) {
      link = new Link(address, this.options, this.memory);
      this.links.set(key, link);
      if (this.isClosed) link.close();
    }
    return link;
  }

  close(): void {
    this.isClosed = true;
    for (const link of this.links.values()) link.close();
  }
}
