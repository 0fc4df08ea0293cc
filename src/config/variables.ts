import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { SinkError } from '../base/errors.js';
import { MAX_JOB_FILE_BYTES } from '../base/limits.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** `${...}`, or `$${...}` for that very text. */
export const REFERENCE = /\$?\$\{[^{}\n]{0,1000}\}/g;

/** Text that `Variables.expand` gives back unchanged. */
export function escapeReferences(text: string): string {
  return text.replace(REFERENCE, (reference) => `$${reference}`);
}

/** The values of `${NAME}`, `${NAME:-default}` and `${file:path}` in one job file. */
export class Variables {
  /** What `${file:path}` read. Messages must not show it, whichever key it went to. */
  readonly secrets: string[] = [];

  constructor(
    private readonly params: Environment,
    private readonly env: Environment,
    private readonly folder: string,
  ) {}

  /** A value is not scanned again, so it may hold any text. */
  expand(text: string, place: string): string {
    return text.replace(REFERENCE, (reference) => {
      if (reference.startsWith('$$')) return reference.slice(1);
      const body = reference.slice(2, -1);
      return body.startsWith('file:') && !body.startsWith('file:-')
        ? this.readFile(body.slice('file:'.length), place)
        : this.lookUp(body, place);
    });
  }

  private lookUp(body: string, place: string): string {
    const [, name, fallback] = /^\s*([\w.-]+)\s*(?::-(.*))?$/.exec(body) ?? [];
    if (name === undefined) {
      throw new SinkError('CONFIG_INVALID', 'this ${...} is not a reference to a variable', {
        place,
        fix: 'Write ${NAME}, ${NAME:-default} or ${file:/path}. For the text ${ itself, write $${.',
      });
    }
    const value = [this.params, this.env].find((values) => Object.hasOwn(values, name))?.[name];
    const chosen = value || (fallback ?? value);
    if (chosen !== undefined) return chosen;
    throw new SinkError('CONFIG_INVALID', `${name} has no value`, {
      place,
      fix: `Set ${name} in the environment, pass --param ${name}=VALUE, or give a default as \${${name}:-VALUE}.`,
    });
  }

  private readFile(path: string, place: string): string {
    const absolute = resolve(this.folder, path);
    try {
      const stats = statSync(absolute);
      if (!stats.isFile() || stats.size > MAX_JOB_FILE_BYTES) throw new Error('not a small, plain file');
      const secret = readFileSync(absolute, 'utf8').replace(/^\uFEFF|\r?\n$/g, '');
      if (secret !== '') this.secrets.push(secret);
      return secret;
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new SinkError('CONFIG_INVALID', `cannot read ${absolute} (${code ?? message})`, {
        place,
        fix: "Check the file's path and permissions. A relative path starts at the job file's folder.",
      });
    }
  }
}
