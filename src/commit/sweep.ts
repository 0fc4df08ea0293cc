import { mapLimited } from '../base/async.js';
import type { FileStatus } from '../storage/storage.js';
import {
  attemptOfStaged,
  connectorOfAttempt,
  indexOfPage,
  isRetiredFile,
  STAGING_ROOT,
  stagingFolder,
} from './core/names.js';
import { allPieces } from './core/state.js';
import type { Ledger } from './ledger.js';

export interface SweepAges {
  /** How long stray ledger uploads and old pages stay. Deleting them sooner would cost a slow replica time only. */
  readonly grace: number;
  /** How long a page stays if files were moved out into it. */
  readonly keepRetired: number;
}

/** Deletes what this connector staged and no longer needs. */
export async function sweep(ledger: Ledger, ages: SweepAges, now: number): Promise<void> {
  const { storage, paths, connector } = ledger.files;
  const { retry } = ledger.reader;
  const list = async (path: string): Promise<FileStatus[]> => (await retry('sweep', () => storage.list(path))) ?? [];

  // Listing comes first: whatever was listed belongs to an attempt that the state read afterwards knows about.
  const [staging, uploads, pages] = await Promise.all([STAGING_ROOT, paths.uploads, paths.pages].map(list));
  const state = await ledger.settle();
  const current = ledger.reader.head.snapshot;

  const needed = new Set([...state.attempts.keys(), ...allPieces(state).map(({ staged }) => attemptOfStaged(staged))]);
  const isOlder = (status: FileStatus, age: number): boolean => now - status.modifiedAt >= age;
  const doomed = [
    ...staging
      .filter(({ name }) => connectorOfAttempt(name) === connector && !needed.has(name))
      .map(({ name }) => stagingFolder(name)),
    ...uploads.filter((upload) => isOlder(upload, ages.grace)).map(({ name }) => `${paths.uploads}/${name}`),
  ];
  for (const page of pages) {
    if (page.name === current.page || indexOfPage(page.name) > current.index || !isOlder(page, ages.grace)) continue;
    const path = paths.page(page.name);
    if (isOlder(page, ages.keepRetired) || !(await list(path)).some(({ name }) => isRetiredFile(name)))
      doomed.push(path);
  }
  await mapLimited(doomed, 8, (path) => retry('sweep', () => storage.remove(path)));
}
