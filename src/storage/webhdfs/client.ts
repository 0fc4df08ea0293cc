import { SinkError } from '../../base/errors.js';
import type { Query } from '../hadoop/client-settings.js';
import type { DelegationTokens } from './delegation.js';
import { answerError, networkError, refusedWith } from './errors.js';
import { type Answer, type Connections, type Exchange, NetworkError, type Request } from './http.js';
import type { NameNodes, Operation, OriginAnswer } from './name-nodes.js';

const INVALID_TOKEN = /^InvalidToken|^(Security|Authentication)Exception: .*InvalidToken/s;

export interface Login {
  /** `user.name`, or a delegation token that the user gave. */
  readonly query: Query;
  /** Used once the server asks for Kerberos. */
  readonly tokens?: DelegationTokens;
}

/** A DataNode's or HttpFS's side of a read or an upload. */
export interface Transfer {
  readonly exchange: Exchange;
  /** Puts a network failure of the exchange into our terms. */
  guard<T>(step: Promise<T>): Promise<T>;
}

function asksForKerberos(answer: Answer): boolean {
  return answer.status === 401 && /negotiate/i.test(answer.headers['www-authenticate'] ?? '');
}

/** WebHDFS requests with a login. */
export class WebHdfsClient {
  private tokens: DelegationTokens | undefined;

  /** `fileSystem` is the scheme and authority, for messages. */
  constructor(
    readonly fileSystem: string,
    private readonly connections: Connections,
    private readonly nameNodes: NameNodes,
    private readonly login: Login,
  ) {}

  placeOf(path: string): string {
    return `${this.fileSystem}${path}`;
  }

  /** A request that was refused for its login was not carried out, so it is sent again with a new one. */
  async call(operation: Operation): Promise<OriginAnswer> {
    const send = (login: Query): Promise<OriginAnswer> =>
      this.nameNodes.send({ ...operation, query: { ...operation.query, ...login } }, this.placeOf(operation.path));
    if (this.tokens === undefined) {
      const answer = await send(this.login.query);
      if (!asksForKerberos(answer) || this.login.tokens === undefined) return answer;
      this.tokens = this.login.tokens;
    }
    const delegation = await this.tokens.get();
    const answer = await send({ delegation });
    if (answer.status !== 401 && !refusedWith(answer, INVALID_TOKEN)) return answer;
    this.tokens.forget(delegation);
    return send({ delegation: await this.tokens.get() });
  }

  /** Starts the request that a NameNode's redirect asks for. */
  follow(redirect: OriginAnswer, path: string, request: Pick<Request, 'method' | 'headers'>): Transfer {
    const place = this.placeOf(path);
    // `URL` would tidy the path, and the server's own encoding must stay.
    const [, origin, target] = /^(https?:\/\/[^/]+)(\/.*)$/.exec(redirect.headers.location ?? '') ?? [];
    if (redirect.status !== 307 || !URL.canParse(origin)) throw answerError(redirect, place);
    if (new URL(origin).protocol !== new URL(redirect.origin).protocol) {
      throw new SinkError('STORAGE_FAILED', `${redirect.origin} sent us to ${new URL(origin).origin}`, {
        place,
        fix: 'The NameNode and the DataNodes must all use TLS, or none. Check dfs.http.policy and any proxy.',
      });
    }
    // Some releases leave characters outside ASCII unescaped, and a header arrives as Latin-1.
    const escaped = target.replace(/[^!-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
    return {
      exchange: this.connections.start({ ...request, origin, target: escaped, isTransfer: true }),
      guard: (step) =>
        step.catch((error) => {
          throw error instanceof NetworkError ? networkError([[origin, error]], 'DataNode', place) : error;
        }),
    };
  }

  /** The error for a DataNode's answer. A token that was good at the NameNode has expired since, so trying again helps. */
  transferError(answer: Answer, path: string): SinkError {
    const error = answerError(answer, this.placeOf(path));
    if (this.tokens === undefined || !refusedWith(answer, INVALID_TOKEN)) return error;
    return new SinkError('STORAGE_UNAVAILABLE', error.message, { place: error.place });
  }

  close(): void {
    this.connections.close();
  }
}
