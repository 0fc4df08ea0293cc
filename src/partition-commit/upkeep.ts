import { mapLimited } from '../base/async.js';
import { describeError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import { createRetry, isWorthAnotherTry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Attempts } from '../commit/attempts.js';
import type { Failure, Layout, Merged, Sealed } from '../commit/core/entry.js';
import { dataFileName } from '../commit/core/names.js';
import type { State } from '../commit/core/state.js';
import type { Ledger } from '../commit/ledger.js';
import { Staging } from '../commit/staging.js';
import type { Connector } from '../config/schema/connector.js';
import type { FileFormat } from '../formats/format.js';
import type { BucketTimes } from '../route/router.js';
import { targetFileBytes } from '../task/file-settings.js';
import { type BucketWork, type Moment, workFor } from './due.js';
import { encodeManifest, markerName } from './manifest.js';
import { runMerge } from './merge.js';
import type { Policy } from './policy.js';
import { surveyBuckets } from './survey.js';

/** Short, because a dead job's buckets cannot be sealed until it has run out. */
const LEASE_MS = 12_000;
const MERGES_SIDE_BY_SIDE = 4;
/** Of the replica's memory budget, for each of those merges. */
const MERGE_SHARE = 1 / 16;

export interface UpkeepContext {
  readonly connector: Connector;
  readonly ledger: Ledger;
  readonly attempts: Attempts;
  readonly runtime: Runtime;
  readonly times?: BucketTimes;
  readonly policies: readonly Policy[];
  formatOf(layout: Layout): Promise<FileFormat>;
}

/** One attempt that merges and seals some buckets. A bucket that fails is noted in the ledger and holds up no other. */
export class Upkeep {
  private readonly failures: Failure[] = [];
  private fileCount = 0;

  private constructor(
    private readonly context: UpkeepContext,
    private readonly attempt: string,
    private readonly begun: State,
  ) {}

  /**
   * Does what `buckets` are due for in the state at its own begin. Resolves to the failures, or to undefined if
   * another attempt has one of the buckets.
   */
  static async run(
    context: UpkeepContext,
    buckets: readonly string[],
    momentAt: (state: State) => Moment,
  ): Promise<readonly Failure[] | undefined> {
    const begun = await context.attempts.begin({ role: 'upkeep', lease: LEASE_MS, buckets });
    if (begun.refusal) return undefined;
    const upkeep = new Upkeep(context, begun.attempt, begun.state);
    try {
      const rules = { sink: context.connector.sink, times: context.times };
      const moment = momentAt(begun.state);
      const work = buckets.flatMap((name) => {
        const bucket = begun.state.buckets.get(name);
        return (bucket && workFor(name, bucket, rules, moment)) ?? [];
      });
      const merged = await upkeep.merge(work);
      if (merged) await upkeep.seal(work, merged);
    } finally {
      await context.attempts.end(begun.attempt, upkeep.failures);
    }
    return upkeep.failures;
  }

  /** Undefined if the ledger refused the merges, as when the attempt has been ended. */
  private async merge(work: readonly BucketWork[]): Promise<Merged[] | undefined> {
    const results = await mapLimited(work, MERGES_SIDE_BY_SIDE, (each) =>
      this.unlessItFails(each.bucket, () => this.mergeBucket(each)),
    );
    const merges = results.flatMap((result) => result ?? []);
    if (merges.length === 0) return merges;
    const { refusal } = await this.context.ledger.append({ kind: 'merge', attempt: this.attempt, merges });
    return refusal ? undefined : merges;
  }

  private async mergeBucket({ merges }: BucketWork): Promise<Merged[]> {
    const { connector, ledger, runtime } = this.context;
    const { sink } = connector;
    const { storage } = ledger.files;
    const staging = new Staging(storage, this.attempt, runtime);
    const merged: Merged[] = [];
    try {
      for (const plan of merges) {
        const format = await this.context.formatOf(this.begun.layouts.get(plan.pieces[0].layout) as Layout);
        const naming = {
          prefix: sink.filePrefix,
          suffix: sink.fileSuffix ?? format.suffix,
          task: 0,
          attempt: this.attempt,
        };
        const results = await runMerge(plan, {
          storage,
          staging,
          format,
          retry: createRetry(runtime, isWorthAnotherTry),
          fileBytes: targetFileBytes(sink),
          memoryBytes: MERGE_SHARE * connector.memory,
          nextName: () => dataFileName(naming, this.fileCount++),
        });
        merged.push(...results);
      }
    } finally {
      staging.abort();
    }
    return merged;
  }

  private async seal(work: readonly BucketWork[], merged: readonly Merged[]): Promise<void> {
    const { connector, ledger, runtime, times, policies } = this.context;
    const { attempt, begun } = this;
    const marker = markerName(connector);
    if (marker === undefined) return;
    const failed = new Set(this.failures.map(({ bucket }) => bucket));
    const buckets = work.filter(({ bucket, seal }) => seal && !failed.has(bucket)).map(({ bucket }) => bucket);
    const surveys = await surveyBuckets(buckets, { ledger, attempt, begun, merged, marker, times, now: runtime.now() });
    const results = await mapLimited(surveys, 16, (survey) =>
      this.unlessItFails(survey.bucket, async (): Promise<Sealed> => {
        if ('error' in survey) throw survey.error;
        for (const policy of policies) await policy.run(survey.manifest, begun);
        const staging = new Staging(ledger.files.storage, attempt, runtime);
        return { ...survey.seal, staged: await staging.upload([encodeManifest(survey.manifest)]) };
      }),
    );
    const sealed = results.filter((result) => result !== undefined);
    if (sealed.length === 0) return;
    const { refusal } = await ledger.append({ kind: 'seal', attempt, marker, sealed, failures: this.failures });
    if (refusal) return;
    const partitions = sealed.length > 3 ? sealed.length : sealed.map(({ bucket }) => bucket).join(', ');
    runtime.log.info('Sealed', { partitions, rows: sumOf(sealed, ({ covers }) => covers.rows) });
  }

  private async unlessItFails<T>(bucket: string, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const message = this.context.runtime.mask(describeError(error)).slice(0, 1000);
      this.failures.push({ bucket, message });
      this.context.runtime.log.warn('A partition could not be committed; it will be tried again', {
        partition: bucket,
        error: message,
      });
      return undefined;
    }
  }
}
