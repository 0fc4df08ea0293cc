import { SinkError } from '../../base/errors.js';
import { createRetry, isWorthAnotherTry } from '../../base/retry.js';
import type { Runtime } from '../../base/runtime.js';
import type { Layout } from '../../commit/core/entry.js';
import { incompatibleLayout, layoutConflict } from '../../commit/core/layout.js';
import { EMPTY_STATE } from '../../commit/core/state.js';
import { LedgerFiles } from '../../commit/ledger-files.js';
import { noMirror } from '../../commit/mirror.js';
import { otherStates, refuseOverlap } from '../../commit/neighbours.js';
import { refuseUnsafeOverwrite, superseded } from '../../commit/overwrite.js';
import type { Connector } from '../../config/schema/connector.js';
import { countOf } from '../../observe/humanize.js';
import { markerName } from '../../partition-commit/manifest.js';
import type { Source } from '../../source/source.js';
import type { Storage } from '../../storage/storage.js';
import { findBreaks, lookAtKafka } from '../kafka-now.js';
import { findLedger } from '../open-table.js';
import { describeBreaks } from '../wording.js';

export interface LedgerCheckParts {
  readonly connector: Connector;
  readonly storage: Storage;
  readonly runtime: Runtime;
  /** Each is left out if its own check failed. */
  readonly source?: Source;
  readonly layout?: Layout;
}

/** Throws what would stop `run` from going on with the table as it is. */
export async function checkLedger({ connector, storage, runtime, source, layout }: LedgerCheckParts): Promise<string> {
  const reader = await findLedger({ connector, storage, runtime, mirror: noMirror });
  const state = reader?.state ?? EMPTY_STATE;
  const files = new LedgerFiles(storage, connector.name, runtime);
  const retry = createRetry(runtime, isWorthAnotherTry);
  const { writeMode, jobNumber } = connector.sink;
  if (writeMode === 'overwrite' && state.job > jobNumber) throw superseded(state.job, jobNumber, storage.uri);
  if (writeMode === 'overwrite' && state.job < jobNumber) {
    await refuseUnsafeOverwrite(files, retry);
    return `job ${jobNumber} will CLEAR the table when it starts`;
  }
  const kafka = source && (await lookAtKafka(source));
  const claim = { topics: kafka?.topics ?? [], marker: markerName(connector) };
  refuseOverlap(await otherStates(files, retry, runtime), claim, storage.uri);
  const conflict = layout && state.table && layoutConflict(state.table, layout);
  if (conflict) throw incompatibleLayout(conflict, storage.uri);
  const breaks = reader && kafka ? describeBreaks(findBreaks(state, kafka, await reader.refresh())) : [];
  if (breaks.length > 0) {
    throw new SinkError('REFUSED', breaks.join('; '), {
      fix: 'Check source.brokers. If it is right, `kafka-hdfs-sink skip FILE` records this and lets the job go on.',
    });
  }
  const unread = kafka?.topics.filter(({ name }) => !state.topics.has(name)) ?? [];
  if (unread.length > 0) await source?.startPositions(unread);
  return reader ? `the job goes on after ${countOf(state.totals.rows, 'row')}` : 'none yet; the first run makes it';
}
