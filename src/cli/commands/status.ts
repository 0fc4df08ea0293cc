import { findLedger } from '../../inspect/open-table.js';
import { readStatus } from '../../inspect/status.js';
import { statusText } from '../../inspect/status-text.js';
import { maskedCopy } from '../../inspect/wording.js';
import { connect } from '../../replica/connections.js';
import type { Command } from '../command.js';
import { JOB_FLAGS, loadConnectors } from '../job-file.js';

export const command: Command = {
  operands: 'FILE',
  description: `Shows lag, watermarks, replicas, rejects, replays, and what each unsealed partition waits for.
It reads the ledger and asks Kafka, changes nothing, and needs no running replica.`,
  flags: { json: { help: 'Print one line of JSON for each connector in the file.' }, ...JOB_FLAGS },
  examples: ['connectors/orders.yaml', 'connectors/orders.yaml --json'],

  async run(invocation) {
    for (const [index, { connector, runtime }] of (await loadConnectors(invocation)).entries()) {
      const connections = await connect(connector, runtime, { writes: false });
      try {
        const reader = await findLedger(connections);
        const status = maskedCopy(
          await readStatus({ ...connections, reader, table: connections.storage.uri }),
          runtime,
        );
        const text = invocation.has('json') ? JSON.stringify(status) : `${index > 0 ? '\n' : ''}${statusText(status)}`;
        invocation.terminal.print(text);
      } finally {
        await connections.close();
      }
    }
    return 0;
  },
};
