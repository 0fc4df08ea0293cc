import { type ErrorCode, messageOf, SinkError } from '../../base/errors.js';

const KINDS: readonly [string[], ErrorCode, string][] = [
  [['EACCES', 'EPERM', 'EROFS'], 'STORAGE_DENIED', 'Let this user write the folder, or choose another sink.path.'],
  [['ENOSPC', 'EDQUOT'], 'STORAGE_QUOTA', 'Free some space on this disk.'],
  [['EMFILE', 'ENFILE'], 'STORAGE_UNAVAILABLE', 'Raise the limit of open files (ulimit -n).'],
  [['EEXIST', 'ENOTDIR', 'EISDIR'], 'STORAGE_FAILED', 'Move away the file that is in the way.'],
  [['ENAMETOOLONG'], 'STORAGE_FAILED', 'Use shorter partition values, or a shorter sink.path.'],
];

export function hasErrno(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? '');
}

export function isMissing(error: unknown): boolean {
  return hasErrno(error, 'ENOENT', 'ENOTDIR');
}

export function diskError(error: unknown, path: string): SinkError {
  if (error instanceof SinkError) return error;
  const [, code, fix] = KINDS.find(([codes]) => hasErrno(error, ...codes)) ?? [[], 'STORAGE_FAILED', 'Check the disk.'];
  return new SinkError(code, messageOf(error), { place: path, fix, cause: error });
}
