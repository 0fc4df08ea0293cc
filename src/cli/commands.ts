import type { Command } from './command.js';

export interface CommandListing {
  readonly summary: string;
  /** Commands are loaded on demand, so each starts with only its own modules. */
  load(): Promise<{ command: Command }>;
}

export const COMMANDS: ReadonlyMap<string, CommandListing> = new Map([
  ['run', { summary: 'Run a replica of one or more jobs', load: () => import('./commands/run.js') }],
  ['validate', { summary: 'Check a job file, then each live system', load: () => import('./commands/validate.js') }],
]);
