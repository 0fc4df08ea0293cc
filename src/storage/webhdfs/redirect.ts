import { lookup } from 'node:dns/promises';
import { SinkError } from '../../base/errors.js';
import { answerError } from './errors.js';
import type { Request } from './http.js';
import type { OriginAnswer } from './name-nodes.js';

/** Where a NameNode sends us for a file's data. */
export function redirectOf(redirect: OriginAnswer, place: string): Pick<Request, 'origin' | 'target'> {
  // `URL` would tidy the path, and the server's own encoding must stay.
  const [, origin, target] = /^(https?:\/\/[^/]+)(\/.*)$/.exec(redirect.headers.location ?? '') ?? [];
  if (!URL.canParse(origin)) throw answerError(redirect, place);
  if (new URL(origin).protocol !== new URL(redirect.origin).protocol) {
    throw new SinkError('STORAGE_FAILED', `${redirect.origin} sent us to ${new URL(origin).origin}`, {
      place,
      fix: 'The NameNode and the DataNodes must all use TLS, or none. Check dfs.http.policy and any proxy.',
    });
  }
  // Some releases leave characters outside ASCII unescaped, and a header arrives as Latin-1.
  const escaped = target.replace(/[^!-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return { origin, target: escaped };
}

/** The value of `excludedatanodes` for these origins. A NameNode names DataNodes by host, but takes only addresses. */
export async function addressesOf(origins: string[]): Promise<string | undefined> {
  const found = await Promise.allSettled(origins.map((origin) => lookup(new URL(origin).hostname, 4)));
  const addresses = found.flatMap((each) => (each.status === 'fulfilled' ? each.value.address : []));
  return [...new Set(addresses)].join(',') || undefined;
}
