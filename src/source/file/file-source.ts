import type { FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { RECORDS_PER_STEP } from '../../base/limits.js';
import type { Records, TopicPartition } from '../../base/records.js';
import type { Runtime } from '../../base/runtime.js';
import type { SourceOptions } from '../../config/schema/source.js';
import { type OffsetLookup, type OffsetMap, startPositions, stopPositions } from '../positions.js';
import { RecordSlots } from '../record-slots.js';
import type {
  Fetched,
  FetchRequest,
  Membership,
  MembershipHooks,
  PartitionBounds,
  Position,
  Source,
  TopicInfo,
} from '../source.js';
import { FIRST_LINE, LineFile, type LineStart, NEWLINE } from './line-file.js';

const POLL_MS = 250;
const CARRIAGE_RETURN = 0x0d;

const noOffsets = async (): Promise<OffsetMap> => new Map();

function isBlank(bytes: Buffer, start: number, end: number): boolean {
  let at = start;
  while (at < end && (bytes[at] === 0x20 || bytes[at] === 0x09)) at++;
  return at >= end;
}

/** Where the line at `at` ends, before its newline. */
function lineEnd(bytes: Buffer, at: number): number {
  const found = bytes.indexOf(NEWLINE, at);
  return found < 0 ? bytes.length : found;
}

function isWholeJsonObject(line: Buffer): boolean {
  try {
    return typeof JSON.parse(line.toString()) === 'object';
  } catch {
    return false;
  }
}

/** A file as a topic with one partition. An offset is a line number, from 1, and a blank line is a gap. */
export class FileSource implements Source {
  private readonly partition: TopicPartition;
  private readonly file: LineFile;
  private readonly slots = new RecordSlots();
  private readonly lookup: OffsetLookup = { bounds: (all) => this.bounds(all), atTime: noOffsets, ofGroup: noOffsets };
  /** They take turns, as an answer stays valid through the next fetch. */
  private readonly buffers: Buffer[];
  /** Calls share what is known about the file, so they run one at a time. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    path: string,
    private readonly options: SourceOptions,
    private readonly runtime: Runtime,
  ) {
    this.partition = { topic: basename(path).replace(/[^\w.-]/g, '_'), partition: 0 };
    this.file = new LineFile(path);
    this.buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(options.partitionFetchSize));
  }

  /** An empty file is no topic yet: its id would change with its first line. */
  topics(): Promise<TopicInfo[]> {
    return this.withFile(() =>
      this.file.id ? [{ name: this.partition.topic, id: this.file.id, partitionCount: 1 }] : [],
    );
  }

  bounds(topics: readonly TopicInfo[]): Promise<PartitionBounds[]> {
    return this.withFile(() => topics.map(() => ({ ...this.partition, earliest: FIRST_LINE, end: this.file.end })));
  }

  startPositions(topics: readonly TopicInfo[]): Promise<Position[]> {
    return startPositions(this.lookup, topics, this.options);
  }

  stopPositions(topics: readonly TopicInfo[]): Promise<Position[]> {
    return stopPositions(this.lookup, topics, this.options);
  }

  async fetch(requests: readonly FetchRequest[], maxWaitMs: number, signal?: AbortSignal): Promise<Fetched[]> {
    const [buffer] = this.buffers.reverse();
    const request = requests.find(({ offset, stopAt }) => stopAt === undefined || offset < stopAt);
    const deadline = this.runtime.now() + maxWaitMs;
    while (!signal?.aborted) {
      const fetched = await this.withFile((handle) => request && this.read(handle, request, buffer));
      const waitMs = deadline - this.runtime.now();
      const hasNews = fetched !== undefined && (fetched.kind !== 'data' || fetched.next > fetched.from);
      if (hasNews || waitMs <= 0) return fetched ? [fetched] : [];
      await this.runtime.sleep(Math.min(waitMs, POLL_MS), signal);
    }
    return [];
  }

  join(hooks: MembershipHooks): Membership {
    const { file } = this;
    const [none, all] = [[], [this.partition]];
    this.topics().catch((fault) => hooks.onFatal(fault));
    return {
      get assignment() {
        if (file.id === undefined) return undefined;
        return file.id === '' ? none : all;
      },
      commitOffsets: async () => {},
      leave: async () => {},
    };
  }

  async close(): Promise<void> {
    await this.queue;
  }

  private withFile<T>(work: (handle: FileHandle) => Promise<T> | T): Promise<T> {
    const result = this.queue.then(() => this.file.use(work));
    this.queue = result.catch(() => {});
    return result;
  }

  private async read(handle: FileHandle, { offset: from, stopAt }: FetchRequest, buffer: Buffer): Promise<Fetched> {
    const { file, partition } = this;
    if (from > file.end) return { kind: 'out-of-range', ...partition, from };
    const until = Math.min(stopAt ?? file.end, file.end);
    let start = file.markBefore(from);
    let bytes = buffer.subarray(0, 0);
    let after = start;
    // The first pieces may lie wholly before `from`.
    while (after.line <= from && from < until) {
      start = after;
      bytes = await file.readLines(handle, start, buffer);
      // A writer may be in the middle of the last line. Only a bounded run takes it on trust.
      const lastAt = bytes.lastIndexOf(NEWLINE) + 1;
      if (stopAt === undefined && !isWholeJsonObject(bytes.subarray(lastAt))) bytes = bytes.subarray(0, lastAt);
      if (bytes.length === 0) break;
      let lines = 0;
      for (let at = 0; at < bytes.length; at = lineEnd(bytes, at) + 1) lines++;
      after = { line: start.line + lines, at: start.at + bytes.length };
      if (bytes.at(-1) === NEWLINE) file.remember(after);
    }
    const next = Math.max(from, Math.min(after.line, until));
    const records = (): Iterable<Records> => this.records(bytes, start, from, next);
    return { kind: 'data', ...partition, from, next, end: file.end, size: bytes.length, records };
  }

  private *records(bytes: Buffer, start: LineStart, from: number, next: number): Generator<Records> {
    const { slots } = this;
    slots.reset(this.partition, bytes);
    for (let line = start.line, at = 0; line < next && at < bytes.length; line++) {
      const end = lineEnd(bytes, at);
      const textEnd = bytes[end - 1] === CARRIAGE_RETURN ? end - 1 : end;
      if (line >= from && !isBlank(bytes, at, textEnd)) {
        slots.offsets[slots.count] = line;
        slots.valueStarts[slots.count] = at;
        slots.valueLengths[slots.count++] = textEnd - at;
      }
      at = end + 1;
      if (slots.count === RECORDS_PER_STEP) {
        yield slots;
        slots.reset(this.partition, bytes);
      }
    }
    if (slots.count > 0) yield slots;
  }
}
