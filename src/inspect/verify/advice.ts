import { countOf } from '../../observe/humanize.js';
import { shellWord } from '../wording.js';
import type { Verification } from './verify.js';

/** A step that cures some findings. */
export interface Advice {
  readonly text: string;
  readonly command?: string;
}

/** Far below any system's limit on a command line. */
const PARTITIONS_IN_A_COMMAND = 200;

/** `job` is the job file as it was named. */
export function adviceFor({ findings, partitions, blocksJob }: Verification, program: string, job: string): Advice[] {
  const command = (name: string, ...args: string[]): string => [program, name, job, ...args].map(shellWord).join(' ');
  const replays = (text: string, names: readonly string[]): Advice[] =>
    Array.from({ length: Math.ceil(names.length / PARTITIONS_IN_A_COMMAND) }, (_, index) => {
      const some = names.slice(index * PARTITIONS_IN_A_COMMAND, (index + 1) * PARTITIONS_IN_A_COMMAND);
      return {
        text: text.replace('N', countOf(some.length, 'partition')),
        command: command('replay', ...some.flatMap((name) => ['--partition', name || '/'])),
      };
    });
  const removed = new Set(partitions.removed);
  const isThere = (name: string): boolean => !removed.has(name);
  const has = (...kinds: string[]): boolean => findings.some(({ kind }) => kinds.includes(kind));
  const beyondRepair = partitions.unreplayable.filter(isThere);
  const steps: (Advice | false)[] = [
    has('kafka') && { text: 'Record what Kafka no longer has, so that the job can go on:', command: command('skip') },
    blocksJob && {
      text: 'The last commit has lost a file, which stops every command that writes. Record that first:',
      command: command('skip'),
    },
    ...replays('Restore N from Kafka:', partitions.replayable.filter(isThere)),
    removed.size > 0 && {
      text: `The whole folder is gone for ${countOf(removed.size, 'partition')}. If a retention job removed them, record that:`,
      command: command('drop', '--missing'),
    },
    ...replays(
      'If not, restore N from Kafka:',
      partitions.replayable.filter((name) => removed.has(name)),
    ),
    beyondRepair.length > 0 && {
      text: `Kafka no longer has all the records of ${countOf(beyondRepair.length, 'partition')}, such as ${beyondRepair[0]}. Put the files back from the HDFS trash or a snapshot, or \`drop\` the partition. Or delete the damaged files and record the loss:`,
      command: command('skip'),
    },
    findings.some(({ staged, partition }) => staged !== undefined && partition === undefined) && {
      text: 'Put the reject files back. Or delete the damaged ones and record the loss:',
      command: command('skip'),
    },
    has('unrecorded') && { text: 'Move the unrecorded files out of the table, or back to where they are missing.' },
    has('foreign') && {
      text: 'Move the foreign files out of the table, or pass --allow-foreign if they belong there.',
    },
    has('ledger') && { text: 'The ledger contradicts itself. This is a bug; please report it with --json output.' },
  ];
  return steps.filter((step) => step !== false);
}
