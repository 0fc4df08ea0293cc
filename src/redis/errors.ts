import { type ErrorCode, messageOf, SinkError } from '../base/errors.js';

export const GOING_ON = 'Cannot use Redis; going on without it, which is slower but safe';

/** Matched against the error's code and message. First match wins. */
const KINDS: readonly [RegExp, ErrorCode, string][] = [
  [/NOAUTH|WRONGPASS|invalid password/, 'AUTH_FAILED', 'Check the user and password in `redis`.'],
  [/NOPERM/, 'AUTH_FAILED', 'Let this user run all commands but the dangerous ones on the keys khs:*.'],
  [
    /CERT|UNABLE_TO_/,
    'AUTH_FAILED',
    "Put the server's authority in redis.tls.ca, and use the host name that its certificate has. " +
      'If it asks for ours, set redis.tls.cert and redis.tls.key.',
  ],
  [/\b(MOVED|ASK) \d/, 'CONFIG_INVALID', 'This is a Redis Cluster. List its nodes in redis.cluster.'],
  [/cluster support disabled/, 'CONFIG_INVALID', 'This is not a Redis Cluster. Name it in redis.url.'],
  [/DB index/, 'CONFIG_INVALID', 'Choose a database number that the server has.'],
  [/READONLY/, 'REDIS_UNAVAILABLE', 'This is a replica. Name the master, or use redis.sentinel.'],
  [/\bOOM\b/, 'REDIS_UNAVAILABLE', "Raise the server's maxmemory."],
  [/sentinels/, 'REDIS_UNAVAILABLE', "Check the Sentinels' addresses, and redis.sentinel.master."],
];
const CHECK_ADDRESS = 'Check that it is up, its host and port, and whether it needs TLS (rediss://).';

/** The server is there, and said no. */
export function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === 'ReplyError';
}

/** It keeps no cause, since a client's error holds the command, which may be the login. */
export function redisError(error: unknown, place?: string): SinkError {
  const cause = (error as { lastNodeError?: unknown }).lastNodeError ?? error;
  const errno = (cause as NodeJS.ErrnoException).code ?? '';
  // A host with several addresses fails with an error that has a code but no message.
  const message = messageOf(cause).split('\n')[0] || errno;
  const [, code, fix] = KINDS.find(([pattern]) => pattern.test(`${errno} ${message}`)) ?? [];
  return new SinkError(code ?? 'REDIS_UNAVAILABLE', message, { place, fix: fix ?? CHECK_ADDRESS });
}
