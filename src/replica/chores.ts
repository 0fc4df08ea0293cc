import type { Layout } from '../commit/core/entry.js';
import type { FileFormat } from '../formats/format.js';
import type { Policy } from '../partition-commit/policy.js';
import type { UpkeepContext } from '../partition-commit/upkeep.js';
import { UpkeepChore } from '../partition-commit/upkeep-chore.js';
import { Dispatcher } from '../queue/dispatcher.js';
import type { JobQueue } from '../queue/queue.js';
import type { ReplayContext, ReplayTools } from '../replay/context.js';
import { ExpiryChore } from '../replay/expiry-chore.js';
import { ReplayChore } from '../replay/replay-chore.js';
import { Keeper } from './keeper.js';

/** What background work needs beside the live systems. The simulator supplies its own. */
export interface Tools extends ReplayTools {
  readonly policies: readonly Policy[];
  formatOf(layout: Layout): Promise<FileFormat>;
}

export interface ChoresContext extends UpkeepContext, ReplayContext {
  readonly queue: JobQueue;
}

/** A process's background work in one table: merges, seals, replays, expiry, and the timers that drive them. */
export class Chores {
  readonly upkeep: UpkeepChore;
  readonly replays: ReplayChore;
  private readonly dispatcher: Dispatcher;
  private readonly keeper: Keeper;
  private readonly timers: Promise<unknown>;

  /** Starts at once. `onFatal` gets each fault that retrying cannot cure. */
  constructor(context: ChoresContext, onFatal: (error: unknown) => void) {
    const { lifetime } = context.connector.rejects;
    this.upkeep = new UpkeepChore(context, context.source);
    this.replays = new ReplayChore(context);
    const chores = [this.upkeep, this.replays, ...(lifetime === undefined ? [] : [new ExpiryChore(context, lifetime)])];
    this.dispatcher = new Dispatcher(chores, context.queue, context.runtime, onFatal);
    this.keeper = new Keeper(context, this.dispatcher);
    this.timers = Promise.all(this.keeper.start().map((loop) => loop.catch(onFatal)));
  }

  /** Takes no more jobs, and waits for those under way. Attempts are still kept alive. */
  stopJobs(): Promise<void> {
    return this.dispatcher.stop();
  }

  async stop(): Promise<void> {
    await this.stopJobs();
    this.keeper.stop();
    await this.timers;
  }

  sweep(): Promise<void> {
    return this.keeper.sweep();
  }
}
