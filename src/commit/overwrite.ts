import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Logger } from '../base/runtime.js';
import { isHidden, LEDGER_ROOT, rejectsFolder } from './core/names.js';
import type { Ledger } from './ledger.js';
import type { LedgerFiles } from './ledger-files.js';
import { otherConnectors } from './neighbours.js';
import { refuseDangerousOverwrite } from './overwrite-guard.js';
import { walkFiles } from './walk.js';

const FILES_PER_CLEAR = 5000;

export function superseded(tableJob: number, job: number, place: string): SinkError {
  return new SinkError(
    'JOB_SUPERSEDED',
    `job ${tableJob} has overwritten this table, and this replica runs job ${job}`,
    {
      place,
      fix: `Run it with sink.jobNumber ${tableJob} to join that job, or a higher number to overwrite again.`,
    },
  );
}

/** For a job whose author may expect only some partitions to be replaced. */
export async function refuseFullTable({ files: { storage }, reader }: Ledger): Promise<void> {
  if (reader.state.job > 0) return;
  for await (const { name, path } of walkFiles(storage, reader.retry)) {
    if (isHidden(name)) continue;
    // It may be the file of a replica that has just started the job.
    if ((await reader.refresh()).job > 0) return;
    throw new SinkError(
      'REFUSED',
      `overwrite would clear every partition, also those that get no new rows, and the table has files such as ${path}`,
      {
        place: storage.uri,
        fix: 'To clear it all, add --job-number 2. To replace one partition, name it: INSERT OVERWRITE t PARTITION (dt = …).',
      },
    );
  }
}

/** Starts job `job` by emptying the ledger's state, unless some replica already has. */
export async function overwriteOnce(ledger: Ledger, job: number, log: Logger): Promise<void> {
  if (ledger.state.job < job) {
    await refuseUnsafeOverwrite(ledger.files, ledger.reader.retry);
    const { refusal } = await ledger.append({ kind: 'overwrite', job });
    if (!refusal) log.info('Overwriting the table', { job });
  }
  if (ledger.state.job > job) throw superseded(ledger.state.job, job, ledger.files.storage.uri);
}

/** Moves every visible file out, if an overwrite is waiting for that. Any number of replicas may try at once. */
export async function finishClearing(ledger: Ledger, beforeClearing: () => Promise<void>): Promise<void> {
  while (ledger.state.clearing !== undefined) {
    const { job, clearing } = await ledger.settle();
    if (clearing === undefined) return;
    const { markers, files } = await listContents(ledger);
    await refuseSharedTable(ledger.files, ledger.reader.retry);
    await beforeClearing();
    // Markers go first, so that none outlives its rows.
    for (let part = clearing, last = false; !last; part++) {
      const partMarkers = markers.splice(0, FILES_PER_CLEAR);
      const partFiles = files.splice(0, FILES_PER_CLEAR - partMarkers.length);
      last = markers.length + files.length === 0;
      const { refusal } = await ledger.append({
        kind: 'clear',
        job,
        part,
        markers: partMarkers,
        files: partFiles,
        last,
      });
      if (refusal) break;
    }
  }
}

async function listContents({
  files: { storage, connector },
  reader,
}: Ledger): Promise<{ markers: string[]; files: string[] }> {
  const markers: string[] = [];
  const files: string[] = [];
  for (const root of ['', rejectsFolder(connector)]) {
    for await (const { name, path } of walkFiles(storage, reader.retry, root))
      (isHidden(name) ? markers : files).push(path);
  }
  return { markers, files };
}

export async function refuseUnsafeOverwrite(files: LedgerFiles, retry: Retry): Promise<void> {
  await refuseSharedTable(files, retry);
  await refuseDangerousOverwrite(files.storage, retry);
}

async function refuseSharedTable(files: LedgerFiles, retry: Retry): Promise<void> {
  const [other] = await otherConnectors(files, retry);
  if (other === undefined) return;
  throw new SinkError(
    'TABLE_CONFLICT',
    `overwrite would delete the rows of connector ${other}, which shares this table`,
    {
      place: files.storage.uri,
      fix: `Use another sink.path. If ${other} is retired and its rows may go, delete ${LEDGER_ROOT}/${other} first.`,
    },
  );
}
