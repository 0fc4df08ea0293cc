#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { nearest } from '../base/nearest.js';
import { LOG_LEVELS } from '../observe/log.js';
import { choiceOf, PROGRAM, readArguments, usageError } from './arguments.js';
import { COMMANDS } from './commands.js';
import { exitCodeOf } from './exit-code.js';
import { commandHelp, programHelp } from './help.js';
import { Terminal } from './terminal.js';
import { tuneV8 } from './tune-v8.js';

const HELP_WORDS = ['help', '--help', '-h'];

let terminal = new Terminal();

function answer(text: string): number {
  terminal.print(text);
  return 0;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) throw usageError('no command is given', `Run \`${PROGRAM} --help\` to see the commands.`);
  if (HELP_WORDS.includes(name)) return COMMANDS.has(args[0]) ? main([args[0], '--help']) : answer(programHelp());
  if (name === '--version')
    return answer(JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version);
  const listing = COMMANDS.get(name);
  if (!listing) {
    const near = nearest(name, [...COMMANDS.keys()]);
    throw usageError(
      `there is no command "${name}"`,
      near ? `Did you mean ${near}?` : `Run \`${PROGRAM} --help\` to see the commands.`,
    );
  }
  const { command } = await listing.load();
  if (args.includes('--help') || args.includes('-h')) return answer(commandHelp(name, command));
  const parsed = readArguments(name, command, args);
  terminal = new Terminal({
    level: choiceOf(parsed, 'log-level', LOG_LEVELS),
    format: choiceOf(parsed, 'log-format', ['text', 'json']),
  });
  return command.run({ ...parsed, terminal });
}

function fail(error: unknown): number {
  terminal.showError(error);
  return exitCodeOf(error);
}

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : fail(error)));
// Node's own report would print the error unmasked.
process.on('uncaughtException', (error) => process.exit(fail(error)));

tuneV8();
const exitCode = await main(process.argv.slice(2)).catch(fail);
// A socket to a server that is away must not keep the process; what is queued for a pipe is written first.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(exitCode);
