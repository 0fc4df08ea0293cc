import { resolve } from 'node:path';
import { BUILT_IN_POLICIES } from './cross-checks.js';
import { mapText, type TextSite } from './shape.js';

function isLocalPath(text: string, { path, isPath }: TextSite): boolean {
  if (text === '' || /^[a-z][a-z0-9+.-]+:\//i.test(text)) return false;
  const key = path.join('.');
  if (key.startsWith('sink.partitionCommit.policies.')) return !BUILT_IN_POLICIES.includes(text);
  return isPath || key === 'sink.path' || key === 'sink.partitionCommit.timeExtractor';
}

/** Relative paths start at the job file's folder, so a job means the same wherever it is started from. */
export function withAbsolutePaths<T extends object>(connector: T, folder: string): T {
  return mapText(connector, (text, site) => (isLocalPath(text, site) ? resolve(folder, text) : text));
}
