import { SinkError } from '../base/errors.js';
import { MiB, RECORDS_PER_STEP } from '../base/limits.js';
import { partitionKey, type Records } from '../base/records.js';
import { createRetry, isWorthAnotherTry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { buildRecords, copyRecord, type PlainRecord } from '../source/build-records.js';
import { openSource } from '../source/open.js';
import type { PartitionBounds, Position, Source } from '../source/source.js';

const MAX_SAMPLE_BYTES = 64 * MiB;
const FETCH_WAIT_MS = 500;
/** How much further back to look when a stretch held only gaps, as compaction and aborted transactions leave. */
const WIDENING = 16;

/** The newest records of each partition, those at the job's `startFrom`, or those from one offset on. */
export type SamplePlace = 'newest' | 'start' | Position;

/** One partition's share of the sample. */
interface Share extends PartitionBounds {
  from: number;
  offset: number;
  readonly wanted: number;
  readonly records: PlainRecord[];
}

/** Shares `count` evenly. What a small partition cannot fill goes to the larger ones. */
function shareOut(bounds: readonly PartitionBounds[], count: number, isNewest: boolean): Share[] {
  const sizeOf = ({ earliest, end }: PartitionBounds): number => end - earliest;
  const filled = bounds.filter((each) => sizeOf(each) > 0).sort((a, b) => sizeOf(a) - sizeOf(b));
  let left = count;
  const shares = filled.map((each, i) => {
    const wanted = Math.min(sizeOf(each), Math.floor(left / (filled.length - i)));
    const from = isNewest ? each.end - wanted : each.earliest;
    left -= wanted;
    return { ...each, from, offset: from, wanted, records: [] };
  });
  return shares.sort((a, b) => a.topic.localeCompare(b.topic) || a.partition - b.partition);
}

class Sampler {
  private bytes = 0;

  constructor(
    private readonly source: Source,
    private readonly runtime: Runtime,
    private readonly patienceMs: number,
  ) {}

  async fill(shares: readonly Share[]): Promise<void> {
    for (let movedAt = this.runtime.now(); this.bytes < MAX_SAMPLE_BYTES; ) {
      for (const share of shares) widenIfShort(share);
      const open = shares.filter(({ offset, end, records, wanted }) => offset < end && records.length < wanted);
      if (open.length === 0) return;
      if (await this.fetch(open)) movedAt = this.runtime.now();
      else if (this.runtime.now() - movedAt > this.patienceMs) {
        throw new SinkError('REFUSED', `the brokers send no records of ${partitionKey(open[0])}`, {
          fix: 'Check that the partition has a leader, and that its address can be reached from here.',
        });
      }
    }
  }

  /** Says whether any share moved on. */
  private async fetch(open: readonly Share[]): Promise<boolean> {
    const requests = open.map(({ topic, partition, offset, end }) => ({ topic, partition, offset, stopAt: end }));
    let moved = false;
    for (const fetched of await this.source.fetch(requests, FETCH_WAIT_MS)) {
      const share = open.find((each) => partitionKey(each) === partitionKey(fetched));
      if (!share) continue;
      // Out of range means that retention has just taken these records.
      const next = fetched.kind === 'data' ? fetched.next : share.end;
      if (fetched.kind === 'data') this.take(fetched.records(), share);
      moved ||= next > share.offset;
      share.offset = next;
    }
    return moved;
  }

  private take(steps: Iterable<Records>, share: Share): void {
    for (const records of steps) {
      for (let record = 0; record < records.count; record++) {
        if (share.records.length === share.wanted || this.bytes >= MAX_SAMPLE_BYTES) return;
        share.records.push(copyRecord(records, record));
        this.bytes += records.keyLengths[record] + records.valueLengths[record];
      }
    }
  }
}

function widenIfShort(share: Share): void {
  const { earliest, end, from, offset, records, wanted } = share;
  if (offset < end || 2 * records.length >= wanted || from === earliest) return;
  share.from = Math.max(earliest, end - WIDENING * (end - from));
  share.offset = share.from;
  records.length = 0;
}

/** The bounds to sample within. */
async function boundsAt(source: Source, place: SamplePlace): Promise<PartitionBounds[]> {
  const topics = await source.topics();
  const bounds = await source.bounds(topics);
  if (place === 'newest') return bounds;
  const starts = place === 'start' ? await source.startPositions(topics) : [place];
  return starts.map((start) => {
    const known = bounds.find((each) => partitionKey(each) === partitionKey(start));
    if (known && start.offset >= known.earliest && start.offset <= known.end)
      return { ...known, earliest: start.offset };
    throw new SinkError('USAGE', `${partitionKey(start)} has no offset ${start.offset}`, {
      fix: known
        ? `Its records start at offset ${known.earliest} and end before ${known.end}.`
        : `Name a partition of the job, such as ${bounds.slice(0, 1).map(partitionKey)}.`,
    });
  });
}

/** Reads up to `count` committed records, in steps as a source gives them. It joins no group. */
export async function takeSample(
  connector: Connector,
  count: number,
  place: SamplePlace,
  runtime: Runtime,
): Promise<Records[]> {
  const source = await openSource(connector, runtime);
  const retry = createRetry(runtime, isWorthAnotherTry);
  try {
    const shares = shareOut(await retry('find the records', () => boundsAt(source, place)), count, place === 'newest');
    const sampler = new Sampler(source, runtime, connector.source.requestTimeout);
    await retry('read the sample', () => sampler.fill(shares));
    return shares.flatMap((share) =>
      Array.from({ length: Math.ceil(share.records.length / RECORDS_PER_STEP) }, (_, step) =>
        buildRecords(share, share.records.slice(step * RECORDS_PER_STEP, (step + 1) * RECORDS_PER_STEP)),
      ),
    );
  } finally {
    await source.close();
  }
}

/** The sample's values, without tombstones. */
export function valuesOf(sample: readonly Records[]): Buffer[] {
  return sample.flatMap(({ count, bytes, valueStarts, valueLengths }) =>
    Array.from({ length: count }, (_, i) => i)
      .filter((i) => valueLengths[i] >= 0)
      .map((i) => bytes.subarray(valueStarts[i], valueStarts[i] + valueLengths[i])),
  );
}
