import { Limiter } from '../base/async.js';
import { isRetryable, messageOf, SinkError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { MetastoreSettings } from '../config/schema/metastore.js';
import { Connection } from './connection.js';
import { type Reply, type Struct, text, texts, type Value } from './thrift.js';

/** Each method, with the id of the exception that is an answer and no fault: that the thing is missing, or exists. */
const METHODS = {
  setMetaConf: 1,
  get_database: 1,
  get_table_req: 2,
  create_table: 1,
  alter_table_with_environment_context: undefined,
  get_partition: 2,
  get_partition_names: undefined,
  get_partitions_by_names: undefined,
  add_partition: 2,
  alter_partition_with_environment_context: undefined,
  drop_partition: 1,
};

export type Method = keyof typeof METHODS;

/** Hive reports all of these as one MetaException, so only the text tells a passing fault from a refusal. */
const PASSING =
  /JDO|Nucleus|SQL\w*Exception|transaction (was|has)|Insert of object|deadlock|Connect\w*Exception|time(d )?out|SafeMode|Standby|Retriable|EOFException|Unable to (open|create a) .*connection/i;
const DENIED = /AccessControl|Permission denied|not allowed to|Authorization/i;

/** With this on, Hive refuses any change within a nested type, even an added field. */
export const TYPE_CHECK = 'hive.metastore.disallow.incompatible.col.type.changes';

const FIXES: readonly [RegExp, string][] = [
  [/Invalid method name/, 'Name a Hive metastore of version 2.3 or later, and not HiveServer2.'],
  [/types incompatible/, `Set ${TYPE_CHECK} to false on the metastore, or keep the column's old type.`],
];

function refusal(method: Method, uri: string, cause: string): SinkError {
  const withoutStack = cause.split(/\n\s+at /)[0].replace(/\s+/g, ' ');
  const message = `The metastore refused ${method}: ${withoutStack || 'it gave no reason'}`;
  if (DENIED.test(cause)) {
    return new SinkError('AUTH_FAILED', message, { place: uri, fix: 'Let this user change the table and its folder.' });
  }
  const fix = FIXES.find(([pattern]) => pattern.test(cause))?.[1] ?? "See the metastore's log for the whole cause.";
  return new SinkError(PASSING.test(cause) ? 'METASTORE_UNAVAILABLE' : 'METASTORE_MISMATCH', message, {
    place: uri,
    fix,
  });
}

/** Calls whichever metastore answers. A call may be sent twice, so callers make only those that can be repeated. */
export class MetastoreClient {
  private readonly uris: string[];
  private readonly turn = new Limiter(1);
  private current = 0;
  private connection: Connection | undefined;
  private isClosed = false;

  constructor(
    private readonly settings: MetastoreSettings,
    private readonly user: string,
    private readonly log: Logger,
  ) {
    this.uris = settings.uri.split(',').map((uri) => uri.trim());
  }

  /** Field 0 of the answer is the result. Undefined means that the object is missing, or is already there. */
  async call(method: Method, ...args: Value[]): Promise<Struct | undefined> {
    const { body, isFailure } = await this.turn.run(() => this.send(method, args));
    const exception = body.ids.find((id) => id !== 0);
    if (exception === undefined) return body;
    if (!isFailure && exception === METHODS[method]) return undefined;
    throw refusal(method, this.uris[this.current], (isFailure ? body : body.struct(exception)).text(1));
  }

  close(): void {
    this.isClosed = true;
    this.connection?.close();
  }

  private async send(method: Method, args: Value[]): Promise<Reply> {
    const faults = new Map<string, string>();
    // A connection that was idle may be dead though its server is well, so that server gets a second try.
    const tries = this.uris.length + (this.connection?.isOpen ? 1 : 0);
    for (let left = tries; left > 0 && !this.isClosed; left--) {
      const uri = this.uris[this.current];
      try {
        if (!this.connection?.isOpen) await this.connect(uri);
        return await (this.connection as Connection).call(method, args);
      } catch (error) {
        if (error instanceof SinkError && !isRetryable(error)) throw error;
        faults.set(uri, `${uri}: ${messageOf(error) || (error as NodeJS.ErrnoException).code}`);
        this.log.debug('A metastore did not answer', { method, error: faults.get(uri) });
        if (left <= this.uris.length) this.current = (this.current + 1) % this.uris.length;
      }
    }
    throw new SinkError('METASTORE_UNAVAILABLE', `No metastore answered (${[...faults.values()].join('; ')})`, {
      place: 'sink.metastore.uri',
      fix: 'Check that it is running there. If it uses Kerberos, TLS or frames, set `principal`, `tls` or `framed`.',
    });
  }

  private async connect(uri: string): Promise<void> {
    this.connection?.close();
    this.connection = await Connection.open(uri, this.settings);
    if (this.isClosed) this.connection.close();
    // The metastore then looks at the table's folder as this user. Kerberos has already said who we are.
    if (!this.settings.principal) await this.connection.call('set_ugi', [text(this.user), texts([])]);
  }
}
