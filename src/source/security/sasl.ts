import { SinkError } from '../../base/errors.js';
import type { Runtime } from '../../base/runtime.js';
import type { SaslOptions } from '../../config/schema/source.js';
import { tokenSource } from './oauth.js';

/** Sends one SASL message and returns the broker's. */
type Exchange = (message: Buffer) => Promise<Buffer>;

/** kafkajs speaks the mechanisms that have a password. We speak the others. */
export type SaslLogin = { readonly mechanism: string } & (
  | { readonly username: string | undefined; readonly password: string | undefined }
  | { converse(host: string, exchange: Exchange): Promise<void> }
);

export async function saslLogin(options: SaslOptions, runtime: Runtime): Promise<SaslLogin> {
  const { mechanism, username, password } = options;
  if (mechanism === 'OAUTHBEARER') return oauthBearer(options, runtime);
  if (mechanism === 'GSSAPI') return gssapi(options);
  return { mechanism, username, password };
}

async function gssapi(options: SaslOptions): Promise<SaslLogin> {
  const { saslGssapi } = await import('../../auth/gssapi.js');
  const { mechanism, serviceName: service = 'kafka', principal, keytab, ticketCache, config } = options;
  return {
    mechanism,
    converse: (host, exchange) =>
      saslGssapi(
        { principal, keytab, ticketCache, config },
        { service, host, unavailable: 'SOURCE_UNAVAILABLE' },
        exchange,
      ),
  };
}

/** RFC 7628. kafkajs's own takes the broker's refusal for a success. */
function oauthBearer(options: SaslOptions, runtime: Runtime): SaslLogin {
  const nextToken = tokenSource(options, runtime);
  const extensions = Object.entries(options.extensions ?? {}).map(([key, value]) => `${key}=${value}`);
  return {
    mechanism: options.mechanism,
    async converse(host, exchange) {
      const fields = ['n,,', `auth=Bearer ${await nextToken()}`, ...extensions, '', ''];
      const refusal = await exchange(Buffer.from(fields.join('\x01')));
      if (refusal.length === 0) return;
      const status = /"status"\s*:\s*"(\w{1,40})"/.exec(refusal.toString())?.[1] ?? 'no reason given';
      throw new SinkError('AUTH_FAILED', `Kafka refused the OAuth token (${status}).`, {
        place: host,
        fix: "Check the token's expiry, issuer, audience and scope. The broker's log names the cause.",
      });
    },
  };
}
