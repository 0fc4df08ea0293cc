import { describeError } from '../../base/errors.js';
import type { Check } from '../../inspect/live/check.js';
import { withoutControls } from '../../observe/log.js';
import type { Command } from '../command.js';
import { exitCodeOf } from '../exit-code.js';
import { JOB_FLAGS, loadConnectors } from '../job-file.js';

const MARKS = { ok: 'ok', failed: 'FAILED', skipped: '-' };
const MARK_WIDTH = 8;
const NAME_WIDTH = 13;

export const command: Command = {
  operands: 'FILE...',
  description: `Checks job files: keys, types, expressions, formats and modules. Then tries each live system: brokers, topics,
a write and a rename in HDFS, the DataNodes, the ledger, Redis and the metastore. It leaves nothing behind.`,
  flags: { offline: { help: 'Check only the file, and contact no server.' }, ...JOB_FLAGS },
  examples: ['connectors/orders.yaml', 'connectors/orders.yaml --offline'],

  async run(invocation) {
    const { terminal } = invocation;
    let exitCode = 0;
    for (const { connector, runtime } of await loadConnectors(invocation)) {
      terminal.print(`${connector.name}: the file is valid`);
      if (invocation.has('offline')) continue;
      const { checkLiveSystems } = await import('../../inspect/live/live-checks.js');
      const checks = await checkLiveSystems(connector, runtime);
      for (const check of checks) terminal.print(lineOf(check, runtime.mask));
      const errors = checks.flatMap((check) => (check.outcome === 'failed' ? [check.error] : []));
      const verdict = errors.length === 0 ? 'ready to run' : `${errors.length} of ${checks.length} checks failed`;
      terminal.print(`${connector.name}: ${verdict}`);
      exitCode = Math.max(exitCode, ...errors.map(exitCodeOf));
    }
    return exitCode;
  },
};

function lineOf(check: Check, mask: (text: string) => string): string {
  const start = `  ${MARKS[check.outcome].padEnd(MARK_WIDTH)}${check.name.padEnd(NAME_WIDTH)}`;
  const text = withoutControls(mask(check.outcome === 'failed' ? describeError(check.error) : check.detail));
  return start + text.replace(/\n */g, `\n${' '.repeat(start.length)}`);
}
