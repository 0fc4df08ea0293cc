import type { Command } from '../command.js';
import { JOB_FLAGS, loadConnectors } from '../job-file.js';

export const command: Command = {
  operands: 'FILE...',
  description: 'Checks job files: keys, types, expressions, formats and modules.',
  flags: { offline: { help: 'Check only the file, and contact no server.' }, ...JOB_FLAGS },
  examples: ['connectors/orders.yaml --offline'],

  async run(invocation) {
    for (const { connector } of await loadConnectors(invocation)) {
      invocation.terminal.print(`${connector.name}: the file is valid`);
    }
    return 0;
  },
};
