import { invariant, SinkError } from '../base/errors.js';
import { groupBy, sumOf } from '../base/lists.js';
import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { Attempts } from '../commit/attempts.js';
import type { DataFile, Layout, Stream, TopicStart } from '../commit/core/entry.js';
import { incompatibleLayout, layoutConflict } from '../commit/core/layout.js';
import { parseStream } from '../commit/core/names.js';
import type { Refusal } from '../commit/core/rules.js';
import { storedOffset } from '../commit/core/state.js';
import type { Ledger } from '../commit/ledger.js';
import { otherStates, refuseOverlap } from '../commit/neighbours.js';
import { superseded } from '../commit/overwrite.js';
import type { Connector } from '../config/schema/connector.js';
import { markerName } from '../partition-commit/manifest.js';
import { holdPolicyOf } from '../partition-commit/merge-plan.js';
import type { Policy } from '../partition-commit/policy.js';
import type { BucketTimes } from '../route/router.js';
import type { Source, TopicInfo } from '../source/source.js';
import { tooManyBuckets } from '../task/bucket-limit.js';
import { topicRecreated } from '../task/source-errors.js';
import type { CheckpointDraft, TaskLedger, TaskReport } from '../task/task-ledger.js';
import type { Activity } from './activity.js';

/** A task owns no bucket, so a dead one delays only the sweep of its staging folder. */
const SHORTEST_LEASE_MS = 120_000;

export interface CoordinatorContext {
  readonly connector: Connector;
  readonly ledger: Ledger;
  readonly attempts: Attempts;
  readonly source: Source;
  readonly runtime: Runtime;
  readonly activity: Activity;
  readonly policies: readonly Policy[];
  readonly times?: BucketTimes;
}

/** Commits for all of a replica's tasks, so that the process follows the ledger once and renames on one thread. */
export class Coordinator implements TaskLedger {
  constructor(private readonly context: CoordinatorContext) {}

  async recorded(): Promise<{ sourceSchema?: Schema; hasRows: boolean }> {
    const { table, totals } = await this.context.ledger.reader.refresh();
    return { sourceSchema: table?.sourceSchema, hasRows: totals.rows > 0 };
  }

  async begin(task: number, layout: Layout, topics: readonly TopicInfo[]): Promise<string> {
    const { connector, ledger, attempts, runtime, policies, activity } = this.context;
    const { table } = ledger.state;
    // A layout that the ledger would refuse must not reach the metastore first.
    if (!table || !layoutConflict(table, layout)) for (const policy of policies) await policy.admit?.(layout);
    const marker = markerName(connector);
    const begun = await attempts.begin({
      role: 'task',
      task,
      lease: Math.max(SHORTEST_LEASE_MS, 4 * connector.checkpoint.interval),
      buckets: [],
      layout,
      marker,
      topics: await this.topicStarts(topics),
    });
    if (begun.refusal) throw await this.explain(begun.refusal, topics);
    try {
      // Our claim is in the ledger before we read theirs, so of two connectors that start together one sees the other.
      refuseOverlap(
        await otherStates(ledger.files, ledger.reader.retry, runtime),
        { topics, marker },
        ledger.files.storage.uri,
      );
    } catch (error) {
      await attempts.end(begun.attempt);
      throw error;
    }
    activity.hasBegun = true;
    return begun.attempt;
  }

  async offsets(streams: readonly Stream[]): Promise<number[]> {
    const state = await this.context.ledger.reader.refresh();
    return streams.map((stream) => storedOffset(state, stream));
  }

  async checkpoint({ attempt, ranges, files, rejects, barrierAt }: CheckpointDraft): Promise<string | undefined> {
    const { connector, ledger, activity, runtime } = this.context;
    this.checkOpenBuckets(files);
    const hold = holdPolicyOf(connector.sink);
    const isHeld = (file: DataFile): boolean => hold !== undefined && file.length < hold.fileBytes;
    const checkpoint = {
      kind: 'checkpoint' as const,
      attempt,
      ranges,
      files: files.filter((file) => !isHeld(file)),
      pieces: files.filter(isHeld),
      rejects,
      opens: connector.sink.partitionCommit !== undefined,
      lateRows: sumOf(files, (file) => (this.isLate(file.bucket) ? file.rows : 0)),
    };
    const { refusal } = await ledger.append(checkpoint);
    if (refusal) activity.noteRollback();
    else activity.noteCheckpoint(checkpoint, runtime.now() - barrierAt);
    return refusal?.message;
  }

  end(attempt: string): Promise<void> {
    return this.context.attempts.end(attempt);
  }

  async report(report: TaskReport): Promise<void> {
    this.context.activity.noteReport(report);
  }

  private isLate(bucket: string): boolean {
    const { sealedThrough } = this.context.ledger.state;
    const dueAt = this.context.times?.dueAt(bucket);
    return dueAt !== undefined && sealedThrough !== undefined && dueAt <= sealedThrough;
  }

  private checkOpenBuckets(files: readonly DataFile[]): void {
    const { buckets } = this.context.ledger.state;
    const limit = this.context.connector.sink.maxOpenPartitions;
    if (buckets.size + files.length <= limit) return;
    const open = new Set([...buckets.keys(), ...files.map(({ bucket }) => bucket)]);
    if (open.size > Math.max(limit, buckets.size)) throw tooManyBuckets(open, limit);
  }

  private async topicStarts(topics: readonly TopicInfo[]): Promise<TopicStart[]> {
    const { connector, ledger, source } = this.context;
    const known = ledger.state.topics;
    const fresh = topics.filter(({ name }) => !known.has(name));
    // A topic that a pattern finds later is read whole, whatever `startFrom` said of the first ones.
    const isDiscovered = known.size > 0 && connector.source.topicPattern !== undefined;
    const earliest = async (): Promise<{ topic: string; partition: number; offset: number }[]> =>
      (await source.bounds(fresh)).map((bounds) => ({ ...bounds, offset: bounds.earliest }));
    const positions = fresh.length === 0 ? [] : await (isDiscovered ? earliest() : source.startPositions(fresh));
    const byTopic = groupBy(positions, ({ topic }) => topic);
    return topics.map(({ name, id }) => {
      const sorted = byTopic.get(name)?.sort((a, b) => a.partition - b.partition) ?? [];
      invariant(
        sorted.every(({ partition }, index) => partition === index),
        `a partition of ${name} has no start offset`,
      );
      return { name, id, offsets: sorted.map(({ offset }) => offset) };
    });
  }

  private async explain(refusal: Refusal, asked: readonly TopicInfo[]): Promise<SinkError> {
    const { ledger, attempts, source } = this.context;
    const { state } = ledger;
    if (refusal.rule === 'layout') return incompatibleLayout(refusal.message, ledger.files.storage.uri);
    if (state.job !== attempts.job) return superseded(state.job, attempts.job, ledger.files.storage.uri);
    const now = await source.topics();
    const recreated = now.find(
      ({ name, id }) => (state.topics.get(name) ?? id) !== id && asked.some((old) => old.id === id),
    );
    if (!recreated)
      return new SinkError('SOURCE_UNAVAILABLE', `the topics changed while the task was starting: ${refusal.message}`);
    const committed = [...state.streams].map(([stream, { offset }]) => ({ ...parseStream(stream), offset }));
    return topicRecreated(
      recreated.name,
      committed.filter(({ topic }) => topic === recreated.name),
    );
  }
}
