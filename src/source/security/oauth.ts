import { SinkError } from '../../base/errors.js';
import type { Runtime } from '../../base/runtime.js';
import type { SaslOptions } from '../../config/schema/source.js';
import { readSettingFile } from './read-file.js';

const ENDPOINT_TIMEOUT_MS = 8000;
/** A token is asked for again after this share of its life, as Java's client does. */
const USEFUL_LIFE = 0.8;

export function tokenSource(options: SaslOptions, runtime: Runtime): () => Promise<string> {
  const { token, tokenFile, tokenEndpoint } = options;
  if (tokenFile) return async () => (await readSettingFile('sasl.tokenFile', tokenFile)).toString().trim();
  if (!tokenEndpoint) return async () => token?.trim() ?? '';
  let cached = { token: '', until: 0 };
  return async () => {
    const now = runtime.now();
    if (now >= cached.until) {
      const grant = await requestToken(new URL(tokenEndpoint), options);
      cached = { token: grant.token, until: now + USEFUL_LIFE * 1000 * grant.seconds };
    }
    return cached.token;
  };
}

/** The client credentials grant. Nothing that the endpoint says is quoted, as it may echo the secret. */
async function requestToken(endpoint: URL, options: SaslOptions): Promise<{ token: string; seconds: number }> {
  const place = `${endpoint.origin}${endpoint.pathname}`;
  const fix = 'Check the token endpoint, clientId, clientSecret and scope in source.sasl.';
  const body = new URLSearchParams({
    grant_type: 'client_credentials',
    ...(options.scope && { scope: options.scope }),
  });
  const response = await fetch(endpoint, {
    method: 'POST',
    headers: {
      authorization: `Basic ${Buffer.from(`${options.clientId}:${options.clientSecret}`).toString('base64')}`,
      accept: 'application/json',
    },
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(ENDPOINT_TIMEOUT_MS),
  }).catch((error: Error) => {
    const reason = (error.cause as NodeJS.ErrnoException | undefined)?.code ?? error.name;
    throw new SinkError('SOURCE_UNAVAILABLE', `The token endpoint cannot be reached (${reason}).`, {
      place,
      fix: 'Check its address. If its certificate is from a private authority, name that in NODE_EXTRA_CA_CERTS.',
    });
  });
  const grant = (await response.json().catch(() => null)) as { access_token?: unknown; expires_in?: unknown } | null;
  const { ok, status } = response;
  if (ok && typeof grant?.access_token === 'string') {
    return { token: grant.access_token, seconds: Number(grant.expires_in) || 0 };
  }
  const code = status >= 500 || status === 429 || status === 408 ? 'SOURCE_UNAVAILABLE' : 'AUTH_FAILED';
  throw new SinkError(code, `The token endpoint answered ${status} and gave no token.`, { place, fix });
}
