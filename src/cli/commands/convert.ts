import { convertJob } from '../../job/convert.js';
import type { Command } from '../command.js';
import { JOB_FLAGS, loadOptionsOf } from '../job-file.js';

export const command: Command = {
  operands: 'FILE',
  description: `Prints a Flink SQL, InLong or ChunJun job as commented connector YAML that writes the same table.
Parameters and flags are filled in. Each secret is left out, as a reference to an environment variable.`,
  flags: JOB_FLAGS,
  examples: ['job.sql > job.yaml', 'job.json --param day=2024-05-20 --redis redis://localhost:6379'],

  async run(invocation) {
    const yaml = await convertJob(invocation.operands[0], loadOptionsOf(invocation));
    invocation.terminal.print(yaml.trimEnd());
    return 0;
  },
};
