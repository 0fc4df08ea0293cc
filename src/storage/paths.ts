import { invariant } from '../base/errors.js';
import type { FileStatus } from './storage.js';

/** The absolute path of `path` under `root`. Record values end up in paths, so none may climb out. */
export function under(root: string, path: string): string {
  if (path === '') return root;
  const isPlain = (name: string): boolean => name !== '' && name !== '.' && name !== '..';
  invariant(path.split('/').every(isPlain), `"${path}" is not a path inside the table`);
  return `${root}/${path}`;
}

export function byName(a: FileStatus, b: FileStatus): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}
