import type { Logger } from '../../base/runtime.js';
import type { Query } from '../hadoop/client-settings.js';
import { exceptionOf, networkError, noneActive, refusedWith } from './errors.js';
import { type Answer, type Connections, NetworkError, type Request } from './http.js';

/** Refusals that come before any work, and that another NameNode may not give. */
const NOT_ACTIVE =
  /^(Standby|ObserverRetryOnActive)Exception|^(Security|IO)Exception: .*StandbyException|^RetriableException: .*(startup mode|not started)/s;
const NOT_LOGGED_IN = /^(InvalidToken|SecurityException|AuthenticationException)/;

/**
 * An observer NameNode answers WebHDFS reads from a stale copy, and only a write shows that it is one. This write
 * changes nothing: it sets no time, on a file that does not exist.
 */
const PROBE = { method: 'PUT', path: '/.kafka-hdfs-sink-probe', query: { op: 'SETTIMES' } } as const;
const PROBE_EVERY_MS = 5000;

export interface Operation {
  readonly method: Request['method'];
  /** Absolute, and not yet encoded. */
  readonly path: string;
  readonly query: Query;
  /** `user.name` or `delegation`. */
  readonly login?: Query;
  /** It changes nothing, so it may be sent again after a lost answer. */
  readonly isRepeatable?: boolean;
}

export type OriginAnswer = Answer & { readonly origin: string };

/** Sends a request with the login that it needs. */
export type Sender = (request: Request, send: (request: Request) => Promise<Answer>) => Promise<Answer>;

/** Each segment is encoded once. Old DataNodes do not decode `=`, so it stays. */
function targetOf({ path, query, login }: Operation): string {
  const segments = path.split('/').map((name) => encodeURIComponent(name).replaceAll('%3D', '='));
  const pairs = Object.entries({ ...query, ...login }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
  );
  return `/webhdfs/v1${segments.join('/')}?${pairs.join('&')}`;
}

/** Whether the request was dealt with, was certainly not carried out, or may yet be. */
function verdictOn(outcome: Answer | NetworkError): 'answered' | 'not done' | 'unknown' {
  if (outcome instanceof NetworkError) return outcome.mayHaveArrived ? 'unknown' : 'not done';
  if (refusedWith(outcome, NOT_ACTIVE)) return 'not done';
  // A proxy has lost its server.
  return outcome.status >= 500 && exceptionOf(outcome) === undefined ? 'unknown' : 'answered';
}

/** Finds the active NameNode among several, and stays with it. */
export class NameNodes {
  private preferred = 0;
  private lastProbe: { origin: string; at: number } | undefined;

  constructor(
    private readonly origins: readonly string[],
    private readonly connections: Connections,
    private readonly log: Logger,
  ) {}

  /** Tries each NameNode at most once, and moves on only where that cannot do a change twice. */
  async send(operation: Operation, place: string, sender?: Sender): Promise<OriginAnswer> {
    const first = this.preferred;
    const failures: [string, NetworkError][] = [];
    let refusal: OriginAnswer | undefined;
    for (let step = 0; step < this.origins.length; step++) {
      const index = (first + step) % this.origins.length;
      const origin = this.origins[index];
      const outcome = await this.ask(origin, operation, sender).catch((error) => {
        if (error instanceof NetworkError) return error;
        throw error;
      });
      const verdict = verdictOn(outcome);
      if (outcome instanceof NetworkError) failures.push([origin, outcome]);
      else if (verdict === 'answered') {
        if (index !== this.preferred) this.log.debug('Found the active NameNode', { nameNode: origin });
        this.preferred = index;
        return { ...outcome, origin };
      } else refusal = { ...outcome, origin };

      if (verdict === 'unknown' && !operation.isRepeatable) {
        // This one may hang for good, so the next call starts with another.
        this.preferred = (index + 1) % this.origins.length;
        if (outcome instanceof NetworkError) throw networkError(failures, 'NameNode', place);
        return { ...outcome, origin };
      }
    }
    if (refusal && !refusedWith(refusal, NOT_ACTIVE)) return refusal;
    throw refusal ? noneActive(refusal, failures, place) : networkError(failures, 'NameNode', place);
  }

  private async ask(origin: string, operation: Operation, sender?: Sender): Promise<Answer> {
    const send = (request: Request): Promise<Answer> => this.sendOnce(request, operation.isRepeatable === true);
    const request = { method: operation.method, origin, target: targetOf(operation) };
    if (sender) return sender(request, send);
    if (operation.isRepeatable && this.isProbeDue(origin)) {
      const at = performance.now();
      const answer = await send({
        method: PROBE.method,
        origin,
        target: targetOf({ ...PROBE, login: operation.login }),
      });
      const isProof = answer.status !== 401 && verdictOn(answer) === 'answered' && !refusedWith(answer, NOT_LOGGED_IN);
      if (!isProof) return answer;
      this.lastProbe = { origin, at };
    }
    return send(request);
  }

  private isProbeDue(origin: string): boolean {
    const last = this.lastProbe;
    return this.origins.length > 1 && (last?.origin !== origin || performance.now() - last.at > PROBE_EVERY_MS);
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
