import { SinkError } from '../../base/errors.js';
import type { Layout } from '../../commit/core/entry.js';
import { incompatibleLayout, layoutConflict } from '../../commit/core/layout.js';
import type { Request } from '../../commit/core/replay-entry.js';
import { Ledger } from '../../commit/ledger.js';
import { parseSize } from '../../config/scalars.js';
import { requireLedger } from '../../inspect/open-table.js';
import { formatProgress } from '../../observe/humanize.js';
import type { Outcome } from '../../replay/outcome.js';
import { cutIntoParts } from '../../replay/plan.js';
import { prospect } from '../../replay/prospect.js';
import { recipeOf } from '../../replay/recipe.js';
import { connect } from '../../replica/connections.js';
import { withTools } from '../../replica/open-tools.js';
import { runReplay } from '../../replica/run-replay.js';
import { type VisitParts, visit } from '../../replica/visit.js';
import { fingerprint } from '../../task/fingerprints.js';
import { usageError } from '../arguments.js';
import type { Command, Invocation } from '../command.js';
import { outcomeText, planText } from '../replay-report.js';
import { onStopSignal } from '../signals.js';
import { chooseConnector, readSelection, refuseSlips, TABLE_FLAGS } from '../table-command.js';

const SELECTING = ['partition', 'from', 'to'];

export const command: Command = {
  operands: 'FILE',
  description: `Rebuilds partitions from Kafka with the file's current schema and expressions, while replicas keep running.
Replicas that run the same file share the work. If it is interrupted, the same command goes on with the partitions that are left.`,
  flags: {
    from: { value: 'TIME', help: 'Partitions that start at this time or later.' },
    to: { value: 'TIME', help: 'Partitions that start before this time.' },
    rejects: { help: 'Only land the stored rejects that now give rows. It needs no Kafka.' },
    'allow-fewer-rows': { help: 'Replace a partition even if it ends with fewer rows.' },
    'replace-foreign-files': { help: 'Also take out files that this connector did not commit.' },
    rate: { value: 'SIZE', help: 'The most that each process reads in a second, as 20MB.' },
    cancel: { value: 'ID', help: 'End a replay that `status` shows. What it has replaced stays replaced.' },
    ...TABLE_FLAGS,
  },
  examples: [
    'connectors/orders.yaml --partition dt=2024-05-20/hour=03',
    'connectors/orders.yaml --from 2024-05-20 --to 2024-05-21 --dry-run',
    'connectors/orders.yaml --rejects',
  ],

  async run(invocation) {
    const modes = [SELECTING.some(invocation.has) || invocation.has('rejects'), invocation.has('cancel')];
    if (!modes.includes(true))
      throw usageError('nothing is chosen to replay', 'Add --partition, --from, --to or --rejects.');
    if (invocation.has('cancel') && (modes[0] || invocation.has('dry-run')))
      throw usageError('--cancel goes with no other choice', 'Give only the id.');
    const { connector, runtime } = await chooseConnector(invocation);
    const writes = !invocation.has('dry-run');
    const parts = await withTools(await connect(connector, runtime, { writes, sharesJobs: writes }));
    try {
      const ledger = new Ledger(await requireLedger(parts), runtime);
      const id = invocation.text('cancel');
      await (id === undefined ? replay(invocation, parts, ledger) : cancel(invocation, id, ledger));
      return 0;
    } finally {
      await parts.close();
    }
  },
};

async function cancel({ terminal }: Invocation, id: string, ledger: Ledger): Promise<void> {
  const { refusal } = await ledger.append({ kind: 'close', replay: id, outcome: 'cancelled' });
  if (!refusal) return terminal.print(`Replay ${id} is cancelled.`);
  const others = [...ledger.state.replays.keys()];
  const fix = others.length > 0 ? `These are: ${others.join(', ')}.` : 'None is; there is nothing to cancel.';
  throw new SinkError('REFUSED', `no replay ${id} is under way`, { fix });
}

async function replay(invocation: Invocation, parts: VisitParts, ledger: Ledger): Promise<void> {
  const { terminal } = invocation;
  const { table } = ledger.state;
  const { layout } = await parts.openPipeline(table?.sourceSchema);
  const conflict = table && layoutConflict(table, layout);
  if (conflict) throw incompatibleLayout(conflict, ledger.files.storage.uri);
  const request = await plan(invocation, parts, ledger, layout);
  if (!request) return;
  for (const policy of parts.policies) await policy.admit?.(layout);

  let first: { done: number; at: number } | undefined;
  const showProgress = (done: number, total: number): void => {
    first ??= { done, at: Date.now() };
    const line = formatProgress(done - first.done, total - first.done, Date.now() - first.at);
    terminal.progress(done < total ? line : 'Committing');
  };
  const outcome = await visit(parts, ledger, onStopSignal(terminal.log), (stay) =>
    runReplay(stay, request, showProgress),
  );
  terminal.print(outcomeText(outcome));
  throwIfUnfinished(request.replay, outcome);
}

/** Prints the plan, and throws if it is refused. Undefined after a dry run. */
async function plan(
  invocation: Invocation,
  { connector, source }: VisitParts,
  { reader }: Ledger,
  layout: Layout,
): Promise<Omit<Request, 'kind' | 'job'> | undefined> {
  const { terminal, has } = invocation;
  const chosen = await readSelection(invocation, connector, { from: 'from', to: 'to' });
  const consent = { fewerRows: has('allow-fewer-rows'), foreignFiles: has('replace-foreign-files') };
  const words = SELECTING.flatMap((flag) => invocation.list(flag).map((value) => `--${flag} ${value}`));
  const title = [...words, ...(has('rejects') ? ['--rejects'] : [])].join(' ');
  const recipe = recipeOf(connector);
  const id = fingerprint([title, recipe]).slice(0, 8);
  const terms = { replay: id, title, recipe, consent, rateLimit: rateOf(invocation) };
  const underWay = reader.state.replays.get(id);
  if (underWay && !has('dry-run')) {
    const left = underWay.pending.flatMap(({ buckets }) => buckets).length;
    terminal.print(`Going on with replay ${id}: ${left} of ${underWay.buckets} partitions are left.`);
    return { ...terms, parts: underWay.pending, rejectsOf: underWay.rejectsOf };
  }

  const found = await prospect(chosen.selection, {
    reader,
    source,
    layout,
    times: chosen.times,
    consent,
    onlyRejects: has('rejects'),
  });
  refuseSlips(chosen, found.known);
  if (words.length > 0 && found.selected.length === 0)
    throw new SinkError('REFUSED', 'no partition starts in that time', {
      fix: `The table runs from ${found.known[0] ?? 'nothing'} to ${found.known.at(-1) ?? 'nothing'}.`,
    });
  const parts = cutIntoParts(found.buckets);
  terminal.print(planText(found, parts));
  const refusal = found.buckets.find((bucket) => bucket.refusal)?.refusal;
  if (refusal) throw refusal;
  if (has('dry-run')) return undefined;
  terminal.print(`Starting replay ${id}.`);
  return { ...terms, parts, rejectsOf: words.length > 0 ? found.selected : 'all' };
}

function rateOf(invocation: Invocation): number | undefined {
  const text = invocation.text('rate');
  const rate = text === undefined ? undefined : parseSize(text.replace(/\/s$/, ''));
  if (text !== undefined && !rate) throw usageError(`--rate cannot be "${text}"`, 'Write a size, such as 20MB.');
  return rate;
}

function throwIfUnfinished(id: string, { close }: Outcome): void {
  if (close?.outcome === 'done') return;
  if (close?.error) throw new SinkError(close.error.code, close.error.message, close.error);
  if (close)
    throw new SinkError('REFUSED', `replay ${id} was cancelled`, { fix: 'Run the command again to start it anew.' });
  throw new SinkError('REFUSED', `replay ${id} is not finished`, {
    fix: `Replicas that run this file go on with it, and so does the same command. \`replay FILE --cancel ${id}\` ends it.`,
  });
}
