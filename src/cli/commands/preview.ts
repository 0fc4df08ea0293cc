import { dryRun } from '../../onboard/dry-run.js';
import { formatPreview } from '../../onboard/preview-report.js';
import { type SamplePlace, takeSample } from '../../onboard/sample.js';
import { usageError } from '../arguments.js';
import type { Command } from '../command.js';
import { JOB_FLAGS, loadConnectors } from '../job-file.js';
import { countFlag, SAMPLE_FLAG, sampleSizeOf } from '../sample-flags.js';

const LINES = 10;

function placeOf(text = 'newest'): SamplePlace {
  if (text === 'newest' || text === 'start') return text;
  const [, topic, partition, offset] = /^([\w.-]+)\/(\d+):(\d+)$/.exec(text) ?? [];
  if (topic !== undefined) return { topic, partition: Number(partition), offset: Number(offset) };
  throw usageError(`--at cannot be "${text}"`, 'Use newest, start, or a partition and an offset, as orders/3:1200.');
}

export const command: Command = {
  operands: 'FILE',
  description:
    'Shows the rows, partitions and rejects that a sample of records would give. It writes nothing and joins no consumer group.',
  flags: {
    at: {
      value: 'PLACE',
      help: "Where to sample: newest (the default), start (the job's startFrom) or TOPIC/PARTITION:OFFSET.",
    },
    rows: { value: 'COUNT', help: `The most lines of each table. The default is ${LINES}.` },
    ...SAMPLE_FLAG,
    ...JOB_FLAGS,
  },
  examples: ['connectors/orders.yaml', 'connectors/orders.yaml --at orders/3:1200 --sample 5'],

  async run(invocation) {
    const place = placeOf(invocation.text('at'));
    const size = sampleSizeOf(invocation);
    const options = { lines: countFlag(invocation, 'rows', LINES), lineWidth: process.stdout.columns || undefined };
    for (const { connector, runtime } of await loadConnectors(invocation)) {
      const sample = await takeSample(connector, size, place, runtime);
      invocation.terminal.print(formatPreview(connector, await dryRun(connector, sample, runtime), options));
    }
    return 0;
  },
};
