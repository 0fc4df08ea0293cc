import { hasCode, SinkError } from '../base/errors.js';
import { groupBy, sumOf } from '../base/lists.js';
import type { Schema } from '../base/sql-type.js';
import type { Layout, RejectFile } from '../commit/core/entry.js';
import { overlapping } from '../commit/core/ranges.js';
import type { Consent, Swap } from '../commit/core/replay-entry.js';
import type { CatalogFollower } from '../commit/read-catalog.js';
import { markerName } from '../partition-commit/manifest.js';
import type { ReplayContext } from './context.js';
import { type Folder, lookIntoFolders } from './folders.js';
import type { Ownership } from './owning.js';
import { type BucketPlan, type PlanBasis, planBucket, rangesOf, retiredFiles } from './plan.js';
import type { RebuildWatch, Rebuilt } from './rebuild.js';
import {
  fewerRowsRefusal,
  foreignRefusal,
  hasOtherRecords,
  movedRefusal,
  retentionRefusal,
  ruleRefusal,
} from './refusals.js';
import { askRetained } from './retained.js';

/** One try at some of a replay's work. */
export interface Step extends Ownership, RebuildWatch {
  readonly replay: string;
  readonly layout: Layout;
  readonly follower: CatalogFollower;
}

/** Rebuilds one part's buckets, which the attempt owns, and swaps them in. Resolves to a schema if it needs a wider one. */
export async function replacePart(
  context: ReplayContext,
  step: Step,
  buckets: readonly string[],
): Promise<Schema | undefined> {
  const { connector, ledger, source } = context;
  const { attempt, state, layout } = step;
  const { reader } = ledger;
  const replay = state.replays.get(step.replay);
  if (!replay?.pending.some((part) => part.buckets[0] === buckets[0])) return undefined;
  const catalog = await step.follower.at(state.number);
  const basis = { catalog, layout, retained: await askRetained(source, state) };
  const plans = buckets.map((bucket) => planBucket(bucket, basis));
  for (const plan of plans)
    refuse(ruleRefusal(plan, basis) ?? retentionRefusal(plan.bucket, plan.ranges, basis.retained));

  const ranges = rangesOf(plans);
  const isRead = overlapping(ranges);
  const rejectFiles = [...catalog.rejects.values()].filter(({ spans }) => spans.some(isRead));
  const orders = { connector, attempt, sourceSchema: layout.sourceSchema, buckets, ranges, rejectFiles };
  const rebuilt = await context
    .rebuild({ ...orders, rateLimit: replay.rateLimit }, step)
    .catch((error: unknown) => unlessRewritten(error, rejectFiles, context, state.number));
  if (rebuilt.kind !== 'staged') return rebuilt.kind === 'wider' ? rebuilt.schema : undefined;
  // Fetches go by name, so only an id that is still there shows that they came from that topic.
  const retained = await reader.retry('list the topics', () => askRetained(source, state));
  if (ranges.some(({ stream }) => !retained.has(stream))) return undefined;

  const marker = markerName(connector);
  const folders = await lookIntoFolders(buckets, { reader, catalog, number: state.number, marker });
  const consent = (ledger.state.replays.get(step.replay) ?? replay).consent;
  await ledger.append({
    kind: 'replace',
    cause: 'partitions',
    attempt,
    replay: step.replay,
    marker,
    rejectsOut: [],
    ...judge({ plans, folders, rebuilt, consent }, basis),
  });
  return undefined;
}

interface Outcome {
  readonly plans: readonly BucketPlan[];
  readonly folders: readonly Folder[];
  readonly rebuilt: Rebuilt & { kind: 'staged' };
  readonly consent: Consent;
}

/** Throws if the new files may not take the old ones' place. */
function judge(
  { plans, folders, rebuilt, consent }: Outcome,
  basis: PlanBasis,
): { swaps: Swap[]; rejectsIn: readonly RejectFile[] } {
  const byBucket = groupBy(rebuilt.files, (file) => file.bucket);
  let hasChanged = false;
  const swaps = plans.map((plan, index): Swap => {
    const { bucket } = plan;
    const { hasMarker, foreign } = folders[index];
    const files = byBucket.get(bucket) ?? [];
    if (hasOtherRecords(plan, files)) {
      hasChanged = true;
      refuse(movedRefusal(plan, files, basis, plans));
    }
    if (!consent.fewerRows) refuse(fewerRowsRefusal(plan, files));
    if (!consent.foreignFiles) refuse(foreignRefusal(bucket, foreign));
    const wasSealed = (basis.catalog.buckets.get(bucket)?.revision ?? 0) > 0;
    const rows = { before: plan.rows, after: sumOf(files, (file) => file.rows) };
    return { bucket, hasMarker, wasSealed, out: retiredFiles(plan.files), foreign, files, rows };
  });
  // If every bucket has the records that it had, those rejected on the way belong to other buckets.
  return { swaps, rejectsIn: hasChanged ? rebuilt.rejects : [] };
}

/** A reject file is also gone when another replay has just landed its records, and then the part is only tried again. */
async function unlessRewritten(
  error: unknown,
  files: readonly RejectFile[],
  { ledger }: ReplayContext,
  since: number,
): Promise<never> {
  if (!hasCode(error, 'FILE_LOST')) throw error;
  await ledger.reader.refresh();
  for await (const { entry } of ledger.reader.history(since)) {
    if (entry.kind === 'replace' && entry.rejectsOut.some(({ staged }) => files.some((file) => file.staged === staged)))
      throw new SinkError('STORAGE_UNAVAILABLE', 'the reject files changed while they were being read');
  }
  throw error;
}

function refuse(refusal: SinkError | undefined): void {
  if (refusal) throw refusal;
}
