import { sumOf } from '../../base/lists.js';
import { formatProgress } from '../../observe/humanize.js';
import { openReplica } from '../../replica/open-replica.js';
import type { Replica, RunOptions } from '../../replica/replica.js';
import { usageError } from '../arguments.js';
import type { Command } from '../command.js';
import { exitCodeOf } from '../exit-code.js';
import { JOB_FLAGS, type LoadedConnector, loadConnectors } from '../job-file.js';
import { offsetsLeft, summaryOf } from '../run-report.js';
import { onStopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';

const PROGRESS_MS = 250;

export const command: Command = {
  operands: 'FILE...',
  description: `Runs a replica. Start more with the same file to share the topic's partitions.
SIGTERM or Ctrl-C takes a last checkpoint and exits 0. With several files, one that fails leaves the others running.`,
  flags: {
    'until-end': { help: 'Stop at the end offsets seen at start, with every row visible and due partitions sealed.' },
    'seal-all': { help: 'With --until-end, seal the other partitions too.' },
    ...JOB_FLAGS,
  },
  examples: [
    'connectors/orders.yaml',
    'connectors/orders.yaml --until-end --seal-all',
    'job.sql --redis redis://localhost:6379',
  ],

  async run(invocation) {
    const { terminal } = invocation;
    const options = { untilEnd: invocation.has('until-end'), sealAll: invocation.has('seal-all') };
    if (options.sealAll && !options.untilEnd)
      throw usageError('--seal-all acts at the end of a bounded run', 'Add --until-end.');
    const stopping = onStopSignal(terminal.log);
    const loaded = await loadConnectors(invocation);
    refuseTwins(loaded);
    const replicas: Replica[] = [];
    const progress = showProgress(replicas, terminal);
    const exitCodes = await Promise.all(
      loaded.map((each) =>
        runOne(each, options, stopping, replicas).then(
          (replica) => {
            if (replica.reachedEnd) terminal.print(summaryOf(replica));
            return 0;
          },
          (error: unknown) => {
            if (loaded.length > 1) each.runtime.log.error('This connector has stopped');
            terminal.showError(error);
            return exitCodeOf(error);
          },
        ),
      ),
    );
    clearInterval(progress);
    terminal.progress('');
    return Math.max(...exitCodes);
  },
};

async function runOne(
  { connector, runtime }: LoadedConnector,
  options: RunOptions,
  stopping: AbortSignal,
  replicas: Replica[],
): Promise<Replica> {
  const { replica, close } = await openReplica(connector, runtime, options);
  replicas.push(replica);
  if (stopping.aborted) replica.stop();
  stopping.addEventListener('abort', () => replica.stop());
  runtime.log.info('Starting', { table: replica.parts.storage.uri, tasks: connector.parallelism });
  const running =
    connector.http === undefined
      ? replica.run()
      : import('../../http/serve.js').then((http) => http.runWithHttp(replica));
  await running.finally(close);
  return replica;
}

/** Two connectors with one name would split one group's partitions between two tables. */
function refuseTwins(loaded: readonly LoadedConnector[]): void {
  const groups = loaded.map(({ connector: { name, source } }) => source.groupId ?? name);
  const twin = groups.find((group, index) => groups.indexOf(group) !== index);
  if (twin !== undefined)
    throw usageError(
      `two of the connectors use the consumer group ${twin}`,
      'Give each its own name or source.groupId.',
    );
}

function showProgress(replicas: readonly Replica[], terminal: Terminal): NodeJS.Timeout {
  const startedAt = Date.now();
  const totals = new Map<Replica, number>();
  return setInterval(() => {
    let left = 0;
    for (const replica of replicas) {
      const own = offsetsLeft(replica);
      if (own === undefined) continue;
      totals.set(replica, totals.get(replica) ?? own);
      left += own;
    }
    const total = sumOf(totals.values(), (count) => count);
    if (total > 0)
      terminal.progress(
        left > 0 ? formatProgress(total - left, total, Date.now() - startedAt) : 'All read; committing',
      );
  }, PROGRESS_MS);
}
