import { sumOf } from '../../base/lists.js';
import type { Catalog } from '../../commit/core/catalog.js';
import type { Checkpoint, Entry, Merge, Span, Stream, Tally, TopicStart } from '../../commit/core/entry.js';
import { parseStream, streamOf } from '../../commit/core/names.js';
import { addTally, EMPTY_TALLY, recordsIn, type State } from '../../commit/core/state.js';
import { streamName } from '../wording.js';

export const FATES = [
  'landed',
  'rejected',
  'tombstones',
  'filtered',
  'gaps',
  'skipped',
  'lost',
  'dropped',
  'expired',
] as const;

/** What became of each offset from `from` up to `to`. The fates add up to `to - from + rewound`. */
export interface Account extends Readonly<Record<(typeof FATES)[number], number>> {
  readonly name: string;
  readonly topicId: string;
  /** False for a topic that has since been made again. */
  readonly isCurrent: boolean;
  readonly from: number;
  readonly to: number;
  /** Offsets that were read twice, with other records, because Kafka cut its log short. */
  readonly rewound: number;
}

interface Tab {
  from: number;
  to: number;
  tally: Tally;
  gaps: number;
  skipped: number;
  rewound: number;
  lostRejects: number;
}

/** Adds up the ledger's offsets a second time, without the fold that wrote them, and checks that all agrees. */
export class Accounts {
  /** Where the ledger contradicts itself. */
  readonly faults: string[] = [];
  private readonly tabs = new Map<Stream, Tab>();
  private readonly topics = new Set<string>();

  /** `catalog` must not have taken the entry yet. */
  add(entry: Entry, number: number, catalog: Catalog): void {
    const fault = (text: string): void => void this.faults.push(`entry ${number}: ${text}`);
    if (entry.kind === 'begin') this.start(entry.topics?.filter(({ name }) => !this.topics.has(name)) ?? []);
    if (entry.kind === 'checkpoint') this.addCheckpoint(entry, fault);
    if (entry.kind === 'merge') checkMerge(entry, catalog, fault);
    if (entry.kind === 'overwrite') {
      this.tabs.clear();
      this.topics.clear();
    }
    if (entry.kind !== 'skip') return;
    for (const gap of entry.gaps) {
      const tab = this.advance(gap, fault);
      if (gap.to >= gap.from) tab.skipped += gap.to - gap.from;
      else tab.rewound += gap.from - gap.to;
    }
    this.start(entry.topics);
    for (const { stream, records } of entry.lost.flatMap((staged) => catalog.rejects.get(staged)?.spans ?? []))
      this.tabOf(stream).lostRejects += records;
  }

  /** Call once, after the entries that `state` and `catalog` stand for. */
  close(state: State, catalog: Catalog): Account[] {
    for (const [stream, { offset }] of state.streams) {
      const { to } = this.tabOf(stream);
      if (to !== offset) this.faults.push(`${streamName(stream)} is stored at ${offset}, but its entries end at ${to}`);
    }
    const lostFiles = [...catalog.buckets.values()].flatMap(({ files }) =>
      [...files.values()].filter(({ status }) => status === 'lost'),
    );
    const lost = recordsByStream(lostFiles);
    return [...this.tabs].map(([stream, tab]) => ({
      name: streamName(stream),
      topicId: parseStream(stream).topicId,
      isCurrent: state.streams.has(stream),
      from: tab.from,
      to: tab.to,
      rewound: tab.rewound,
      ...fatesOf(tab, lost.get(stream) ?? 0, catalog.changes.get(stream)),
    }));
  }

  private start(topics: readonly TopicStart[]): void {
    for (const { name, id, offsets } of topics) {
      this.topics.add(name);
      for (const [partition, from] of offsets.entries())
        Object.assign(this.tabOf(streamOf({ topic: name, partition }, id)), { from, to: from });
    }
  }

  private tabOf(stream: Stream): Tab {
    const empty = { from: 0, to: 0, tally: EMPTY_TALLY, gaps: 0, skipped: 0, rewound: 0, lostRejects: 0 };
    const tab = this.tabs.get(stream) ?? empty;
    this.tabs.set(stream, tab);
    return tab;
  }

  private advance({ stream, from, to }: Pick<Span, 'stream' | 'from' | 'to'>, fault: (text: string) => void): Tab {
    const tab = this.tabOf(stream);
    if (from !== tab.to) fault(`${streamName(stream)} goes on from offset ${from}, but had got to ${tab.to}`);
    tab.to = to;
    return tab;
  }

  private addCheckpoint({ ranges, files, pieces, rejects }: Checkpoint, fault: (text: string) => void): void {
    const data = [...files, ...pieces];
    const inData = recordsByStream(data);
    const inRejects = recordsByStream(rejects);
    for (const range of ranges) {
      const { stream, from, to, landed, rejected } = range;
      const tab = this.advance(range, fault);
      tab.tally = addTally(tab.tally, range);
      tab.gaps += to - from - recordsIn(range);
      const name = streamName(stream);
      const [filed, kept] = [inData.get(stream) ?? 0, inRejects.get(stream) ?? 0];
      if (recordsIn(range) > to - from) fault(`${name} has ${recordsIn(range)} records in ${to - from} offsets`);
      // A record with rows in two partitions is in two files.
      if (filed < landed || filed > range.rows) fault(`${name} landed ${landed} records, but its files hold ${filed}`);
      if (kept !== rejected) fault(`${name} rejected ${rejected} records, but its reject files hold ${kept}`);
    }
    const [counted, written] = [ranges, data].map((all) => sumOf<{ rows: number }>(all, ({ rows }) => rows));
    if (counted !== written) fault(`its records gave ${counted} rows, but its files hold ${written}`);
  }
}

function recordsByStream(files: readonly { spans: readonly Span[] }[]): Map<Stream, number> {
  const counts = new Map<Stream, number>();
  for (const { stream, records } of files.flatMap(({ spans }) => spans))
    counts.set(stream, (counts.get(stream) ?? 0) + records);
  return counts;
}

function checkMerge({ merges }: Merge, catalog: Catalog, fault: (text: string) => void): void {
  for (const { pieces, file } of merges) {
    const rows = sumOf(pieces, (piece) => catalog.buckets.get(file.bucket)?.files.get(piece)?.rows ?? 0);
    if (rows !== file.rows) fault(`pieces with ${rows} rows were merged into ${file.name}, which has ${file.rows}`);
  }
}

/** What checkpoints counted, as losses, replays and drops have since changed it. */
function fatesOf(
  { tally, gaps, skipped, lostRejects }: Tab,
  lostRecords: number,
  changes = { landed: 0, rejected: 0, dropped: 0, expired: 0 },
): Record<(typeof FATES)[number], number> {
  const fates = {
    landed: tally.landed + changes.landed - changes.dropped - lostRecords,
    rejected: tally.rejected + changes.rejected - changes.expired - lostRejects,
    tombstones: tally.tombstones,
    filtered: tally.filtered - changes.landed - changes.rejected,
    gaps,
    skipped,
    lost: lostRecords + lostRejects,
    dropped: changes.dropped,
    expired: changes.expired,
  };
  // A replay that lands more than was ever filtered has brought back records that were in no file.
  for (const fate of ['lost', 'expired', 'dropped'] as const) {
    const restored = Math.min(fates[fate], Math.max(0, -fates.filtered));
    fates[fate] -= restored;
    fates.filtered += restored;
  }
  return fates;
}
