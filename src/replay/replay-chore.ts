import { describeError, isRetryable, SinkError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import type { Schema } from '../base/sql-type.js';
import { REJECTS_ROOT } from '../commit/core/names.js';
import { ownedBuckets, type State } from '../commit/core/state.js';
import { CatalogFollower } from '../commit/read-catalog.js';
import type { Chore } from '../queue/queue.js';
import type { ReplayContext } from './context.js';
import { landRejects } from './land-rejects.js';
import { owning } from './owning.js';
import { recipeOf } from './recipe.js';
import { replacePart } from './replace-part.js';

interface ReplayJob {
  readonly replay: string;
  readonly buckets: readonly string[];
}

/** Does the parts of replays that were asked for with this process's settings, one at a time. */
export class ReplayChore implements Chore {
  /** Holds the recipe, so that the queue gives a job only to a process that may do it. */
  readonly kind: string;
  readonly lanes = 1;
  private readonly recipe: string;
  private readonly offsetsRead = new Map<string, number>();
  private follower: CatalogFollower | undefined;
  private widerSchema: Schema | undefined;

  constructor(private readonly context: ReplayContext) {
    this.recipe = recipeOf(context.connector);
    this.kind = `replay-${this.recipe}`;
  }

  async due(state: State): Promise<string[]> {
    // The catalog grows with the table, so a replica keeps it only while it is of use.
    if (state.replays.size === 0) this.follower = undefined;
    return [...this.jobsIn(state).keys()];
  }

  async run(key: string, stopping: AbortSignal): Promise<void> {
    const { ledger } = this.context;
    const job = this.jobsIn(await ledger.reader.refresh()).get(key);
    if (!job) return;
    try {
      await this.attempt(job, stopping);
    } catch (error) {
      if (isRetryable(error)) throw error;
      await this.fail(job.replay, error);
    } finally {
      this.offsetsRead.delete(job.replay);
    }
  }

  /** How many of a replay's offsets are done, as far as this process knows. */
  progressOf(id: string): number | undefined {
    const replay = this.context.ledger.state.replays.get(id);
    return replay && replay.offsets - sumOf(replay.pending, (part) => part.offsets) + (this.offsetsRead.get(id) ?? 0);
  }

  private jobsIn(state: State): Map<string, ReplayJob> {
    const jobs = new Map<string, ReplayJob>();
    if (state.replays.size === 0) return jobs;
    const owned = ownedBuckets(state);
    for (const [replay, { recipe, pending }] of state.replays) {
      if (recipe !== this.recipe) continue;
      for (const { buckets } of pending.length > 0 ? pending : [{ buckets: [REJECTS_ROOT] }]) {
        if (!buckets.some((bucket) => owned.has(bucket))) jobs.set(`${replay} ${buckets[0]}`, { replay, buckets });
      }
    }
    return jobs;
  }

  private async attempt({ replay, buckets }: ReplayJob, stopping: AbortSignal): Promise<void> {
    const { context } = this;
    const { ledger } = context;
    const pipeline = await context.openPipeline(this.widerSchema ?? ledger.state.table?.sourceSchema);
    const { layout } = pipeline;
    this.widerSchema = await owning(context, { buckets, layout }, async (ownership) => {
      const pointless = new AbortController();
      const giveUp = (): void => pointless.abort(null);
      const stopListening = ledger.reader.onEntry((_, { attempts, replays }) => {
        if (!attempts.has(ownership.attempt) || !replays.has(replay)) giveUp();
      });
      stopping.addEventListener('abort', giveUp);
      if (stopping.aborted) giveUp();
      this.follower ??= new CatalogFollower(ledger.reader);
      const onProgress = (offsets: number): void => void this.offsetsRead.set(replay, offsets);
      const step = { ...ownership, replay, layout, follower: this.follower, signal: pointless.signal, onProgress };
      try {
        return await (buckets[0] === REJECTS_ROOT
          ? landRejects(context, step, pipeline)
          : replacePart(context, step, buckets));
      } catch (error) {
        // An attempt that has been ended may have seen its files swept or rewritten, so its verdict is worth nothing.
        if ((await ledger.reader.refresh()).attempts.has(ownership.attempt)) throw error;
        return undefined;
      } finally {
        stopListening();
        stopping.removeEventListener('abort', giveUp);
      }
    });
  }

  /** The fault goes to the command through the ledger. It must not stop a replica's live work. */
  private async fail(replay: string, cause: unknown): Promise<void> {
    const { ledger, runtime } = this.context;
    const { code, message, place, fix } = cause instanceof SinkError ? cause : new SinkError('INTERNAL', String(cause));
    const error = { code, message: runtime.mask(message), place: place && runtime.mask(place), fix };
    runtime.log.debug('A replay cannot go on', { replay, error: describeError(cause) });
    await ledger.append({ kind: 'close', replay, outcome: 'failed', error });
  }
}
