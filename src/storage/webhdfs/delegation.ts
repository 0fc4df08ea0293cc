import { withGssClient } from '../../auth/gssapi.js';
import { messageOf, SinkError } from '../../base/errors.js';
import type { Logger } from '../../base/runtime.js';
import type { KerberosSettings } from '../../config/schema/kerberos.js';
import { answerError, jsonOf } from './errors.js';
import type { NameNodes, Operation, Sender } from './name-nodes.js';

const MIN_REFRESH_MS = 1000;
const MAX_RETRY_MS = 60_000;

/** Answers the server's `Negotiate` with a Kerberos ticket, and checks its proof in return. */
function spnego(settings: KerberosSettings): Sender {
  return (request, send) => {
    const host = new URL(request.origin).hostname;
    const target = { service: 'HTTP', host, mechanism: 'spnego', unavailable: 'STORAGE_UNAVAILABLE' } as const;
    // Asking without a ticket first shows whether this NameNode is up, before the KDC is asked about it.
    return send(request).then((first) => {
      if (first.status !== 401) return first;
      return withGssClient(settings, target, async (client) => {
        const ticket = (await client.step()).toString('base64');
        const answer = await send({ ...request, headers: { authorization: `Negotiate ${ticket}` } });
        const proof = /^Negotiate (\S+)/.exec(answer.headers['www-authenticate'] ?? '')?.[1];
        if (answer.status === 200 && proof) await client.step(Buffer.from(proof, 'base64'));
        return answer;
      });
    });
  };
}

/**
 * Keeps a delegation token, and logs in for a new one when half of its life is gone. Without a token of ours, the
 * NameNode would make one for every upload and remember each for a day.
 */
export class DelegationTokens {
  private current: { token: string; expiresAt: number; refreshAt: number } | undefined;
  private fetching: Promise<string> | undefined;

  constructor(
    private readonly nameNodes: NameNodes,
    private readonly settings: KerberosSettings,
    private readonly place: string,
    private readonly log: Logger,
  ) {}

  async get(): Promise<string> {
    const held = this.current;
    if (held === undefined || Date.now() >= held.expiresAt) return this.fetch();
    if (Date.now() >= held.refreshAt) {
      // The old token serves meanwhile, so an outage of the KDC costs nothing until it expires.
      held.refreshAt = Date.now() + Math.min(MAX_RETRY_MS, (held.expiresAt - Date.now()) / 2);
      this.fetch().catch((error) => this.log.warn('Cannot log in to HDFS again yet', { cause: messageOf(error) }));
    }
    return held.token;
  }

  /** The server refused this token. */
  forget(token: string): void {
    if (this.current?.token === token) this.current = undefined;
  }

  private fetch(): Promise<string> {
    this.fetching ??= this.logIn().finally(() => (this.fetching = undefined));
    return this.fetching;
  }

  private async logIn(): Promise<string> {
    const granted = await this.ask('GET', { op: 'GETDELEGATIONTOKEN' });
    const token = (granted.Token as { urlString?: string } | null | undefined)?.urlString;
    if (token === undefined) {
      const fix = 'Set hadoop.security.authentication to kerberos on the cluster.';
      throw new SinkError('AUTH_FAILED', 'HDFS asks for Kerberos but grants no token', { place: this.place, fix });
    }
    // Only a renewal tells when a token expires.
    const expiresAt = Number((await this.ask('PUT', { op: 'RENEWDELEGATIONTOKEN', token })).long);
    const life = Math.max(2 * MIN_REFRESH_MS, expiresAt - Date.now());
    this.current = { token, expiresAt: Date.now() + life, refreshAt: Date.now() + life / 2 };
    this.log.debug('Logged in to HDFS with Kerberos', { until: new Date(expiresAt).toISOString() });
    return token;
  }

  private async ask(method: Operation['method'], query: Operation['query']): Promise<Record<string, unknown>> {
    const operation = { method, path: '/', query, isRepeatable: true };
    const answer = await this.nameNodes.send(operation, this.place, spnego(this.settings));
    const json = answer.status === 200 ? jsonOf(answer) : undefined;
    if (json === undefined) throw answerError(answer, this.place);
    return json;
  }
}
