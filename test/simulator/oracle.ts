import { decodeEntry, decodeSnapshot } from '../../src/commit/core/encoding.js';
import type { Entry, Seal } from '../../src/commit/core/entry.js';
import type { Head } from '../../src/commit/core/head.js';
import { movesOf } from '../../src/commit/core/moves.js';
import { baseName, parentOf } from '../../src/commit/core/names.js';
import type { State } from '../../src/commit/core/state.js';
import type { Manifest } from '../../src/partition-commit/manifest.js';
import { Books, check, rowKey, type Standing } from './books.js';
import { hourOf, rowsOfFile } from './events.js';
import type { SimKafka } from './kafka.js';
import type { Surroundings } from './process.js';
import type { FileSystem, FileWatcher } from './storage.js';

export const MARKER = '_SUCCESS';
const ENTRY_PATH = /\/pages\/[^/]+\/(\d+)$/;

/** Watches every change to the file system, and checks the invariants of docs/protocol.md after each. */
export class Oracle implements FileWatcher {
  readonly books: Books;
  readonly entries: Entry[] = [];
  /** While this is above zero, a first seal must wait until that many partitions have passed the bucket. */
  watchedPartitions = 0;
  private allowedMoves = new Set<string>();
  private readonly movedOut = new Set<string>();
  private readonly revisions = new Map<string, number>();
  private readonly markerStandings = new Map<string, Standing>();
  /** For each bucket with rows that no marker vouches for, the last entry that gave it any. */
  private readonly unsealed = new Map<string, number>();
  private readonly beginnings = new Map<string, number>();
  private markersGoing = new Set<string>();

  constructor(
    private readonly around: Surroundings,
    private readonly storage: FileSystem,
    private readonly kafka: SimKafka,
  ) {
    this.books = new Books(storage, kafka);
  }

  created(path: string): void {
    this.guard(() => check(/^\.data\/|\/uploads\//.test(path), 4, () => `${path} was written in place`));
  }

  renamed(from: string, to: string): void {
    this.guard(() => {
      const number = ENTRY_PATH.exec(to)?.[1];
      if (number !== undefined) this.commit(Number(number), to);
      else if (to.includes('/snapshots/')) this.checkSnapshot(to);
      else this.checkMove(from, to);
    });
  }

  removing(path: string): void {
    this.guard(() => {
      const { attempts, files } = this.books;
      check(/^\.(data|ledger)\//.test(path), 5, () => `${path} was deleted, and not moved out`);
      check(!attempts.has(baseName(path)), 5, () => `${path} was swept while its attempt is live`);
      for (const { staged } of files.values()) {
        const isTaken = (staged === path || parentOf(staged) === path) && this.storage.bytesOf(staged);
        check(!isTaken, 3, () => `the committed file ${staged} was deleted`);
      }
    });
  }

  /** What a process believes must be a prefix of the ledger. */
  checkHead({ state, entries }: Head): void {
    const isPrefix = entries.every(({ id }, i) => this.entries[state.number - entries.length + i]?.id === id);
    check(
      isPrefix && state.number <= this.entries.length,
      1,
      () => `a process has another history up to entry ${state.number}`,
    );
    if (state.number === this.entries.length) this.checkState(state);
  }

  checkState({ attempts, streams, buckets }: State): void {
    const { books } = this;
    const isSame = attempts.size === books.attempts.size && [...attempts.keys()].every((id) => books.attempts.has(id));
    check(
      isSame,
      8,
      () => `the state has attempts ${[...attempts.keys()]}, and these are live: ${[...books.attempts.keys()]}`,
    );
    for (const [stream, { offset }] of streams)
      check(books.offsets.get(stream) === offset, 1, () => `the state has ${stream} at ${offset}`);
    for (const [name, bucket] of buckets)
      check(bucket.awaitsSeal || bucket.pieces.length > 0, 8, () => `${name} is closed and in the state`);
    for (const name of this.unsealed.keys())
      check(buckets.get(name)?.awaitsSeal, 9, () => `${name} has new rows and awaits no seal`);
  }

  manifestOf(bucket: string): Manifest | undefined {
    const bytes = this.storage.bytesOf(`${bucket}/${MARKER}`);
    return bytes?.length ? JSON.parse(bytes.toString()) : undefined;
  }

  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.around.clock.fail(error);
    }
  }

  private commit(number: number, path: string): void {
    const { entries, books } = this;
    check(number === entries.length + 1, 1, () => `entry ${number} was committed after entry ${entries.length}`);
    const entry = decodeEntry(String(this.storage.bytesOf(path)), path);
    this.around.note(
      entry.kind === 'replace' ? `replace ${entry.cause}` : entry.kind,
      `${number} ${this.around.isTracing && JSON.stringify(entry)}`,
    );
    check(!entries.some(({ id }) => id === entry.id), 1, () => `entry ${number} was committed before`);
    for (const file of books.files.values())
      check(
        file.isLost || this.storage.bytesOf(file.path),
        5,
        () => `entry ${number} came before ${file.path} was in place`,
      );
    entries.push(entry);
    const { markersOut, filesOut, filesIn, markersIn } = movesOf(entry, path);
    this.allowedMoves = new Set(
      [markersOut, filesOut, filesIn, markersIn].flat().map(({ from, to }) => `${from} ${to}`),
    );
    this.markersGoing = new Set(markersOut.map(({ from }) => parentOf(from)));
    if (entry.kind === 'seal') this.checkSeal(entry);
    if (entry.kind === 'overwrite') this.revisions.clear();
    if (entry.kind === 'replace' && entry.cause === 'drop')
      for (const { bucket } of entry.swaps) this.revisions.delete(bucket);
    this.followSeals(entry, number);
    books.add(entry);
    if (entry.kind === 'checkpoint' || entry.kind === 'replace')
      for (const bucket of this.revisions.keys()) this.checkMarker(bucket);
  }

  private followSeals(entry: Entry, number: number): void {
    const { unsealed } = this;
    const close = (attempt: string, buckets: readonly { bucket: string }[]) => {
      for (const { bucket } of buckets)
        if ((unsealed.get(bucket) ?? 0) < (this.beginnings.get(attempt) ?? 0)) unsealed.delete(bucket);
    };
    const open = (buckets: readonly { bucket: string }[]) => {
      for (const { bucket } of buckets) unsealed.set(bucket, number);
    };
    if (entry.kind === 'begin') this.beginnings.set(entry.attempt, number);
    else if (entry.kind === 'overwrite') unsealed.clear();
    else if (entry.kind === 'seal') close(entry.attempt, entry.sealed);
    else if (entry.kind === 'checkpoint' && entry.opens) open([...entry.files, ...entry.pieces]);
    else if (entry.kind === 'replace' && entry.cause === 'drop') close(entry.attempt, entry.swaps);
    else if (entry.kind === 'replace' && entry.marker !== undefined) open(entry.swaps);
  }

  private checkSnapshot(path: string): void {
    const { state, index } = decodeSnapshot(String(this.storage.bytesOf(path)), path).snapshot;
    if (index > 0) this.around.note('page turned', path);
    check(
      state.number === this.entries.length,
      1,
      () => `${path} is at entry ${state.number} of ${this.entries.length}`,
    );
    this.checkState(state);
  }

  private checkMove(from: string, to: string): void {
    this.around.note('move', `${from} -> ${to}`);
    check(
      this.allowedMoves.delete(`${from} ${to}`),
      5,
      () => `${from} moved to ${to}, which is no move of the last entry`,
    );
    const isOut = to.startsWith('.ledger/');
    const bucket = parentOf(isOut ? from : to);
    if (baseName(isOut ? from : to) === MARKER) this.markersGoing.delete(bucket);
    else if (isOut) this.movedOut.add(from);
    else check(!this.movedOut.has(to), 4, () => `${to} came back`);
    if (bucket.startsWith('.')) return;
    const rows = this.visibleRows(bucket);
    check(new Set(rows).size === rows.length, 4, () => `a row is visible twice in ${bucket}`);
    this.checkMarker(bucket);
  }

  private visibleRows(bucket: string): string[] {
    const names = this.storage.namesIn(bucket).filter((name) => name.endsWith('.rows'));
    return names.flatMap((name) =>
      rowsOfFile(this.storage.bytesOf(`${bucket}/${name}`) as Buffer).map(({ id }) => rowKey(id, bucket)),
    );
  }

  private checkSeal({ attempt, sealed }: Seal): void {
    const standing = this.books.attempts.get(attempt);
    check(standing, 6, () => `${attempt} sealed after its end`);
    this.markerStandings.set(attempt, standing);
    for (const { bucket, revision } of sealed) {
      const before = this.revisions.get(bucket) ?? 0;
      check(revision === before + 1, 6, () => `${bucket} went from revision ${before} to ${revision}`);
      this.revisions.set(bucket, revision);
      for (let partition = 0; before === 0 && partition < this.watchedPartitions; partition++) {
        const stream = `${this.kafka.topic}/${partition}/${standing.topicId}`;
        const hasPassed = [...this.books.events.values()].some(
          (event) =>
            event.stream === stream &&
            event.offset < (standing.offsets.get(stream) ?? 0) &&
            event.hours[0] > hourOf(bucket),
        );
        check(hasPassed, 6, () => `${bucket} was sealed before partition ${partition} had passed it`);
      }
    }
  }

  private checkMarker(bucket: string): void {
    const manifest = this.manifestOf(bucket);
    if (!manifest) return;
    const { files, events, isClearing } = this.books;
    const booked = [...files.values()].filter((file) => file.bucket === bucket);
    const listed = manifest.files.map(({ name }) => `${bucket}/${name}`);
    for (const path of listed) check(!this.movedOut.has(path), 6, () => `the marker of ${bucket} outlived ${path}`);
    // Its entry has taken the rows or the job away, and it is the first thing to go.
    if (isClearing || this.markersGoing.has(bucket) || !this.revisions.has(bucket)) return;
    const standing = this.markerStandings.get(manifest.attempt) as Standing;
    const vouched = new Set<string>();
    for (const { id, stream, offset } of events.values())
      if (offset < (standing.offsets.get(stream) ?? 0)) vouched.add(rowKey(id, bucket));
    for (const { path, rows, isLost } of booked) {
      const isTrue =
        isLost || !rows.some((row) => vouched.has(row)) || (listed.includes(path) && this.storage.bytesOf(path));
      check(
        isTrue,
        6,
        () => `the marker of ${bucket} vouches for rows of ${path}, which it does not list or is not there`,
      );
    }
    const rows = booked.filter(({ path }) => listed.includes(path)).flatMap((file) => file.rows).length;
    check(
      manifest.rows === rows,
      6,
      () => `the marker of ${bucket} says ${manifest.rows} rows, and its files have ${rows}`,
    );
    for (const [key, offset] of Object.entries(manifest.offsets))
      check(
        standing.offsets.get(`${key}/${standing.topicId}`) === offset,
        6,
        () => `the marker of ${bucket} has ${key} at ${offset}`,
      );
  }
}
