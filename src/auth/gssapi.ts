import { access, constants } from 'node:fs/promises';
import { type ErrorCode, SinkError } from '../base/errors.js';
import type { KerberosSettings } from '../config/schema/kerberos.js';
import { GssProcess, missingPackage } from './gss-process.js';

const MECHANISMS = { kerberos: 9, spnego: 6 };
const MUTUAL_SEQUENCE_INTEGRITY = 2 | 8 | 32;
const NO_SECURITY_LAYER = 1;

export interface GssTarget {
  /** The first part of the server's principal: `HTTP`, `kafka`, `hive`. */
  service: string;
  host: string;
  /** The code to throw when no KDC answers, which is worth another try. */
  unavailable: ErrorCode;
  mechanism?: keyof typeof MECHANISMS;
}

/** One security context. Make one call at a time. */
export interface GssClient {
  /** Takes the server's token, or none at the start, and gives ours, which may be empty. */
  step(challenge?: Buffer): Promise<Buffer>;
  /** True once the server has proved who it is. */
  readonly isComplete: boolean;
  unwrap(message: Buffer): Promise<Buffer>;
  /** Wraps the answer to a SASL server's unwrapped offer: no security layer. The library wraps nothing else. */
  wrap(offer: Buffer): Promise<Buffer>;
}

const FIXES: readonly [RegExp, string][] = [
  [
    /Server .*not found in Kerberos database/i,
    "Name the server by the host in its principal, and check krb5.conf's realms.",
  ],
  [/Client .*not found in Kerberos database/i, "Check the principal's spelling and realm."],
  [/Clock skew/i, "Set this machine's clock: Kerberos allows five minutes of difference."],
  [/Cannot find KDC|default realm/i, 'Name a krb5.conf that has this realm, in `kerberos.config` or KRB5_CONFIG.'],
];

/** The library puts a general sentence before the real cause, and speaks of a cache even when it read a keytab. */
function plainCause(cause: string, { keytab }: KerberosSettings): string {
  const detail = cause.replace(/^(Unspecified GSS failure.*?information|No credentials were supplied.*?): /, '');
  const principal = /^Can't find client principal (\S+)/.exec(detail)?.[1];
  return keytab && principal ? `the keytab has no key for ${principal}` : detail;
}

function loginFailed(cause: string, settings: KerberosSettings, target: GssTarget): SinkError {
  const message = `Kerberos login failed: ${plainCause(cause, settings)}`;
  const place = `${target.service}/${target.host}`;
  if (/Cannot contact any KDC|process ended/i.test(cause)) {
    return new SinkError(target.unavailable, message, { place, fix: 'Check that the KDC in krb5.conf is reachable.' });
  }
  const general = settings.keytab
    ? `Check that "klist -k ${settings.keytab}" lists the principal, with its current key.`
    : 'Run kinit, or name a principal and keytab so that the job logs in by itself.';
  const fix = FIXES.find(([pattern]) => pattern.test(cause))?.[1] ?? general;
  return new SinkError('AUTH_FAILED', message, { place, fix });
}

/** With a keytab, each handshake logs in afresh into its own memory. So no ticket of ours ever needs renewing. */
async function environmentOf({ keytab, ticketCache, config }: KerberosSettings): Promise<Record<string, string>> {
  for (const file of [keytab, config].filter((name) => name !== undefined)) {
    await access(file, constants.R_OK).catch((cause) => {
      const fix = 'Correct the path, and let this user read the file.';
      throw new SinkError('AUTH_FAILED', `Kerberos cannot read this file (${cause.code})`, { place: file, fix, cause });
    });
  }
  return {
    ...(config && { KRB5_CONFIG: config }),
    ...(ticketCache && { KRB5CCNAME: ticketCache }),
    ...(keytab && { KRB5_CLIENT_KTNAME: keytab, KRB5CCNAME: 'MEMORY:login' }),
  };
}

/** Runs one handshake with a server. */
export async function withGssClient<T>(
  settings: KerberosSettings,
  target: GssTarget,
  handshake: (client: GssClient) => Promise<T>,
): Promise<T> {
  const helper = new GssProcess(await environmentOf(settings));
  let isComplete = false;
  const call: (...args: Parameters<GssProcess['call']>) => Promise<Buffer> = async (...args) => {
    const answer = await helper.call(...args);
    if (answer.error !== undefined) {
      if (answer.isUnloaded) throw missingPackage(new Error(answer.error));
      throw loginFailed(answer.error, settings, target);
    }
    isComplete = answer.isComplete === true;
    return Buffer.from(answer.token ?? '', 'base64');
  };
  try {
    await call('start', `${target.service}@${target.host}`, {
      principal: settings.principal,
      mechOID: MECHANISMS[target.mechanism ?? 'kerberos'],
      flags: MUTUAL_SEQUENCE_INTEGRITY,
    });
    return await handshake({
      step: (challenge) => call('step', challenge?.toString('base64') ?? ''),
      unwrap: (message) => call('unwrap', message.toString('base64')),
      wrap: (offer) => call('wrap', offer.toString('base64'), { user: '' }),
      get isComplete(): boolean {
        return isComplete;
      },
    });
  } finally {
    helper.close();
  }
}

/**
 * SASL GSSAPI (RFC 4752), for Kafka and the metastore. `exchange` sends our bytes and gives the server's reply.
 * `isLast` marks our final message.
 */
export function saslGssapi(
  settings: KerberosSettings,
  target: GssTarget,
  exchange: (bytes: Buffer, isLast: boolean) => Promise<Buffer>,
): Promise<void> {
  return withGssClient(settings, target, async (client) => {
    let reply: Buffer | undefined;
    while (!client.isComplete) reply = await exchange(await client.step(reply), false);
    const offer = await client.unwrap(reply ?? Buffer.alloc(0));
    if (offer.length !== 4 || (offer[0] & NO_SECURITY_LAYER) === 0) {
      throw new SinkError('AUTH_FAILED', 'The server insists that Kerberos signs or encrypts every message', {
        place: `${target.service}/${target.host}`,
        fix: 'Let the server accept the SASL protection level "auth", and use TLS for privacy.',
      });
    }
    await exchange(await client.wrap(offer), true);
  });
}
