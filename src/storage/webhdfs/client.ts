import { SinkError } from '../../base/errors.js';
import type { Query } from '../hadoop/client-settings.js';
import type { DelegationTokens } from './delegation.js';
import { answerError, networkError, refusedWith } from './errors.js';
import { type Answer, type Connections, type Exchange, NetworkError, type Request } from './http.js';
import type { NameNodes, Operation, OriginAnswer } from './name-nodes.js';
import { addressesOf, redirectOf } from './redirect.js';

const DATA_NODE_TRIES = 5;
const INVALID_TOKEN = /^InvalidToken|^(Security|Authentication)Exception: .*InvalidToken/s;

export interface Login {
  /** `user.name`, or a delegation token that the user gave. */
  readonly query: Query;
  /** Used once the server asks for Kerberos. */
  readonly tokens?: DelegationTokens;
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
      this.nameNodes.send({ ...operation, login }, this.placeOf(operation.path));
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

  /**
   * Asks the NameNode, and runs `begin` on a request to the DataNode that it names. Any other answer of the NameNode is
   * the result. A NameNode names a dead DataNode for ten more minutes, so one that cannot be reached is passed over.
   */
  async transfer<T>(
    operation: Operation,
    headers: Request['headers'],
    begin: (exchange: Exchange) => Promise<T>,
  ): Promise<T | Answer> {
    const place = this.placeOf(operation.path);
    const failures: [string, NetworkError][] = [];
    while (failures.length < DATA_NODE_TRIES) {
      const query = { ...operation.query, excludedatanodes: await addressesOf(failures.map(([origin]) => origin)) };
      const answer = await this.call({ ...operation, query });
      if (answer.status !== 307) {
        if (failures.length === 0) return answer;
        break;
      }
      const exchange = this.connections.start({
        ...redirectOf(answer, place),
        method: operation.method,
        headers,
        isTransfer: true,
      });
      try {
        return await begin(exchange);
      } catch (error) {
        if (!(error instanceof NetworkError)) throw error;
        failures.push([exchange.origin, error]);
        // An error with no code is our own abort.
        if (error.mayHaveArrived || error.code === '') break;
      }
    }
    throw networkError([...new Map(failures)], 'DataNode', place);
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
