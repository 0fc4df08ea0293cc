import type { Logger } from '../../base/runtime.js';
import type { Query } from '../hadoop/client-settings.js';
import { networkError, refusedWith } from './errors.js';
import { type Answer, type Connections, NetworkError, type Request } from './http.js';

const STANDBY = /^(Standby|ObserverRetryOnActive)Exception|^(Security|IO)Exception: .*StandbyException/s;

export interface Operation {
  readonly method: Request['method'];
  /** Absolute, and not yet encoded. */
  readonly path: string;
  readonly query: Query;
  /** It changes nothing, so it may be sent again after a lost answer. */
  readonly isRepeatable?: boolean;
}

export type OriginAnswer = Answer & { readonly origin: string };

/** Sends a request with the login that it needs. */
export type Sender = (request: Request, send: (request: Request) => Promise<Answer>) => Promise<Answer>;

/** Each segment is encoded once. Old DataNodes do not decode `=`, so it stays. */
function targetOf({ path, query }: Operation): string {
  const segments = path.split('/').map((name) => encodeURIComponent(name).replaceAll('%3D', '='));
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
  );
  return `/webhdfs/v1${segments.join('/')}?${pairs.join('&')}`;
}

/** Finds the active NameNode among several, and stays with it. */
export class NameNodes {
  private preferred = 0;

  constructor(
    private readonly origins: readonly string[],
    private readonly connections: Connections,
    private readonly log: Logger,
  ) {}

  /** Tries each NameNode at most once, and moves on only where that cannot do a change twice. */
  async send(operation: Operation, place: string, sender?: Sender): Promise<OriginAnswer> {
    const first = this.preferred;
    const failures: [string, NetworkError][] = [];
    let standby: OriginAnswer | undefined;
    const send = (request: Request): Promise<Answer> => this.sendOnce(request, operation.isRepeatable === true);
    for (let step = 0; step < this.origins.length; step++) {
      const index = (first + step) % this.origins.length;
      const origin = this.origins[index];
      const request = { method: operation.method, origin, target: targetOf(operation) };
      try {
        const answer = { ...(await (sender ? sender(request, send) : send(request))), origin };
        if (!refusedWith(answer, STANDBY)) {
          if (index !== this.preferred) this.log.debug('Found the active NameNode', { nameNode: origin });
          this.preferred = index;
          return answer;
        }
        standby = answer;
      } catch (error) {
        if (!(error instanceof NetworkError)) throw error;
        failures.push([origin, error]);
        if (error.mayHaveArrived && !operation.isRepeatable) {
          // This one may hang for good, so the next call starts with another.
          this.preferred = (index + 1) % this.origins.length;
          throw networkError(failures, 'NameNode', place);
        }
      }
    }
    if (standby !== undefined) return standby;
    throw networkError(failures, 'NameNode', place);
  }

  private async sendOnce(request: Request, isRepeatable: boolean): Promise<Answer> {
    for (;;) {
      try {
        return await this.connections.start(request).end();
      } catch (error) {
        // The server closed a kept connection. Each try uses one up, so this ends.
        const wasStale = error instanceof NetworkError && error.onOldSocket && /ECONNRESET|EPIPE/.test(error.code);
        if (!(wasStale && isRepeatable)) throw error;
      }
    }
  }
}
