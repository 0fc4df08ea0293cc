import { SinkError } from '../../base/errors.js';
import { Ledger } from '../../commit/ledger.js';
import { requireLedger } from '../../inspect/open-table.js';
import { formatDuration } from '../../observe/humanize.js';
import { dropBuckets, prospectDrop } from '../../replay/drop.js';
import { connect } from '../../replica/connections.js';
import { withTools } from '../../replica/open-tools.js';
import { visit } from '../../replica/visit.js';
import { usageError } from '../arguments.js';
import type { Command } from '../command.js';
import { dropText } from '../replay-report.js';
import { onStopSignal } from '../signals.js';
import { chooseConnector, readSelection, refuseSlips, TABLE_FLAGS } from '../table-command.js';

export const command: Command = {
  operands: 'FILE',
  description: `Removes partitions from the table and the metastore, and records that, so \`verify\` still balances.
Replicas keep running. The files stay recoverable for replay.keepReplaced.`,
  flags: {
    before: { value: 'TIME', help: 'Partitions that start before this time, or longer ago than an age such as 90d.' },
    missing: { help: 'Only record partitions whose files someone else has removed.' },
    'drop-foreign-files': { help: 'Also take out files that this connector did not commit.' },
    ...TABLE_FLAGS,
  },
  examples: ['connectors/orders.yaml --before 2024-01-01 --dry-run', 'connectors/orders.yaml --missing'],

  async run(invocation) {
    const { terminal, has } = invocation;
    if (!['before', 'partition', 'missing'].some(has))
      throw usageError('nothing is chosen to drop', 'Add --before, --partition or --missing.');
    const { connector, runtime } = await chooseConnector(invocation);
    const chosen = await readSelection(invocation, connector, { to: 'before' });
    const orders = { ...chosen, onlyMissing: has('missing'), foreignFiles: has('drop-foreign-files') };
    const parts = await withTools(await connect(connector, runtime, { writes: !has('dry-run') }));
    try {
      const ledger = new Ledger(await requireLedger(parts), runtime);
      const { going, known } = await prospectDrop(ledger.reader, orders);
      refuseSlips(chosen, known);
      if (has('dry-run') || going.length === 0) {
        terminal.print(dropText(going, 'It would drop', orders.foreignFiles));
        return 0;
      }
      const stopping = onStopSignal(terminal.log);
      const dropped = await visit(parts, ledger, stopping, (stay) => dropBuckets(stay, going, orders, stay.signal));
      terminal.print(dropText(dropped, 'Dropped', orders.foreignFiles));
      if (stopping.aborted)
        throw new SinkError('REFUSED', 'the drop was interrupted', { fix: 'Run the command again.' });
      if (dropped.some(({ isMissing }) => !isMissing))
        terminal.print(
          `The files stay under ${ledger.files.paths.pages} for ${formatDuration(connector.replay.keepReplaced)}.`,
        );
      return 0;
    } finally {
      await parts.close();
    }
  },
};
