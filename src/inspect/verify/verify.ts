import { describeError, SinkError } from '../../base/errors.js';
import { sumOf } from '../../base/lists.js';
import type { Runtime } from '../../base/runtime.js';
import type { Catalog } from '../../commit/core/catalog.js';
import type { LedgerReader } from '../../commit/ledger-reader.js';
import { countOf } from '../../observe/humanize.js';
import type { Source } from '../../source/source.js';
import { findBreaks, type KafkaNow, lookAtKafka } from '../kafka-now.js';
import { describeBreaks } from '../wording.js';
import type { Account } from './accounts.js';
import { type Books, type RecordedSkip, readBooks } from './books.js';
import { type DeepOptions, readDeeply } from './deep.js';
import { checkLengths, type ExpectedFile, expectedFiles, listTable } from './files.js';
import type { Finding } from './finding.js';
import { checkMarkers } from './markers.js';
import { blocksJob, stillStanding, unfinishedMoves } from './moving.js';
import { findStrays } from './strays.js';

export interface VerifyOptions {
  readonly reader: LedgerReader;
  readonly runtime: Runtime;
  /** With it, verify also tells what Kafka can no longer give. */
  readonly source?: Source;
  /** Set to read every file. */
  readonly deep?: DeepOptions;
  readonly allowForeign?: boolean;
}

export interface Verification {
  readonly ok: boolean;
  /** The number of the last ledger entry that was checked. */
  readonly entries: number;
  readonly deep: boolean;
  readonly accounts: readonly Account[];
  readonly files: Readonly<Record<'data' | 'pieces' | 'rejects' | 'markers' | 'rows' | 'heldRows' | 'bytes', number>>;
  readonly findings: readonly Finding[];
  /** Partitions that a replay would make whole, those that Kafka no longer has, and those whose whole folder is gone. */
  readonly partitions: Readonly<Record<'replayable' | 'unreplayable' | 'removed', readonly string[]>>;
  /** Whether a file of the last entry is lost, after which the ledger takes nothing but a skip. */
  readonly blocksJob: boolean;
  /** Foreign files that are no mismatch: older than the ledger, or allowed. */
  readonly otherFiles: readonly string[];
  readonly skips: readonly RecordedSkip[];
  readonly notes: readonly string[];
}

/** Compares the table with its ledger. It changes nothing, and replicas may run meanwhile. */
export async function verify(options: VerifyOptions): Promise<Verification> {
  for (;;) {
    const books = await readBooks(options.reader);
    const seen = await lookAtTable(books, options);
    const standing = await stillStanding(seen.findings, options.reader, books.head);
    if (!standing) continue;
    const { kafka, breaks, notes } = await askKafka(books, options);
    const isAllowed = ({ kind }: Finding): boolean => kind === 'foreign' && options.allowForeign === true;
    const findings = [
      ...books.faults.map((detail): Finding => ({ kind: 'ledger', detail })),
      ...breaks.map((detail): Finding => ({ kind: 'kafka', detail })),
      ...standing.filter((finding) => !isAllowed(finding)),
    ];
    return {
      ok: findings.length === 0,
      entries: books.head.state.number,
      deep: options.deep !== undefined,
      accounts: books.accounts,
      files: countFiles(seen.expected, books),
      findings,
      partitions: sortPartitions(findings, books.catalog, seen.removed, kafka),
      blocksJob: blocksJob(findings, options.reader.head),
      otherFiles: [...seen.inherited, ...standing.filter(isAllowed).flatMap(({ path }) => path ?? [])],
      skips: books.skips,
      notes: [...notes, ...seen.notes],
    };
  }
}

interface Seen {
  readonly expected: readonly ExpectedFile[];
  readonly findings: readonly Finding[];
  readonly removed: ReadonlySet<string>;
  readonly inherited: readonly string[];
  readonly notes: readonly string[];
}

async function lookAtTable(books: Books, { reader, runtime, deep }: VerifyOptions): Promise<Seen> {
  const unfinished = await unfinishedMoves(reader, books.head);
  const expected = expectedFiles(books.catalog, unfinished);
  const listing = await listTable(reader, expected);
  const lengths = await checkLengths(reader, expected, listing);
  const strays = await findStrays(reader, runtime, { books, expected, listing, unfinished });
  const markers = await checkMarkers(reader, { books, listing, unfinished });
  const files = expected.filter((_, index) => lengths[index] === undefined);
  const read = deep && (await readDeeply(reader, { files, layouts: books.catalog.layouts }, deep));
  const notes = [
    books.head.state.clearing !== undefined && 'The table is being cleared, so foreign files were not looked for.',
    unfinished.size > 0 && "The last commit's files were still being moved. A running replica finishes that.",
    read?.uncounted && `The rows of ${countOf(read.uncounted, 'file')} were not counted: their format has no reader.`,
  ].filter((note) => typeof note === 'string');
  const findings = [lengths.flatMap((finding) => finding ?? []), read?.findings ?? [], markers, strays.findings].flat();
  return { expected, findings, removed: listing.removed, inherited: strays.inherited, notes };
}

async function askKafka(
  { head }: Books,
  { reader, source }: VerifyOptions,
): Promise<{ kafka?: KafkaNow; breaks: string[]; notes: string[] }> {
  let kafka: KafkaNow | undefined;
  try {
    kafka = source && (await lookAtKafka(source));
  } catch (error) {
    if (!(error instanceof SinkError)) throw error;
    return { breaks: [], notes: [`Kafka could not be asked what it still holds: ${describeError(error)}`] };
  }
  const breaks = kafka ? describeBreaks(findBreaks(head.state, kafka, await reader.refresh())) : [];
  return { kafka, breaks, notes: [] };
}

function countFiles(expected: readonly ExpectedFile[], { markers }: Books): Verification['files'] {
  const [data, pieces, rejects] = ['data file', 'piece', 'reject file'].map((role) =>
    expected.filter((file) => file.role === role),
  );
  return {
    data: data.length,
    pieces: pieces.length,
    rejects: rejects.length,
    markers: markers.size,
    rows: sumOf(data, ({ rows }) => rows),
    heldRows: sumOf(pieces, ({ rows }) => rows),
    bytes: sumOf(expected, ({ length }) => length),
  };
}

function sortPartitions(
  findings: readonly Finding[],
  catalog: Catalog,
  removed: ReadonlySet<string>,
  kafka: KafkaNow | undefined,
): Verification['partitions'] {
  const damaged = new Set(findings.flatMap(({ partition }) => partition ?? []));
  const withLosses = [...catalog.buckets.keys()].filter((name) =>
    catalog.filesOf(name).some(({ status }) => status === 'lost'),
  );
  const isInKafka = (name: string): boolean =>
    catalog
      .filesOf(name)
      .flatMap(({ spans }) => spans)
      .every(({ stream, from, to }) => {
        const bounds = kafka?.bounds.get(stream);
        return bounds ? bounds.earliest <= from && to <= bounds.end : kafka === undefined;
      });
  return {
    replayable: [...new Set([...damaged, ...withLosses])].filter(isInKafka).sort(),
    unreplayable: [...damaged].filter((name) => !isInKafka(name)).sort(),
    removed: [...damaged].filter((name) => removed.has(name)).sort(),
  };
}
