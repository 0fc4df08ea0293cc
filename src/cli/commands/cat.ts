import { once } from 'node:events';
import { hasCode, SinkError } from '../../base/errors.js';
import { createRetry, isWorthAnotherTry } from '../../base/retry.js';
import { type CatContext, catRejects, catRows, isInRejects } from '../../cat/cat.js';
import { locate } from '../../cat/locate.js';
import { systemRuntime } from '../../observe/system-runtime.js';
import { usageError } from '../arguments.js';
import type { Command, Invocation } from '../command.js';
import { JOB_FLAGS, type LoadedConnector, loadConnectors } from '../job-file.js';

function limitOf(invocation: Invocation): number {
  const text = invocation.text('limit');
  if (text === undefined) return Number.POSITIVE_INFINITY;
  if (/^\d+$/.test(text)) return Number(text);
  throw usageError(`--limit cannot be "${text}"`, 'Give a whole number, as in --limit 10.');
}

/** Of a file with several jobs, the one that writes where PATH is. */
async function jobOf(invocation: Invocation, path: string): Promise<LoadedConnector | undefined> {
  const file = invocation.text('job');
  if (file === undefined) return undefined;
  const jobs = await loadConnectors({ ...invocation, operands: [file] });
  return jobs.find(({ connector }) => `${path}/`.startsWith(connector.sink.path.replace(/\/*$/, '/'))) ?? jobs[0];
}

/** The storage layer names the job file's key, but here the path came from the command line. */
function namingOperand(error: unknown, path: string): never {
  if (!hasCode(error, 'CONFIG_INVALID') || error.place !== 'sink.path') throw error;
  throw new SinkError('USAGE', error.message, { place: path, fix: error.fix });
}

async function print(batches: AsyncIterable<string[]>, limit: number, { terminal }: Invocation): Promise<void> {
  let left = limit;
  for await (const lines of batches) {
    if (lines.length > 0 && left > 0) terminal.print(lines.slice(0, left).join('\n'));
    left -= lines.length;
    if (left <= 0) return;
    if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
  }
}

export const command: Command = {
  operands: 'PATH',
  description:
    'Prints the rows of a file, a partition or a table as JSON lines, with partition values as columns. ' +
    'PATH is local, or starts with webhdfs://, swebhdfs:// or hdfs://. It changes nothing.',
  flags: {
    rejects: { help: "Print the table's rejected records instead, each with its reason." },
    limit: { value: 'N', help: 'Stop after this many lines.' },
    job: { value: 'FILE', help: "Take this job's user, Kerberos, TLS and Hadoop settings, and its writer module." },
    param: JOB_FLAGS.param,
    webhdfs: JOB_FLAGS.webhdfs,
  },
  examples: [
    'webhdfs://localhost:9870/warehouse/orders/dt=2024-05-20 --limit 10',
    'hdfs://prod/warehouse/orders --rejects --job connectors/orders.yaml',
  ],

  async run(invocation) {
    const { terminal, operands } = invocation;
    const [path] = operands;
    const limit = limitOf(invocation);
    const { connector: job, runtime = systemRuntime(terminal.log) } = (await jobOf(invocation, path)) ?? {};
    const retry = createRetry(runtime, isWorthAnotherTry);
    const settings = { webhdfs: invocation.text('webhdfs'), ...job?.sink, path };
    const target = await locate(settings, retry, runtime.log).catch((error) => namingOperand(error, path));
    let exitCode = 0;
    const onUnreadable: CatContext['onUnreadable'] = (error) => {
      terminal.showError(error);
      exitCode = 1;
    };
    try {
      const linesOf = invocation.has('rejects') || isInRejects(target) ? catRejects : catRows;
      await print(linesOf(target, { retry, runtime, job, onUnreadable }), limit, invocation);
      return exitCode;
    } finally {
      await target.storage.close();
    }
  },
};
