import { stat } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { messageOf, SinkError } from './errors.js';

/** Says where a user's module is named and what it must export. */
export interface PluginSpec {
  /** The dotted key that names the module, as `sink.custom.module`. */
  readonly place: string;
  /** Functions that it must have. */
  readonly functions: readonly string[];
}

type Exports = Record<string, unknown>;

function loadAdvice(error: unknown): string {
  switch ((error as NodeJS.ErrnoException | undefined)?.code) {
    case 'ERR_UNKNOWN_FILE_EXTENSION':
      return 'Name a .mjs, .cjs or .js file. Compile TypeScript first.';
    case 'ERR_MODULE_NOT_FOUND':
    case 'MODULE_NOT_FOUND':
      return "Install what it imports in a node_modules folder in the module's own folder or above it.";
    default:
      return 'Run the file with `node` to see the line at fault.';
  }
}

/**
 * Loads a user's module by its absolute path. The functions may be named exports, or members of the default export,
 * which is also where CommonJS puts them. A module that asks for one function may export it as the default.
 */
export async function loadPlugin<T extends object>(path: string, { place, functions }: PluginSpec): Promise<T> {
  const refuse = (cause: string, fix: string): SinkError => new SinkError('CONFIG_INVALID', cause, { place, fix });
  if (!(await stat(path).catch(() => undefined))?.isFile()) {
    throw refuse(`There is no module at ${path}`, 'Give the path of a JavaScript file, relative to the job file.');
  }
  const module: Exports = await import(pathToFileURL(path).href).catch((error) => {
    throw refuse(`The module ${path} does not load: ${messageOf(error)}`, loadAdvice(error));
  });
  // TypeScript's CommonJS output nests the default export once more.
  const candidates = [module, module.default, (module.default as Exports | undefined)?.default];
  const lacking = (candidate: unknown): string[] =>
    functions.filter((name) => typeof (candidate as Exports | undefined)?.[name] !== 'function');
  const found = candidates.find((candidate) => candidate && lacking(candidate).length === 0);
  if (found) return found as T;
  const lone = candidates.find((candidate) => typeof candidate === 'function');
  if (lone && functions.length === 1) return { [functions[0]]: lone } as T;
  const [name] = candidates.map(lacking).reduce((best, next) => (next.length < best.length ? next : best));
  throw refuse(`The module ${path} does not export a function named ${name}`, `Add \`export function ${name}\`.`);
}

/** What a user's module threw, as an error that names the module and the call. */
export function pluginFailure(path: string, call: string, error: unknown): SinkError {
  return new SinkError('PLUGIN_FAILED', `${call} failed: ${messageOf(error)}`, {
    place: path,
    fix: 'Correct the module and start the job again.',
    cause: error,
  });
}
