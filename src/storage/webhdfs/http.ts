import * as http from 'node:http';
import type { AgentOptions } from 'node:https';
import type { Socket } from 'node:net';

/** Requests in flight to one NameNode. More wait their turn. */
const NAME_NODE_SOCKETS = 16;
/** Below any server's own idle limit, so that we seldom send on a connection that it is closing. */
const IDLE_MS = 4000;
/** A host that is switched off says nothing, and there are others to try. */
const CONNECT_MS = 10_000;

export interface Answer {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Request {
  readonly method: 'GET' | 'PUT' | 'DELETE';
  readonly origin: string;
  /** The encoded path and query. It may hold a token, so it stays out of errors and logs. */
  readonly target: string;
  readonly headers?: http.OutgoingHttpHeaders;
  /** File data gets a connection of its own, since an upload may hold it for minutes. */
  readonly isTransfer?: boolean;
}

/** `node:https`, which is loaded only for clusters that use it. */
export interface Https {
  readonly Agent: typeof http.Agent;
  readonly options: AgentOptions;
}

export class NetworkError extends Error {
  readonly code: string;

  /** `mayHaveArrived` is false if no connection was made. `onOldSocket` is true if it had served another request. */
  constructor(
    cause: NodeJS.ErrnoException,
    readonly mayHaveArrived: boolean,
    readonly onOldSocket: boolean,
  ) {
    super(cause.message.split('\n')[0] || cause.code);
    this.code = cause.code ?? '';
  }
}

/** One request and its answer. It times out on silence only while we are waiting for the server. */
export class Exchange {
  readonly answer: Promise<Answer>;
  private isConnected = false;

  constructor(
    readonly origin: string,
    private readonly request: http.ClientRequest,
    private readonly timeoutMs: number,
  ) {
    let isOldSocket = false;
    request.once('socket', (socket: Socket) => {
      // Not `request.reusedSocket`, which is false for a request that has waited in the agent's queue.
      isOldSocket = !socket.pending;
      this.isConnected = isOldSocket;
      const event = 'encrypted' in socket ? 'secureConnect' : 'connect';
      if (!this.isConnected) socket.once(event, () => (this.isConnected = true));
    });
    this.answer = new Promise((resolve, reject) => {
      const fail = (error: Error): void => reject(new NetworkError(error, this.isConnected, isOldSocket));
      request.on('error', fail).on('timeout', () => {
        const waited = this.isConnected ? timeoutMs : Math.min(timeoutMs, CONNECT_MS);
        fail(Object.assign(new Error(`no answer for ${waited / 1000} s`), { code: 'ETIMEDOUT' }));
        request.destroy();
      });
      request.on('response', (response) => {
        const parts: Buffer[] = [];
        response.on('error', fail).on('data', (part) => parts.push(part));
        response.on('end', () => {
          resolve({ status: response.statusCode ?? 0, headers: response.headers, body: Buffer.concat(parts) });
        });
      });
    });
    // An upload may fail while nobody waits for it. Its next call finds out.
    this.answer.catch(() => {});
  }

  /** Resolves when the chunks have left our memory, or with the answer if the server gives it early. */
  write(chunks: Uint8Array[]): Promise<Answer | undefined> {
    this.request.setTimeout(this.timeoutMs);
    const written = new Promise<undefined>((resolve) => {
      const onWritten = (error: Error | null | undefined): void => {
        if (error) return;
        this.request.setTimeout(0);
        resolve(undefined);
      };
      for (const [index, chunk] of chunks.entries()) {
        this.request.write(chunk, index === chunks.length - 1 ? onWritten : undefined);
      }
    });
    return Promise.race([this.answer, written]);
  }

  end(chunks: Uint8Array[] = []): Promise<Answer> {
    this.request.setTimeout(this.timeoutMs);
    for (const chunk of chunks) this.request.write(chunk);
    this.request.end();
    return this.answer;
  }

  abort(): void {
    this.request.destroy(new Error('the request was abandoned'));
  }
}

/** HTTP and HTTPS with our agents. `fetch` cannot do this: it fails on the 100 Continue that a DataNode always sends. */
export class Connections {
  private readonly agents = new Map<string, http.Agent>();
  private isClosed = false;

  constructor(
    private readonly timeoutMs: number,
    private readonly secure?: Https,
  ) {}

  start({ method, origin, target, headers, isTransfer = false }: Request): Exchange {
    const url = new URL(origin);
    const agent = this.agentFor(url.protocol, isTransfer);
    const request = http.request(url, {
      method,
      path: target,
      headers,
      agent,
      timeout: Math.min(this.timeoutMs, CONNECT_MS),
    });
    const exchange = new Exchange(origin, request, this.timeoutMs);
    if (this.isClosed) exchange.abort();
    return exchange;
  }

  close(): void {
    this.isClosed = true;
    for (const agent of this.agents.values()) {
      // Those that wait for a socket would be given a new one.
      const waiting = Object.values(agent.requests).flat() as unknown as http.ClientRequest[];
      for (const request of waiting) request.destroy(new Error('the storage was closed'));
      agent.destroy();
    }
  }

  private agentFor(protocol: string, isTransfer: boolean): http.Agent {
    const key = `${protocol}${isTransfer}`;
    let agent = this.agents.get(key);
    if (agent === undefined) {
      const pool = isTransfer ? {} : { keepAlive: true, maxSockets: NAME_NODE_SOCKETS, timeout: IDLE_MS };
      const { Agent, options } = (protocol === 'https:' && this.secure) || { Agent: http.Agent, options: {} };
      agent = new Agent({ noDelay: true, ...pool, ...options });
      this.agents.set(key, agent);
    }
    return agent;
  }
}
