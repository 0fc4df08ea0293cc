import { parseStream } from '../commit/core/names.js';
import type { Ledger } from '../commit/ledger.js';
import { type Breaks, findBreaks, lookAtKafka } from '../inspect/kafka-now.js';
import { readBooks } from '../inspect/verify/books.js';
import { checkLengths, type ExpectedFile, expectedFiles, listTable } from '../inspect/verify/files.js';
import { stillStanding, unfinishedMoves } from '../inspect/verify/moving.js';
import type { Source } from '../source/source.js';

/** What an operator is asked to give up. */
export interface SkipPlan extends Breaks {
  readonly job: number;
  /** How far each partition of the re-created topics had been landed. */
  readonly oldEnds: readonly { readonly topic: string; readonly partition: number; readonly offset: number }[];
  readonly lost: readonly ExpectedFile[];
  /** Closed partitions whose whole folder is gone. They stop nothing, and are left to `drop` or `replay`. */
  readonly removed: readonly string[];
}

export function isEmptyPlan({ gaps, topics, lost }: SkipPlan): boolean {
  return gaps.length + topics.length + lost.length === 0;
}

/** Finds all that a skip would record. Replicas may run meanwhile. It finishes the last entry's moves, and no more. */
export async function planSkip(ledger: Ledger, source: Source): Promise<SkipPlan> {
  const { reader } = ledger;
  for (;;) {
    const { lost: blocking } = await ledger.settleDespiteLoss();
    const { head, catalog } = await readBooks(reader);
    const expected = expectedFiles(catalog, await unfinishedMoves(reader, head));
    const listing = await listTable(reader, expected);
    const findings = (await checkLengths(reader, expected, listing)).flatMap((finding) => finding ?? []);
    const kafka = await reader.retry('list the topics', () => lookAtKafka(source));
    const standing = await stillStanding(findings, reader, head);
    if (!standing) continue;
    const { state } = reader;
    const kinds = new Map(standing.map(({ staged, kind }) => [staged, kind]));
    // A changed file that readers can see is not lost: recording that would leave its rows in the table unaccounted.
    const gone = expected.filter(({ staged, role }) =>
      role === 'piece' ? kinds.has(staged) : kinds.get(staged) === 'missing',
    );
    const mustBeNamed = new Set(blocking.map(({ from }) => from));
    const stopsNothing = ({ partition, staged }: ExpectedFile): boolean =>
      partition !== undefined &&
      listing.removed.has(partition) &&
      !state.buckets.has(partition) &&
      !mustBeNamed.has(staged);
    const breaks = findBreaks(head.state, kafka, state);
    return {
      ...breaks,
      job: state.job,
      oldEnds: [...state.streams]
        .map(([stream, { offset }]) => ({ ...parseStream(stream), offset }))
        .filter(({ topic }) => breaks.topics.some(({ name }) => name === topic)),
      lost: gone.filter((file) => !stopsNothing(file)),
      removed: [...new Set(gone.filter(stopsNothing).flatMap(({ partition }) => partition ?? []))].sort(),
    };
  }
}
