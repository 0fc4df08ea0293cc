import { mapLimited } from '../../base/async.js';
import type { Head } from '../../commit/core/head.js';
import { type Move, movesOf } from '../../commit/core/moves.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import type { Finding } from './finding.js';

const SIDE_BY_SIDE = 16;

// Replicas move files while we look. Only the last entry's moves can be unfinished, and a file that has left a place
// never returns to it. So a look is wrong only about those moves, and about the moves of entries that came during it.

/** The paths at both ends of the last entry's moves that are not finished yet. Call it before looking at the table. */
export async function unfinishedMoves({ files, retry }: LedgerReader, head: Head): Promise<Set<string>> {
  const last = head.entries.at(-1);
  if (!last) return new Set();
  const moves = movesOf(last, files.paths.entry(head.snapshot.page, head.state.number));
  const exists = async (path: string): Promise<boolean> =>
    (await retry('look at the table', () => files.storage.stat(path))) !== undefined;
  const pick = async (all: readonly Move[], isUnfinished: (move: Move) => Promise<boolean>): Promise<Move[]> =>
    (await mapLimited(all, SIDE_BY_SIDE, async (move) => ((await isUnfinished(move)) ? [move] : []))).flat();
  const outs = await pick(
    [...moves.markersOut, ...moves.filesOut],
    async ({ from, to }) => !(await exists(to)) && (await exists(from)),
  );
  const ins = await pick([...moves.filesIn, ...moves.markersIn], ({ from }) => exists(from));
  return new Set([...outs, ...ins].flatMap(({ from, to }) => [from, to]));
}

/** Drops the findings that entries after `head` explain. Undefined if one of them has overwritten the table. */
export async function stillStanding(
  findings: readonly Finding[],
  reader: LedgerReader,
  head: Head,
): Promise<Finding[] | undefined> {
  if ((await reader.refresh()).job !== head.state.job) return undefined;
  const touched = new Set<string | undefined>();
  for await (const { entry } of reader.history(head.state.number)) {
    const { deletes, ...steps } = movesOf(entry, '');
    for (const { from, to } of Object.values(steps).flat()) touched.add(from).add(to);
    for (const path of entry.kind === 'skip' ? entry.lost : deletes) touched.add(path);
  }
  return findings.filter(({ path }) => !touched.has(path));
}

/** Whether a missing file is one that the last entry moves in. */
export function blocksJob(findings: readonly Finding[], { entries, snapshot }: Head): boolean {
  const last = entries.at(-1);
  const arrivals = new Set((last ? movesOf(last, '').filesIn : (snapshot.lost ?? [])).map(({ to }) => to));
  return findings.some(({ kind, path = '' }) => kind === 'missing' && arrivals.has(path));
}
