import { hasCode } from '../../src/base/errors.js';
import { Attempts } from '../../src/commit/attempts.js';
import type { Close } from '../../src/commit/core/replay-entry.js';
import { Ledger } from '../../src/commit/ledger.js';
import { noMirror } from '../../src/commit/mirror.js';
import { findLedger } from '../../src/inspect/open-table.js';
import { verify } from '../../src/inspect/verify/verify.js';
import { dropBuckets, prospectDrop } from '../../src/replay/drop.js';
import { ExpiryChore } from '../../src/replay/expiry-chore.js';
import { cutIntoParts } from '../../src/replay/plan.js';
import { prospect } from '../../src/replay/prospect.js';
import { recipeOf } from '../../src/replay/recipe.js';
import type { ReplicaParts } from '../../src/replica/replica.js';
import { runReplay } from '../../src/replica/run-replay.js';
import { visit } from '../../src/replica/visit.js';
import { isEmptyPlan, planSkip } from '../../src/skip/plan.js';
import { recordSkip } from '../../src/skip/record.js';
import { check } from './books.js';
import type { Version } from './events.js';
import type { World } from './world.js';

const neverStops = () => new AbortController().signal;

export interface ReplayChoice {
  readonly version: Version;
  /** Empty for all. */
  readonly folders: readonly string[];
  readonly onlyRejects: boolean;
}

/** The commands, each in a process of its own, with the real logic behind them. */
export class Operator {
  readonly busy = new Set<Promise<unknown>>();
  private isSkipping = false;

  constructor(private readonly world: World) {}

  /** Resolves to how the replay ended, if this process saw that. */
  replay({ version, folders, onlyRejects }: ReplayChoice): Promise<Close | undefined> {
    const { random } = this.world.around;
    const work = async (parts: ReplicaParts, ledger: Ledger) => {
      const { layout } = await parts.openPipeline(undefined);
      const consent = { fewerRows: version === 3, foreignFiles: false };
      const found = await prospect({ folders }, { ...parts, reader: ledger.reader, layout, consent, onlyRejects });
      if (found.buckets.some(({ refusal }) => refusal)) return undefined;
      const title = `${version} ${onlyRejects} ${folders}`;
      const request = {
        replay: title.replaceAll(' ', '-'),
        title,
        recipe: recipeOf(parts.connector),
        consent,
        parts: cutIntoParts(found.buckets, random.pick([1, 1000])),
        rejectsOf: onlyRejects ? ('all' as const) : found.selected,
      };
      const { close } = await visit(parts, ledger, neverStops(), (stay) => runReplay(stay, request, () => {}));
      if (close) this.world.around.note(`replay ${close.outcome}`, close.error?.message);
      return close;
    };
    return this.command('replay', work, version);
  }

  cancel(): Promise<unknown> {
    return this.command('cancel', async (_, ledger) => {
      for (const replay of ledger.state.replays.keys())
        await ledger.append({ kind: 'close', replay, outcome: 'cancelled' });
    });
  }

  drop(folder: string): Promise<unknown> {
    return this.command('drop', async (parts, ledger) => {
      const orders = { selection: { folders: [folder] } };
      const { going } = await prospectDrop(ledger.reader, orders);
      if (going.length > 0)
        await visit(parts, ledger, neverStops(), (stay) => dropBuckets(stay, going, orders, stay.signal));
    });
  }

  /** With a lifetime below zero, today's rejects count as old. */
  expireRejects(): Promise<unknown> {
    return this.command('expiry', (parts, ledger) => {
      const attempts = new Attempts(ledger, parts.runtime, ledger.state.job, parts.name);
      return new ExpiryChore({ ...parts, ledger, attempts }, -2 * 86_400_000).run('', neverStops());
    });
  }

  async skip(): Promise<void> {
    if (this.isSkipping) return;
    this.isSkipping = true;
    const work = async ({ source }: ReplicaParts, ledger: Ledger) => {
      const plan = await planSkip(ledger, source);
      if (!isEmptyPlan(plan)) await recordSkip(ledger, plan, 'simulated');
    };
    await this.command('skip', work, undefined, false);
    this.isSkipping = false;
  }

  /** Unless an outsider has done harm, it must find none, whatever is moving meanwhile. */
  verify(isHarmed: () => boolean): Promise<boolean | undefined> {
    const work = async (parts: ReplicaParts, { reader }: Ledger) => {
      const { ok, findings } = await verify({ reader, runtime: parts.runtime, source: parts.source });
      check(ok || isHarmed(), 3, () => `verify found ${JSON.stringify(findings)}`);
      return ok;
    };
    return this.command('verify', work, undefined, false);
  }

  private command<T>(
    name: string,
    work: (parts: ReplicaParts, ledger: Ledger) => Promise<T>,
    version?: Version,
    usesRedis = true,
  ) {
    const run = async (parts: ReplicaParts) => {
      const reader = await findLedger(usesRedis ? parts : { ...parts, mirror: noMirror });
      try {
        return reader && (await work(parts, new Ledger(reader, parts.runtime)));
      } catch (error) {
        // A command may always refuse; the operator runs it again.
        if (!hasCode(error, 'REFUSED')) throw error;
        this.world.around.note('refused', error.message);
        return undefined;
      }
    };
    const done = this.world.spawn(name, run, version).finally(() => this.busy.delete(done));
    this.busy.add(done);
    return done;
  }
}
