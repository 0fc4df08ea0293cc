import { requireLedger } from '../../inspect/open-table.js';
import { adviceFor } from '../../inspect/verify/advice.js';
import type { DeepOptions } from '../../inspect/verify/deep.js';
import { verify } from '../../inspect/verify/verify.js';
import { type VerifyReport, verifyText } from '../../inspect/verify/verify-text.js';
import { maskedCopy } from '../../inspect/wording.js';
import { formatBytes } from '../../observe/humanize.js';
import { connect } from '../../replica/connections.js';
import { formatOfLayout } from '../../task/pipeline.js';
import { PROGRAM } from '../arguments.js';
import type { Command, Invocation } from '../command.js';
import { JOB_FLAGS, type LoadedConnector, loadConnectors } from '../job-file.js';

export const command: Command = {
  operands: 'FILE',
  description: `Shows what became of every offset, and checks that each file and marker is as the ledger says.
It names missing, altered and foreign files, prints the command that restores them, and exits 1 on a mismatch.
It changes nothing, and is safe beside running replicas.`,
  flags: {
    deep: { help: 'Also read every file, and check its checksum and its count of rows.' },
    'allow-foreign': { help: "Name other writers' files, but do not count them as a mismatch." },
    json: { help: 'Print one line of JSON for each connector in the file.' },
    ...JOB_FLAGS,
  },
  examples: ['connectors/orders.yaml', 'connectors/orders.yaml --deep --json'],

  async run(invocation) {
    let exitCode = 0;
    for (const [index, loaded] of (await loadConnectors(invocation)).entries()) {
      const report = await verifyOne(loaded, invocation);
      const text = invocation.has('json') ? JSON.stringify(report) : `${index > 0 ? '\n' : ''}${verifyText(report)}`;
      invocation.terminal.print(text);
      if (!report.ok) exitCode = 1;
    }
    return exitCode;
  },
};

async function verifyOne({ connector, runtime }: LoadedConnector, invocation: Invocation): Promise<VerifyReport> {
  const deep: DeepOptions = {
    formatOf: formatOfLayout,
    onProgress: (done, total) => invocation.terminal.progress(`Read ${formatBytes(done)} of ${formatBytes(total)}`),
  };
  // Without Redis, so that it is the stored ledger that is checked and not a copy.
  const connections = await connect({ ...connector, redis: undefined }, runtime, { writes: false });
  try {
    const verification = await verify({
      ...connections,
      reader: await requireLedger(connections),
      deep: invocation.has('deep') ? deep : undefined,
      allowForeign: invocation.has('allow-foreign'),
    });
    const advice = adviceFor(verification, PROGRAM, invocation.operands[0]);
    // Their values may be secrets, so they are not printed.
    const given = Object.keys(JOB_FLAGS).filter((flag) => invocation.has(flag));
    if (given.length > 0 && advice.some((step) => step.command))
      advice.push({
        text: `Give those commands the same ${given.map((flag) => `--${flag}`).join(' and ')} as this one.`,
      });
    return maskedCopy({ connector: connector.name, table: connections.storage.uri, ...verification, advice }, runtime);
  } finally {
    await connections.close();
  }
}
