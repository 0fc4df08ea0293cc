import type { DataFile, Entry, RejectFile, StagedFile } from '../../src/commit/core/entry.js';
import { decodeReject } from '../../src/task/reject-line.js';
import { bucketOf, decodeEvent, type Event, rowsOfFile } from './events.js';
import type { SimKafka } from './kafka.js';
import type { FileSystem } from './storage.js';

export class Violation extends Error {}

export function check(condition: unknown, invariant: number, describe: () => string): asserts condition {
  if (!condition) throw new Violation(`Invariant ${invariant}: ${describe()}`);
}

export const rowKey = (id: number, bucket: string): string => `event ${id} in ${bucket}`;

/** A committed file, described by what its bytes held when it was committed. */
export interface BookedFile {
  readonly staged: string;
  /** Where it belongs. A piece stays where it was staged. */
  readonly path: string;
  readonly bucket?: string;
  /** The rows that it holds or, as a reject file, stands for. */
  readonly rows: readonly string[];
  /** An outsider has deleted it. */
  isLost?: boolean;
}

/** How far the job had got at some entry. */
export interface Standing {
  readonly topicId: string | undefined;
  readonly offsets: ReadonlyMap<string, number>;
}

/** The simulator's own account of the committed entries. It shares no code with the ledger's fold, rules or catalog. */
export class Books {
  readonly files = new Map<string, BookedFile>();
  readonly offsets = new Map<string, number>();
  /** Live attempts, each with the standing at its begin. */
  readonly attempts = new Map<string, Standing>();
  /** Every committed event, by id. */
  readonly events = new Map<number, Event & { stream: string; offset: number }>();
  topicId: string | undefined;
  job = 0;
  isClearing = false;
  private readonly replayers = new Set<string>();
  /** Rows that were dropped, or whose reject expired or was lost. A replay may bring them back. */
  private readonly givenUp = new Set<string>();

  constructor(
    private readonly storage: FileSystem,
    private readonly kafka: SimKafka,
  ) {}

  add(entry: Entry): void {
    switch (entry.kind) {
      case 'begin':
        check(
          !this.isClearing && entry.job === this.job,
          7,
          () => 'an attempt began for another job, or before the clear',
        );
        if (this.topicId === undefined && entry.topics) this.startTopic(entry.topics[0]);
        this.attempts.set(entry.attempt, { topicId: this.topicId, offsets: new Map(this.offsets) });
        if (entry.role === 'replay') this.replayers.add(entry.attempt);
        return;
      case 'end':
      case 'seal':
        this.attempts.delete(entry.attempt);
        return;
      case 'checkpoint':
        for (const range of entry.ranges) this.commitEvents(range);
        for (const file of entry.files) this.addData(file, false);
        for (const file of entry.pieces) this.addData(file, true);
        for (const file of entry.rejects) this.addRejects(file);
        break;
      case 'merge':
        for (const { pieces, file, held } of entry.merges) {
          const wasLost = pieces.length === 1 && this.files.get(pieces[0])?.isLost && pieces[0] === file.staged;
          const { rows } = this.files.get(file.staged) ?? {};
          for (const piece of pieces) this.takeOut(piece);
          // A lone piece is published as it is, and may have been deleted since the merge looked at it.
          this.addData(file, held, wasLost ? rows : undefined);
        }
        break;
      case 'replace':
        for (const attempt of entry.rejectsOut.length > 0 ? [entry.attempt, entry.rejectsOwner] : [entry.attempt])
          check(
            attempt === undefined || this.attempts.has(attempt),
            5,
            () => `${attempt} took files out after its end`,
          );
        for (const { out, files } of entry.swaps) {
          for (const { staged } of out) this.takeOut(staged, entry.cause === 'drop');
          for (const file of files) this.addData(file, false);
        }
        for (const { staged } of entry.rejectsOut) this.takeOut(staged, entry.cause === 'expiry');
        for (const file of entry.rejectsIn) this.addRejects(file);
        this.attempts.delete(entry.attempt);
        break;
      case 'overwrite':
        check(entry.job > this.job, 7, () => `job ${entry.job} overwrote the table after job ${this.job}`);
        for (const collection of [this.files, this.offsets, this.attempts, this.events, this.givenUp])
          collection.clear();
        [this.job, this.isClearing, this.topicId] = [entry.job, true, undefined];
        return;
      case 'clear':
        check(this.isClearing && entry.job === this.job, 7, () => `job ${entry.job} cleared the table again`);
        this.isClearing = !entry.last;
        return;
      case 'skip':
        this.skip(entry);
        break;
      default:
        return;
    }
    this.checkEachRowOnce();
  }

  private skip({ gaps, topics, lost }: Entry & { kind: 'skip' }): void {
    for (const gap of gaps) {
      const kept = this.kafka.partitions.find((_, partition) => this.kafka.streamOf(partition) === gap.stream);
      check(!kept || gap.to <= kept.earliest, 2, () => `${gap.stream} was skipped to ${gap.to}, which Kafka still has`);
      this.advance(gap);
    }
    for (const topic of topics) this.startTopic(topic);
    for (const staged of lost) {
      const file = this.files.get(staged);
      check(file?.isLost !== undefined || !file, 3, () => `${staged} was recorded as lost, and nobody deleted it`);
      if (file && file.bucket === undefined) this.takeOut(staged, true);
    }
    for (const attempt of this.replayers) this.attempts.delete(attempt);
  }

  private startTopic({ name, id, offsets }: { name: string; id: string; offsets: readonly number[] }): void {
    this.topicId = id;
    for (const [partition, offset] of offsets.entries()) this.offsets.set(`${name}/${partition}/${id}`, offset);
  }

  private advance({ stream, from, to }: { stream: string; from: number; to: number }): void {
    const stored = this.offsets.get(stream) ?? 0;
    check(stream.endsWith(`/${this.topicId}`), 2, () => `${stream} is not of the job's topic`);
    check(from === stored, 2, () => `${stream} went on from ${from}, and stood at ${stored}`);
    this.offsets.set(stream, to);
  }

  private commitEvents(range: { stream: string; from: number; to: number }): void {
    const { stream, from, to } = range;
    this.advance(range);
    for (let offset = from; offset < to; offset++) {
      const value = this.kafka.archive.get(stream)?.[offset];
      const event = typeof value === 'string' ? decodeEvent(value) : undefined;
      if (event && event.quality !== 'filtered') this.events.set(event.id, { ...event, stream, offset });
    }
  }

  private bytesOf({ staged, length }: StagedFile): Buffer {
    const bytes = this.storage.bytesOf(staged);
    check(bytes?.length === length, 3, () => `${staged} was committed with ${length} bytes, and has ${bytes?.length}`);
    return bytes;
  }

  private addData(file: DataFile, isHeld: boolean, lostRows?: readonly string[]): void {
    const { staged, bucket, name } = file;
    const rows = lostRows ?? rowsOfFile(this.bytesOf(file)).map(({ id }) => rowKey(id, bucket));
    this.files.set(staged, {
      staged,
      path: isHeld ? staged : `${bucket}/${name}`,
      bucket,
      rows,
      isLost: lostRows && true,
    });
  }

  private addRejects(file: RejectFile): void {
    const records = this.bytesOf(file).toString().split('\n').slice(0, -1).map(decodeReject);
    const rows = records.flatMap(({ value, only }) => {
      const { id, hours } = decodeEvent(String(value));
      const buckets = hours.map(bucketOf).filter((bucket) => only?.buckets.includes(bucket) ?? true);
      return buckets.map((bucket) => rowKey(id, bucket));
    });
    this.files.set(file.staged, { staged: file.staged, path: file.path, rows });
  }

  private takeOut(staged: string, isGivenUp = false): void {
    const file = this.files.get(staged);
    check(file, 3, () => `${staged} went out, and was not in`);
    if (isGivenUp) for (const row of file.rows) this.givenUp.add(row);
    this.files.delete(staged);
  }

  private checkEachRowOnce(): void {
    const found = new Set<string>();
    for (const { rows, path } of this.files.values()) {
      for (const row of rows) {
        check(!found.has(row), 3, () => `${row} is committed twice; one is in ${path}`);
        found.add(row);
      }
    }
    for (const { id, hours } of this.events.values()) {
      for (const hour of hours) {
        const row = rowKey(id, bucketOf(hour));
        check(found.delete(row) || this.givenUp.has(row), 3, () => `${row} is committed, and in no file`);
      }
    }
    check(found.size === 0, 4, () => `${[...found][0]} is in a file, and its offset is not committed`);
  }
}
