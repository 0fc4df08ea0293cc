import { type ErrorCode, SinkError } from '../../base/errors.js';
import type { Answer, NetworkError } from './http.js';

const CHECK_ADDRESS =
  "Name the NameNode's web port (9870, or 50070 on Hadoop 2), not its RPC port, or HttpFS's (14000). " +
  'Use swebhdfs:// for TLS and webhdfs:// without. sink.webhdfs overrides the address.';
const WAIT = 'A running job keeps trying. If it goes on, check the health of HDFS.';

/**
 * Matched against the exception's name and message, since servers wrap one exception in another, and HttpFS drops
 * some names. First match wins.
 */
const REMOTE_KINDS: readonly [RegExp, ErrorCode, string][] = [
  [
    /^(NS|DS)?Quota\w*Exception|^MaxDirectoryItems|quota .* is exceeded|directory item limit/i,
    'STORAGE_QUOTA',
    'Raise the quota or free space. A running job waits.',
  ],
  [/^SafeMode|in safe mode/, 'STORAGE_UNAVAILABLE', 'A running job waits. See: hdfs dfsadmin -safemode get'],
  [/^(Standby|Retriable)|StandbyException/, 'STORAGE_UNAVAILABLE', WAIT],
  [/^InvalidToken|InvalidToken: /, 'AUTH_FAILED', 'Give a current sink.delegationToken, or log in with sink.kerberos.'],
  [/^(Security|Authentication|Authorization)Exception/, 'AUTH_FAILED', 'Check sink.user or sink.kerberos.'],
  [
    /^AccessControl.*access=(READ|EXECUTE)/,
    'STORAGE_DENIED',
    'Let this user read the folder and enter those above it (hdfs dfs -chmod), or set sink.user to one who may.',
  ],
  [
    /^AccessControl/,
    'STORAGE_DENIED',
    'Let this user write the folder (hdfs dfs -chown), or set sink.user to its owner.',
  ],
  [
    /^(FileAlreadyExists|AlreadyBeingCreated|ParentNotDirectory)/,
    'STORAGE_FAILED',
    'Move away the file that is in the way.',
  ],
  [
    /^(PathComponentTooLong|InvalidPath)|path component name limit/,
    'STORAGE_FAILED',
    'Use names of at most 255 bytes, with no colon.',
  ],
  [
    /^(\w*IllegalArgument|UnsupportedOperation)|replication factor|block size/,
    'STORAGE_FAILED',
    "Check the sink's settings against the cluster's.",
  ],
];

export interface RemoteException {
  readonly name: string;
  readonly message: string;
}

export function jsonOf(answer: Answer): Record<string, unknown> | undefined {
  try {
    return JSON.parse(answer.body.toString()) ?? undefined;
  } catch {
    return undefined;
  }
}

export function exceptionOf(answer: Answer): RemoteException | undefined {
  if (answer.status < 400) return undefined;
  const remote = jsonOf(answer)?.RemoteException as { exception?: unknown; message?: unknown } | undefined;
  if (typeof remote?.exception !== 'string') return undefined;
  // HttpFS reports the exception that it got from the NameNode only by its class.
  const name = remote.exception.replace(/.*[.$]/, '');
  return { name, message: String(remote.message ?? '') };
}

/** Whether the server refused with an exception whose `Name: message` matches. */
export function refusedWith(answer: Answer, pattern: RegExp): boolean {
  const exception = exceptionOf(answer);
  return exception !== undefined && pattern.test(`${exception.name}: ${exception.message}`);
}

/** The error for an answer that the caller did not want. */
export function answerError(answer: Answer, place: string): SinkError {
  const exception = exceptionOf(answer);
  if (exception !== undefined) {
    // What is left is mostly a server's own trouble: no DataNode, a broken pipeline, a lost lease.
    const [, code, fix] = REMOTE_KINDS.find(([pattern]) => refusedWith(answer, pattern)) ?? [
      0,
      'STORAGE_UNAVAILABLE',
      WAIT,
    ];
    const message = exception.message.split(/\n\s*at /)[0].replace(/delegation=[\w-]+/g, 'delegation=…');
    return new SinkError(code, `${exception.name}: ${message.replace(/\s+/g, ' ').slice(0, 500)}`, { place, fix });
  }
  const { status } = answer;
  if (status === 401 || status === 403) {
    const fix = 'Check sink.user, or on a secured cluster sink.kerberos or sink.delegationToken.';
    return new SinkError('AUTH_FAILED', `The server did not accept our login (HTTP ${status})`, { place, fix });
  }
  if (status >= 500 || status === 408 || status === 429) {
    return new SinkError('STORAGE_UNAVAILABLE', `The server answered HTTP ${status}`, { place, fix: WAIT });
  }
  return new SinkError('STORAGE_FAILED', `The answer (HTTP ${status}) is not WebHDFS's`, { place, fix: CHECK_ADDRESS });
}

/** `failures` has what went wrong with each server that was tried, by its origin. */
export function networkError(
  failures: [string, NetworkError][],
  role: 'NameNode' | 'DataNode',
  place: string,
): SinkError {
  const any = (pattern: RegExp): boolean => failures.some(([, error]) => pattern.test(error.code));
  const causes = failures.map(([origin, error]) => `${origin} (${error.message})`).join(' or ');
  const message = `Cannot reach the ${role} at ${causes}`;
  if (any(/CERT|^UNABLE_TO_/)) {
    const fix = "Put the cluster's authority in sink.tls.ca, and use the host name that the certificate has.";
    return new SinkError('AUTH_FAILED', message, { place, fix });
  }
  if (any(/^HPE_|^EPROTO$|WRONG_VERSION/))
    return new SinkError('STORAGE_FAILED', message, { place, fix: CHECK_ADDRESS });
  const fixes = {
    NameNode: `Check that it is up. ${CHECK_ADDRESS}`,
    DataNode: 'This machine must resolve and reach every DataNode. Where it cannot, point sink.webhdfs at HttpFS.',
  };
  const nameserviceHint = role === 'NameNode' && any(/ENOTFOUND|EAI_AGAIN/);
  const fix = nameserviceHint
    ? 'Check the host. For a nameservice, set HADOOP_CONF_DIR or sink.hadoopConfig.'
    : fixes[role];
  return new SinkError('STORAGE_UNAVAILABLE', message, { place, fix });
}

/** Every NameNode that could be reached refused, as a standby does. The active one may be among the others. */
export function noneActive(refusal: Answer, failures: [string, NetworkError][], place: string): SinkError {
  const others = failures.length > 0 ? `. ${networkError(failures, 'NameNode', place).message}` : '';
  const cause = answerError(refusal, place).message.replace(/\.? Visit http\S+/, '');
  return new SinkError('STORAGE_UNAVAILABLE', `No NameNode is active: ${cause}${others}`, {
    place,
    fix: 'List every NameNode, and check that one is active. A running job waits.',
  });
}
