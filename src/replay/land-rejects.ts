import { MiB } from '../base/limits.js';
import { groupBy, inBatches, sumOf } from '../base/lists.js';
import type { Schema } from '../base/sql-type.js';
import type { DataFile, RejectFile } from '../commit/core/entry.js';
import type { Swap } from '../commit/core/replay-entry.js';
import { markerName } from '../partition-commit/manifest.js';
import type { Pipeline } from '../task/pipeline.js';
import type { ReplayContext } from './context.js';
import { lookIntoFolders } from './folders.js';
import { owning, whenFree } from './owning.js';
import { RejectLanding } from './reject-landing.js';
import type { Step } from './replace-part.js';

const BYTES_PER_COMMIT = 256 * MiB;
/** Charged for each file, so that a commit takes a thousand small ones at most. */
const FILE_OVERHEAD_BYTES = MiB / 4;

/**
 * A replay's last step, in an attempt that owns the reject files: lands those that now give rows, and closes the
 * replay. Resolves to a schema if it needs a wider one.
 */
export async function landRejects(context: ReplayContext, step: Step, pipeline: Pipeline): Promise<Schema | undefined> {
  const replay = step.state.replays.get(step.replay);
  if (!replay || replay.pending.length > 0) return undefined;
  const stored = [...(await step.follower.at(step.state.number)).rejects.values()];
  const scope = replay.rejectsOf === 'all' ? undefined : new Set(replay.rejectsOf);
  const landing = new RejectLanding(context, step.attempt, pipeline, scope);
  try {
    for (const batch of inBatches(stored, BYTES_PER_COMMIT, (file) => file.length + FILE_OVERHEAD_BYTES)) {
      for (const file of batch) {
        if (step.signal.aborted) return undefined;
        const schema = await landing.take(file);
        if (schema) return schema;
      }
      const landed = {
        files: await landing.finish(),
        rejectsOut: landing.rejectsOut.splice(0),
        rejectsIn: landing.rejectsIn.splice(0),
      };
      if (landed.rejectsOut.length === 0) continue;
      if (!(await whenFree(context, step.signal, () => commit(context, step, landed)))) return undefined;
    }
  } finally {
    landing.close();
  }
  await context.ledger.append({ kind: 'close', replay: step.replay, outcome: 'done' });
  return undefined;
}

interface Landed {
  readonly files: readonly DataFile[];
  readonly rejectsOut: readonly RejectFile[];
  readonly rejectsIn: readonly RejectFile[];
}

/** The buckets are known only now, so a second attempt owns them, for as long as it takes to look for their markers. */
function commit(context: ReplayContext, step: Step, landed: Landed): Promise<boolean | undefined> {
  const { connector, ledger } = context;
  const byBucket = groupBy(landed.files, (file) => file.bucket);
  const buckets = [...byBucket.keys()];
  const marker = markerName(connector);
  return owning(context, { buckets }, async ({ attempt, state: { number } }) => {
    const catalog = await step.follower.at(number);
    const folders = await lookIntoFolders(buckets, { reader: ledger.reader, catalog, number, marker });
    const swaps = [...byBucket].map(([bucket, files], index): Swap => {
      const before = sumOf(catalog.filesOf(bucket), (file) => file.rows);
      return {
        bucket,
        hasMarker: folders[index].hasMarker,
        wasSealed: (catalog.buckets.get(bucket)?.revision ?? 0) > 0,
        out: [],
        foreign: [],
        files,
        rows: { before, after: before + sumOf(files, (file) => file.rows) },
      };
    });
    const { refusal } = await ledger.append({
      kind: 'replace',
      cause: 'rejects',
      attempt,
      rejectsOwner: step.attempt,
      replay: step.replay,
      marker,
      swaps,
      rejectsOut: landed.rejectsOut.map(({ staged, path }) => ({ staged, path })),
      rejectsIn: landed.rejectsIn,
    });
    return !refusal;
  });
}
