import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import { isDataFileName, isFileOf, LEDGER_ROOT, LedgerPaths } from './core/names.js';
import type { State } from './core/state.js';
import { LedgerFiles } from './ledger-files.js';
import { LedgerReader } from './ledger-reader.js';
import { noMirror } from './mirror.js';
import { walkFiles } from './walk.js';

/** The other connectors that have a ledger in this table. */
export async function otherConnectors({ storage, connector }: LedgerFiles, retry: Retry): Promise<string[]> {
  const listed = (await retry('list the ledgers', () => storage.list(LEDGER_ROOT))) ?? [];
  const others: string[] = [];
  for (const { name } of listed) {
    if (
      name !== connector &&
      (await retry('list the ledgers', () => storage.stat(new LedgerPaths(name).snapshot(0))))
    ) {
      others.push(name);
    }
  }
  return others;
}

/** The states of the other connectors that are running or have committed something. */
export async function otherStates(files: LedgerFiles, retry: Retry, runtime: Runtime): Promise<Map<string, State>> {
  const states = new Map<string, State>();
  for (const name of await otherConnectors(files, retry)) {
    const state = (await LedgerReader.open(new LedgerFiles(files.storage, name, runtime), noMirror, retry))?.state;
    if (state && (state.checkpointAt !== undefined || state.attempts.size > 0)) states.set(name, state);
  }
  return states;
}

export interface Claim {
  readonly topics: readonly { readonly name: string; readonly id: string }[];
  readonly marker?: string;
}

/** Two connectors may share a table, but not a topic or a marker. */
export function refuseOverlap(others: ReadonlyMap<string, State>, claim: Claim, place: string): void {
  for (const [other, state] of others) {
    const shared = claim.topics.find(({ name, id }) => state.topics.get(name) === id);
    if (shared) {
      throw new SinkError(
        'TABLE_CONFLICT',
        `connector ${other} already lands topic ${shared.name} here, so its rows would be doubled`,
        {
          place,
          fix: `If the connector was renamed, set name back to ${other} (source.groupId changes the group alone). Otherwise use another sink.path.`,
        },
      );
    }
    if (claim.marker !== undefined && claim.marker === state.marker) {
      throw new SinkError('TABLE_CONFLICT', `connector ${other} already writes ${claim.marker} in this table`, {
        place,
        fix: 'A marker speaks for one connector. Give this one its own sink.partitionCommit.successFileName.',
      });
    }
  }
}

/** Before a new ledger is made: data files that no ledger stands for would be landed a second time. */
export async function refuseOrphans(files: LedgerFiles, retry: Retry): Promise<void> {
  let owners: string[] = [];
  for await (const { name, path } of walkFiles(files.storage, retry)) {
    const isOwned = (): boolean => owners.some((owner) => isFileOf(owner, name));
    if (!isDataFileName(name) || isOwned()) continue;
    // A ledger is made before its files, so one that a rival has just made is seen by looking again.
    if (await retry('read the ledger', () => files.storage.stat(files.paths.snapshot(0)))) return;
    owners = await otherConnectors(files, retry);
    if (isOwned()) continue;
    throw new SinkError(
      'LEDGER_MISSING',
      `${path} was written by kafka-hdfs-sink, but its ledger is gone; starting would double the rows`,
      {
        place: files.storage.uri,
        fix: `Restore ${LEDGER_ROOT} from the HDFS trash or a snapshot. Or start again: use a new sink.path, or set sink.writeMode to overwrite.`,
      },
    );
  }
}
