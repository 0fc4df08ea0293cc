import { z } from 'zod';
import { pemTlsOptions } from './tls.js';

function isRedisUrl(text: string): boolean {
  if (!/^rediss?:\/\//i.test(text) || !URL.canParse(text)) return false;
  const { hostname, pathname, search, hash } = new URL(text);
  return hostname !== '' && /^\/?\d*$/.test(pathname) && search === '' && hash === '';
}

// A URL's password is masked wherever it stands. A mark here would make all of the section secret too.
const url = z
  .string()
  .refine(isRedisUrl, 'expected redis://[user:password@]host[:port][/database], with the password percent-encoded');

const isAddress = (text: string): boolean => /^[^/@]+:\d+$/.test(text) && isRedisUrl(`redis://${text}`);

const addresses = z.array(z.string().refine(isAddress, 'expected host:port')).min(1);

const password = z.string().optional().meta({ secret: true });

const section = z
  .strictObject({
    url: url.optional().describe('One server, as redis://host:port/database, or rediss:// for TLS.'),
    sentinel: z
      .strictObject({
        nodes: addresses.describe('The Sentinels, each as host:port.'),
        master: z.string().describe('The name under which they watch the master.'),
        username: z.string().optional().describe("The Sentinels' own ACL user."),
        password: password.describe("The Sentinels' own password."),
      })
      .optional()
      .describe('Finds the master through Redis Sentinel, in place of `url`.'),
    cluster: addresses.optional().describe('Some nodes of a Redis Cluster, each as host:port, in place of `url`.'),
    username: z.string().optional().describe('The ACL user.'),
    password: password.describe('The password, as it is, with no percent-encoding.'),
    database: z.int().min(0).optional().describe('The database number. A Cluster has only 0.'),
    tls: z
      .union([z.boolean(), pemTlsOptions])
      .optional()
      .describe('Use TLS: true, or a section that names certificates.'),
  })
  .refine(
    ({ url, sentinel, cluster }) => [url, sentinel, cluster].filter((way) => way !== undefined).length === 1,
    'give exactly one of url, sentinel and cluster',
  )
  .refine(({ url = '', tls }) => !(tls === false && /^rediss:/i.test(url)), {
    path: ['tls'],
    error: 'it is false, but rediss:// means TLS',
  })
  .refine(({ cluster, database }) => !(cluster && database), {
    path: ['database'],
    error: 'a Redis Cluster has no numbered databases',
  });

export const redisOptions = z
  .union([url, section])
  .describe('Redis, as a redis:// or rediss:// URL or a section. Without it one process works alone.');

export type RedisSettings = z.output<typeof redisOptions>;
