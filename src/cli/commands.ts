import type { Command } from './command.js';

export interface CommandListing {
  readonly summary: string;
  /** Commands are loaded on demand, so each starts with only its own modules. */
  load(): Promise<{ command: Command }>;
}

export const COMMANDS: ReadonlyMap<string, CommandListing> = new Map([
  ['run', { summary: 'Run a replica of one or more jobs', load: () => import('./commands/run.js') }],
  ['init', { summary: 'Print a job file, its schema inferred from a topic', load: () => import('./commands/init.js') }],
  [
    'preview',
    { summary: 'Show sample rows, their partitions and rejects', load: () => import('./commands/preview.js') },
  ],
  ['validate', { summary: 'Check a job file, then each live system', load: () => import('./commands/validate.js') }],
  [
    'status',
    { summary: 'Show lag, watermarks and what holds each partition back', load: () => import('./commands/status.js') },
  ],
  ['verify', { summary: 'Account for every offset and check the files', load: () => import('./commands/verify.js') }],
  [
    'replay',
    { summary: 'Rebuild partitions from Kafka, or land stored rejects', load: () => import('./commands/replay.js') },
  ],
  ['drop', { summary: 'Remove old partitions and record it', load: () => import('./commands/drop.js') }],
  ['skip', { summary: 'Record a gap, a re-created topic or a lost file', load: () => import('./commands/skip.js') }],
  ['cat', { summary: 'Print the rows of a file, a partition or a table', load: () => import('./commands/cat.js') }],
  ['convert', { summary: 'Print a Flink SQL or ChunJun job as YAML', load: () => import('./commands/convert.js') }],
]);
