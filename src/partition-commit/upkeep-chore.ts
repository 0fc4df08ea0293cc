import { crc32c } from '@node-rs/crc32';
import { SinkError } from '../base/errors.js';
import { MiB } from '../base/limits.js';
import { sumOf } from '../base/lists.js';
import { ownedBuckets, type State } from '../commit/core/state.js';
import type { Chore } from '../queue/queue.js';
import type { Source } from '../source/source.js';
import { type BucketWork, dueWork, type Moment, retryTime } from './due.js';
import { Upkeep, type UpkeepContext } from './upkeep.js';
import { highestPossibleWatermark, type KafkaView, viewKafka, watermarkOf } from './watermark.js';

/** Merges are shared among this many jobs, so that Redis holds few keys and one attempt can seal many buckets. */
const SHARDS = 8;
const MAX_BATCH_BUCKETS = 128;
const MAX_BATCH_BYTES = 512 * MiB;
/** A job gives way to others after this many batches, even if more has become due. */
const BATCHES_PER_JOB = 8;
/** How many times the end of a bounded run tries a bucket before it gives up. */
const FINAL_TRIES = 3;

type Ending = Pick<Moment, 'flush' | 'sealAll'>;

/** Seals with nothing to merge are one job, since each attempt costs several uploads in a row however many it has. */
const shardOf = ({ bucket, merges }: BucketWork): string =>
  merges.length === 0 ? 'seals' : String(crc32c(bucket) % SHARDS);

/** Finds the merges and seals that are due, and runs them. */
export class UpkeepChore implements Chore {
  readonly kind = 'upkeep';
  readonly lanes = 2;

  constructor(
    private readonly context: UpkeepContext,
    private readonly source: Source,
  ) {}

  async due(state: State): Promise<string[]> {
    const { work } = await this.look(state);
    return [...new Set(this.ready(work, state).map(shardOf))];
  }

  async run(shard: string, signal: AbortSignal): Promise<void> {
    for (let batches = 0; batches < BATCHES_PER_JOB && !signal.aborted; batches++) {
      const state = await this.context.ledger.reader.refresh();
      const { work, momentAt } = await this.look(state);
      const batch = firstBatch(this.ready(work, state).filter((each) => shardOf(each) === shard));
      if (batch.length === 0 || !(await Upkeep.run(this.context, batch, momentAt))) return;
    }
  }

  /** The end of a bounded run or a replay: does all that is due by now, in the named buckets or in all. */
  async finish(ending: Ending, signal: AbortSignal, buckets?: Iterable<string>): Promise<void> {
    const { ledger, runtime } = this.context;
    const start = await ledger.reader.refresh();
    const tries = new Map<string, number>();
    // Replicas that run on may keep opening buckets, so each is dealt with once.
    const waiting = new Set(buckets ?? start.buckets.keys());
    while (!signal.aborted) {
      const state = await ledger.reader.refresh();
      const { work, momentAt } = await this.look(state, ending);
      const left = work.filter(({ bucket }) => waiting.has(bucket));
      if (left.length === 0) break;
      const owned = ownedBuckets(state);
      const batch = firstBatch(left.filter(({ bucket }) => !owned.has(bucket)));
      const failures = batch.length > 0 ? await Upkeep.run(this.context, batch, momentAt) : undefined;
      for (const { bucket, message } of failures ?? []) {
        tries.set(bucket, (tries.get(bucket) ?? 0) + 1);
        if (tries.get(bucket) === FINAL_TRIES) throw unfinished(bucket, message);
      }
      for (const bucket of batch) if (this.isDealtWith(bucket, start.number)) waiting.delete(bucket);
      if (failures?.length !== 0) await runtime.sleep(failures ? 1000 : 100, signal);
    }
    await ledger.settle();
  }

  /** Whether what is open in the bucket now has all come after entry `number`. */
  private isDealtWith(name: string, number: number): boolean {
    const bucket = this.context.ledger.state.buckets.get(name);
    return !bucket || (bucket.since > number && bucket.pieces.every((piece) => piece.committed > number));
  }

  private ready(work: readonly BucketWork[], state: State): BucketWork[] {
    const owned = ownedBuckets(state);
    const now = this.context.runtime.now();
    return work.filter(({ bucket }) => {
      const open = state.buckets.get(bucket);
      return open && !owned.has(bucket) && now >= retryTime(open);
    });
  }

  private async look(
    state: State,
    ending: Ending = {},
  ): Promise<{ work: BucketWork[]; momentAt(state: State): Moment }> {
    const { connector, times, runtime } = this.context;
    const view = ending.sealAll ? undefined : await this.viewIfItMatters(state);
    const momentAt = (at: State): Moment => {
      const now = runtime.now();
      return {
        ...ending,
        now,
        watermark: view ? watermarkOf(at, view, connector.watermark, now).value : Number.NEGATIVE_INFINITY,
      };
    };
    return { work: dueWork(state, { sink: connector.sink, times }, momentAt(state)), momentAt };
  }

  /** Kafka is asked only when its answer could make a bucket due, so that a quiet replica stays quiet. */
  private async viewIfItMatters(state: State): Promise<KafkaView | undefined> {
    const { connector, times, runtime, ledger } = this.context;
    if (!times) return undefined;
    const bound = highestPossibleWatermark(state, connector.watermark, runtime.now());
    const mayBeDue = [...state.buckets].some(
      ([name, { awaitsSeal }]) => awaitsSeal && bound > (times.dueAt(name) ?? bound),
    );
    if (!mayBeDue) return undefined;
    return ledger.reader.retry('list the topics', () =>
      viewKafka(this.source, connector.watermark?.idleTimeout !== undefined),
    );
  }
}

function firstBatch(work: readonly BucketWork[]): string[] {
  const batch: string[] = [];
  let bytes = 0;
  for (const { bucket, merges } of work) {
    if (batch.length >= MAX_BATCH_BUCKETS || bytes >= MAX_BATCH_BYTES) break;
    batch.push(bucket);
    bytes += sumOf(merges, ({ pieces }) => sumOf(pieces, (piece) => piece.length));
  }
  return batch;
}

function unfinished(bucket: string, message: string): SinkError {
  return new SinkError(
    'REFUSED',
    `every record is committed, but this partition could not be merged or sealed: ${message}`,
    {
      place: bucket,
      fix: 'Cure that and run the same command again; it goes on from here.',
    },
  );
}
