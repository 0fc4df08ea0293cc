import type { SinkError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import type { Layout } from '../commit/core/entry.js';
import type { Consent } from '../commit/core/replay-entry.js';
import type { LedgerReader } from '../commit/ledger-reader.js';
import { readCatalog } from '../commit/read-catalog.js';
import type { BucketTimes } from '../route/router.js';
import type { Source } from '../source/source.js';
import { lookIntoFolders } from './folders.js';
import { type BucketPlan, planBucket } from './plan.js';
import { foreignRefusal, retentionRefusal, ruleRefusal } from './refusals.js';
import { askRetained } from './retained.js';
import { type Selection, selectBuckets } from './selection.js';

export interface ProspectBasis {
  readonly reader: LedgerReader;
  readonly source: Source;
  readonly layout: Layout;
  readonly times?: BucketTimes;
  readonly consent: Consent;
  /** Then no bucket is planned, and Kafka is not asked. */
  readonly onlyRejects?: boolean;
}

export interface BucketProspect extends BucketPlan {
  readonly isInKafka: boolean;
  readonly refusal?: SinkError;
}

export interface Prospect {
  readonly selected: readonly string[];
  readonly buckets: readonly BucketProspect[];
  /** Every bucket of the table, to suggest one when none is selected. */
  readonly known: readonly string[];
  readonly rejects: { readonly files: number; readonly records: number };
}

/** What a replay would do. It changes nothing. */
export async function prospect(selection: Selection, basis: ProspectBasis): Promise<Prospect> {
  const { reader, source, layout, times, consent } = basis;
  const state = await reader.refresh();
  const catalog = await readCatalog(reader, state.number);
  const stored = [...catalog.rejects.values()];
  const rejects = { files: stored.length, records: sumOf(stored, ({ spans }) => sumOf(spans, (span) => span.records)) };
  const known = selectBuckets(catalog, { folders: [] });
  const selected = selectBuckets(catalog, selection, times);
  if (basis.onlyRejects) return { selected, buckets: [], known, rejects };

  const retained = await reader.retry('list the topics', () => askRetained(source, state));
  const folders = await lookIntoFolders(selected, { reader, catalog, number: state.number, marker: state.marker });
  const planBasis = { catalog, layout, retained };
  const buckets = selected.map((bucket, index) => {
    const plan = planBucket(bucket, planBasis);
    const gone = retentionRefusal(bucket, plan.ranges, retained);
    const foreign = consent.foreignFiles ? undefined : foreignRefusal(bucket, folders[index].foreign);
    return { ...plan, isInKafka: !gone, refusal: ruleRefusal(plan, planBasis) ?? gone ?? foreign };
  });
  return { selected, buckets, known, rejects };
}
