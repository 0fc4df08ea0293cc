import { awaitedLater, mapLimited } from '../base/async.js';
import { describeError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import type { TopicPartition } from '../base/records.js';
import type { Schema } from '../base/sql-type.js';
import type { Stream } from '../commit/core/entry.js';
import { parentOf, parseStream, streamOf } from '../commit/core/names.js';
import { Staging } from '../commit/staging.js';
import type { Membership, Position, TopicInfo } from '../source/source.js';
import { type Cursor, Fetcher } from './fetcher.js';
import { type Halt, Interval } from './interval.js';
import type { Pipeline } from './pipeline.js';
import { findOverrun } from './source-errors.js';
import type { TaskContext } from './task-context.js';
import type { CheckpointDraft, TaskReport } from './task-ledger.js';

/** Bounds how late a change of assignment is noticed when nothing announces it. */
const LONGEST_FETCH_MS = 1000;
const REPORT_EVERY_MS = 250;
/** A report that says nothing new still shows that the task is alive. */
const REPEAT_REPORT_MS = 10_000;
/** Partitions that come from another task may have waited a session timeout already. */
const TAKEOVER_BARRIER_MS = 2000;
/** A topic that is made again with just as many records looks quiet, so a quiet task checks the ids this often. */
const QUIET_CHECK_MS = 60_000;
const MAX_KNOWN_FOLDERS = 20_000;

/** The attempt's uncommitted work is void. The task begins anew from the stored offsets, and deletes nothing. */
export class Rollback extends Error {}

export interface AttemptSetup {
  readonly id: string;
  readonly topics: readonly TopicInfo[];
  readonly pipeline: Pipeline;
  readonly hasRows: boolean;
  readonly membership: Membership;
}

/** One life of a task: reads its partitions and commits them at barriers, one commit behind the reading. */
export class TaskAttempt {
  commits = 0;
  private readonly staging: Staging;
  private readonly interval: Interval;
  private readonly knownFolders = new Set<string>();
  private fetcher: Fetcher | undefined;
  private committing: Promise<void> = Promise.resolve();
  private commitFailed = false;
  private idsCheckedAt: number;
  private reported = { at: Number.NEGATIVE_INFINITY, gist: '' };

  constructor(
    private readonly context: TaskContext,
    private readonly setup: AttemptSetup,
  ) {
    this.idsCheckedAt = context.runtime.now();
    this.staging = new Staging(context.storage, setup.id, context.runtime);
    this.interval = new Interval({
      ...context,
      pipeline: setup.pipeline,
      hasRows: setup.hasRows,
      staging: this.staging,
    });
  }

  /** Whether the attempt began with all these partitions' topics. */
  knows(partitions: readonly TopicPartition[]): boolean {
    return partitions.every(({ topic }) => this.setup.topics.some(({ name }) => name === topic));
  }

  /** Makes `read` look at its `shouldLeave` soon. */
  interrupt(): void {
    this.fetcher?.interrupt();
  }

  /** Reads until `shouldLeave`, then commits what it has. Resolves to a schema if the records need a wider one. */
  async read(partitions: readonly TopicPartition[], shouldLeave: () => boolean): Promise<Schema | undefined> {
    const { connector, runtime, source } = this.context;
    const rate = connector.rateLimit && connector.rateLimit / connector.parallelism;
    const fetcher = new Fetcher(source, await this.seek(partitions), runtime, rate);
    const known = new Set(this.fetcher?.cursors.map(({ stream }) => stream));
    const takesOver = this.fetcher !== undefined && fetcher.cursors.some(({ stream }) => !known.has(stream));
    this.fetcher = fetcher;
    this.reported.gist = '';
    let nextBarrier =
      runtime.now() +
      Math.min(connector.checkpoint.interval, takesOver ? TAKEOVER_BARRIER_MS : Number.POSITIVE_INFINITY);
    const maxWait = (): number => Math.min(LONGEST_FETCH_MS, Math.max(1, Math.ceil(nextBarrier - runtime.now())));
    let halt: Halt | { outOfRange: Cursor } | undefined;
    try {
      while (!halt && !shouldLeave() && !this.commitFailed) {
        for (const { fetched, cursor } of await fetcher.next(maxWait)) {
          if (fetched.kind === 'data' && fetched.size === 0 && fetched.next === fetched.from) continue;
          halt = fetched.kind === 'data' ? await this.interval.take(fetched, cursor.stream) : { outOfRange: cursor };
          if (halt) break;
        }
        this.report(fetcher);
        if (runtime.now() - this.idsCheckedAt >= QUIET_CHECK_MS)
          await this.checkTopicIds(fetcher.cursors.map(({ stream }) => stream));
        if (fetcher.isDone || this.interval.wantsBarrier || runtime.now() >= nextBarrier) {
          nextBarrier = runtime.now() + connector.checkpoint.interval;
          await this.barrier();
          // Or a barrier that ends thousands of files would be followed by one fetch, and thousands more.
          nextBarrier = Math.max(nextBarrier, runtime.now() + connector.checkpoint.interval / 2);
        }
      }
      await this.barrier();
      await this.committing;
    } finally {
      await fetcher.close();
    }
    if (!halt) return undefined;
    if ('schema' in halt) return halt.schema;
    throw 'error' in halt ? halt.error : await this.explainOutOfRange(halt.outOfRange);
  }

  /** Lets a commit under way come to its end, and gives up everything after it. */
  async abandon(): Promise<void> {
    await this.committing.catch(() => {});
    this.staging.abort();
  }

  private async seek(partitions: readonly TopicPartition[]): Promise<Cursor[]> {
    const { ledger, stops } = this.context;
    const streams = partitions.map((partition) => streamOf(partition, this.idOf(partition.topic) ?? ''));
    const offsets = await ledger.offsets(streams);
    const cursors = partitions.map(({ topic, partition }, i) => ({
      topic,
      partition,
      stream: streams[i],
      offset: offsets[i],
      stopAt: stops && (stops.get(streams[i]) ?? 0),
    }));
    // The last owner may have died between its commit and this copy.
    this.committing = this.copyToGroup(cursors.map(({ topic, partition, offset }) => ({ topic, partition, offset })));
    return cursors;
  }

  private async barrier(): Promise<void> {
    await this.committing;
    const closed = await this.interval.close();
    if (!closed) return;
    const committing = this.commit(closed.draft).catch((error: unknown) => {
      this.commitFailed = true;
      this.interrupt();
      throw error;
    });
    this.committing = awaitedLater(committing);
  }

  private async commit(staged: Promise<CheckpointDraft>): Promise<void> {
    const draft = await staged;
    await this.makeFolders(draft);
    await this.checkTopicIds(draft.ranges.map(({ stream }) => stream));
    const refusal = await this.context.ledger.checkpoint(draft);
    if (refusal !== undefined) throw new Rollback(refusal);
    this.commits++;
    await this.copyToGroup(draft.ranges.map(({ stream, to }) => ({ ...parseStream(stream), offset: to })));
  }

  /** The moves would make them too, but inside the turn that all replicas share. */
  private async makeFolders({ files, rejects }: CheckpointDraft): Promise<void> {
    const { storage, retry } = this.context;
    if (this.knownFolders.size > MAX_KNOWN_FOLDERS) this.knownFolders.clear();
    const wanted = new Set([...files.map(({ bucket }) => bucket), ...rejects.map(({ path }) => parentOf(path))]);
    const unknown = [...wanted].filter((folder) => !this.knownFolders.has(folder));
    await mapLimited(unknown, 16, (folder) => retry('make a folder', () => storage.makeFolder(folder)));
    for (const folder of unknown) this.knownFolders.add(folder);
  }

  /** Fetches go by name. An id never returns, so if it is unchanged now, all that was fetched came from that topic. */
  private async checkTopicIds(streams: readonly Stream[]): Promise<void> {
    const { source, retry, runtime } = this.context;
    this.idsCheckedAt = runtime.now();
    const ids = new Map((await retry('list the topics', () => source.topics())).map(({ name, id }) => [name, id]));
    const changed = streams.map(parseStream).find(({ topic, topicId }) => ids.get(topic) !== topicId);
    // The next begin tells a re-created topic from one that a pattern no longer finds.
    if (changed) throw new Rollback(`topic ${changed.topic} is not the one that was read`);
  }

  private async explainOutOfRange({ stream, topic, partition }: Cursor): Promise<Error> {
    const { source, ledger } = this.context;
    // Bounds come first: a rival may be committing, and the stored offset must not be older than they are.
    const bounds = await source.bounds(await source.topics());
    const [stored] = await ledger.offsets([stream]);
    await this.checkTopicIds([stream]);
    const ours = bounds.find((each) => each.topic === topic && each.partition === partition);
    const isBeyondEnd = ours !== undefined && stored > ours.end;
    const isConfirmed =
      !isBeyondEnd || stored === this.fetcher?.cursors.find((cursor) => cursor.stream === stream)?.offset;
    return (
      (ours && isConfirmed && findOverrun(stored, ours)) || new Rollback(`${topic}/${partition} was read out of range`)
    );
  }

  private async copyToGroup(positions: readonly Position[]): Promise<void> {
    if (positions.length === 0) return;
    await this.setup.membership.commitOffsets(positions).catch((error: unknown) => {
      this.context.runtime.log.debug('The group did not take the offsets', { error: describeError(error) });
    });
  }

  private idOf(topic: string): string | undefined {
    return this.setup.topics.find(({ name }) => name === topic)?.id;
  }

  private report(fetcher: Fetcher): void {
    const { runtime, ledger, task } = this.context;
    const age = runtime.now() - this.reported.at;
    if (age < REPORT_EVERY_MS) return;
    const phase: TaskReport['phase'] = fetcher.isFailing ? 'waiting' : fetcher.isDone ? 'done' : 'reading';
    const { heldBytes } = this.interval;
    const gist = [phase, heldBytes, sumOf(fetcher.cursors, ({ offset, end = -1 }) => offset + end)].join();
    if (gist === this.reported.gist && age < REPEAT_REPORT_MS) return;
    this.reported = { at: runtime.now(), gist };
    const streams = fetcher.cursors.map(({ stream, offset, end }) => ({ stream, position: offset, end }));
    awaitedLater(ledger.report({ task, phase, streams, heldBytes, rejects: this.interval.takeSamples() }));
  }
}
