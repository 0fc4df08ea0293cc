import { messageOf, SinkError } from '../base/errors.js';
import type { Logger, Runtime } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { createLogger, formatJson } from '../observe/log.js';
import { connectorRuntime } from '../replica/connector-runtime.js';
import { openReplica } from '../replica/open-replica.js';
import type { Replica } from '../replica/replica.js';

export interface StartOptions {
  /** Stop at the end offsets seen at start, with every row visible and due partitions sealed. */
  readonly untilEnd?: boolean;
  /** With `untilEnd`, seal the other partitions too. */
  readonly sealAll?: boolean;
  /** `console` will do. By default, warnings and errors go to standard error as JSON. */
  readonly log?: Logger;
}

/** What this replica has committed since it started. */
export interface Totals {
  readonly rows: number;
  /** Bad records stored in `.rejects`. */
  readonly rejected: number;
  readonly files: number;
  readonly bytes: number;
  /** Partitions sealed meanwhile, by any replica. */
  readonly sealed: number;
  /** Whether a bounded run got to its end, and was not stopped first. */
  readonly reachedEnd: boolean;
}

export interface RunningConnector {
  /** Resolves after `stop` or at the end of a bounded run. Rejects with a `SinkError` that retrying cannot cure. */
  readonly done: Promise<Totals>;
  /** Takes a last checkpoint, leaves the group and closes every connection. Returns `done`. */
  stop(): Promise<Totals>;
  totals(): Totals;
}

function totalsOf(replica: Replica | undefined): Totals {
  if (!replica) return { rows: 0, rejected: 0, files: 0, bytes: 0, sealed: 0, reachedEnd: false };
  const { tally, files, bytes, sealed } = replica.activity;
  return { rows: tally.rows, rejected: tally.rejected, files, bytes, sealed, reachedEnd: replica.reachedEnd };
}

/** The caller will log it, so neither it nor a cause may hold a secret. */
function forCaller(error: unknown, { mask }: Runtime): SinkError {
  if (error instanceof SinkError) {
    const { code, message, place, fix } = error;
    return new SinkError(code, mask(message), { place: place && mask(place), fix: fix && mask(fix) });
  }
  const bug = new SinkError('INTERNAL', mask(messageOf(error)), { fix: 'This is a bug. Please report it.' });
  if (error instanceof Error && error.stack) bug.stack = mask(error.stack);
  return bug;
}

/** Runs one replica in this process, with its tasks on threads. It handles no signal and never ends the process. */
export function startConnector(connector: Connector, options: StartOptions = {}): RunningConnector {
  const { untilEnd, sealAll, log = createLogger('warn', (record) => console.error(formatJson(record))) } = options;
  if (typeof connector?.checkpoint?.interval !== 'number' || connector.parallelism === undefined) {
    throw new SinkError('USAGE', 'this connector has not been loaded', {
      fix: 'Pass the result of `await loadConnector(…)`.',
    });
  }
  if (sealAll && !untilEnd)
    throw new SinkError('USAGE', 'sealAll acts at the end of a bounded run', { fix: 'Add untilEnd.' });
  const runtime = connectorRuntime(connector, log);
  let replica: Replica | undefined;
  let isStopped = false;

  async function run(): Promise<Totals> {
    const http = connector.http === undefined ? undefined : await import('../http/serve.js');
    const opened = await openReplica(connector, runtime, { untilEnd, sealAll });
    replica = opened.replica;
    if (isStopped) replica.stop();
    await (http ? http.runWithHttp(replica) : replica.run()).finally(opened.close);
    return totalsOf(replica);
  }

  const done = run().catch((error: unknown) => Promise.reject(forCaller(error, runtime)));
  return {
    done,
    stop(): Promise<Totals> {
      isStopped = true;
      replica?.stop();
      return done;
    },
    totals: () => totalsOf(replica),
  };
}
