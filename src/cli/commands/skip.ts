import { createInterface } from 'node:readline';
import { SinkError } from '../../base/errors.js';
import { Ledger } from '../../commit/ledger.js';
import { requireLedger } from '../../inspect/open-table.js';
import { oneLine } from '../../inspect/wording.js';
import { countOf } from '../../observe/humanize.js';
import { connect } from '../../replica/connections.js';
import { isEmptyPlan, planSkip } from '../../skip/plan.js';
import { planLines } from '../../skip/plan-text.js';
import { recordSkip } from '../../skip/record.js';
import { usageError } from '../arguments.js';
import type { Command, Invocation } from '../command.js';
import { JOB_FLAGS, type LoadedConnector, loadConnectors } from '../job-file.js';

const LONGEST_REASON = 1000;

export const command: Command = {
  operands: 'FILE',
  description: `Records that the job goes on without something: offsets that Kafka has deleted, a topic that was made again,
or a committed file that is gone. It shows what would be given up, and asks first. \`verify\` then balances.`,
  flags: {
    reason: { value: 'TEXT', help: 'Why, in your words. The ledger keeps it, and `verify` shows it.' },
    yes: { help: 'Do not ask.' },
    'dry-run': { help: 'Only show what would be given up.' },
    ...JOB_FLAGS,
  },
  examples: ['connectors/orders.yaml', 'connectors/orders.yaml --yes --reason "retention passed during the outage"'],

  async run(invocation) {
    if ((invocation.text('reason')?.length ?? 0) > LONGEST_REASON)
      throw usageError(`--reason is longer than ${LONGEST_REASON} characters`, 'Shorten it, or name a ticket.');
    for (const loaded of await loadConnectors(invocation)) await skipOne(loaded, invocation);
    return 0;
  },
};

async function skipOne({ connector, runtime }: LoadedConnector, invocation: Invocation): Promise<void> {
  const { terminal } = invocation;
  // Without Redis: it may remember the last entry as finished, although a file of it has been deleted since.
  const connections = await connect({ ...connector, redis: undefined }, runtime, { writes: true });
  try {
    const ledger = new Ledger(await requireLedger(connections), runtime);
    const plan = await planSkip(ledger, connections.source);
    const heading = isEmptyPlan(plan) ? 'there is nothing to skip.' : 'a skip gives up the following.';
    terminal.print([`${connector.name}: ${heading}`, ...planLines(plan)].join('\n'));
    if (plan.removed.length > 0) {
      const some = `${countOf(plan.removed.length, 'sealed partition')}, such as ${oneLine(plan.removed[0])}`;
      terminal.print(`The folder is gone for ${some}. That is left to \`drop\` or \`replay\`; see \`verify\`.`);
    }
    if (isEmptyPlan(plan) || invocation.has('dry-run')) return;
    if (!invocation.has('yes')) await requireConsent();
    await recordSkip(ledger, plan, runtime.mask(invocation.text('reason')?.trim() || 'no reason given'));
    terminal.print('Recorded. The job can run again.');
  } finally {
    await connections.close();
  }
}

async function requireConsent(): Promise<void> {
  const refuse = (cause: string, fix: string): SinkError =>
    new SinkError('REFUSED', `nothing was recorded, since ${cause}`, { fix });
  if (!process.stdin.isTTY) throw refuse('a skip needs your consent', 'Add --yes, or run it on a terminal.');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    prompt.once('close', () => resolve('')).question('Type "yes" to record this: ', resolve);
  });
  prompt.close();
  if (answer.trim().toLowerCase() !== 'yes') throw refuse('you did not type "yes"', 'Run it again when you are sure.');
}
