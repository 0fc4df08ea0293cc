import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../tools/cluster/host.js';
import { scratchFolder } from './cli.js';

/** A PATH with this Node and only these other programs. */
export function pathWithOnly(...programs: string[]): string {
  const folder = scratchFolder();
  symlinkSync(process.execPath, join(folder, 'node'));
  for (const name of programs) {
    const program = findProgram(name);
    if (!program) throw new Error(`This test needs ${name}`);
    symlinkSync(program, join(folder, name));
  }
  return folder;
}
