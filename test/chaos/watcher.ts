import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRetryable } from '../../src/base/errors.js';
import { sumOf } from '../../src/base/lists.js';
import { isHidden } from '../../src/commit/core/names.js';
import { walkFolders } from '../../src/commit/walk.js';
import type { Manifest } from '../../src/partition-commit/manifest.js';
import type { FileStatus, Storage } from '../../src/storage/storage.js';
import { scratchFolder } from '../support/cli.js';
import { queryValues, sqlText } from '../support/duckdb.js';
import { type Feed, PARTITIONS, placeOf } from './feed.js';

const PAUSE_MS = 300;
const MARKER = '_SUCCESS';

interface SeenFile {
  readonly length: number;
  readonly ids: readonly number[];
}

/** A file went between the listing and the read. The next listing shows whether it was allowed to. */
class Gone extends Error {}

const dataFiles = (listing: readonly FileStatus[]) =>
  listing.filter(({ name, isFolder }) => !isFolder && !isHidden(name));

/** Reads the table again and again as a downstream job would, and compares what it sees with what was sent. */
export class Watcher {
  /** The latest manifest of each folder that was found true. */
  readonly manifests = new Map<string, Manifest>();
  readonly checked = { files: 0, markers: 0 };
  /** While this is set, files may go. */
  isClearing = false;
  private readonly files = new Map<string, Map<string, SeenFile>>();
  private readonly listings = new Map<string, string>();
  private readonly copy = join(scratchFolder(), 'copy.parquet');
  private isStopping = false;
  private rounds = 0;
  private readonly watching: Promise<void>;

  constructor(
    private readonly storage: Storage,
    private readonly feed: Feed,
    private readonly topic: string,
    private readonly onError: (error: unknown) => void,
  ) {
    this.watching = this.watch().catch(onError);
  }

  /** Gives a probe that is true once the whole table has been looked at anew. */
  nextRound(): () => boolean {
    const wanted = this.rounds + 2;
    return () => this.rounds >= wanted;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.watching;
  }

  private async watch(): Promise<void> {
    for (; !this.isStopping; await sleep(PAUSE_MS)) {
      try {
        for await (const { folder, children } of walkFolders(this.storage, (_what, work) => work())) {
          const listing = JSON.stringify(children);
          if (this.listings.get(folder) === listing) continue;
          await this.checkFiles(folder, dataFiles(children));
          if (children.some(({ name }) => name === MARKER)) await this.checkMarker(folder);
          this.listings.set(folder, listing);
        }
        this.rounds++;
      } catch (error) {
        if (!(error instanceof Gone || isRetryable(error))) return this.onError(error);
      }
    }
  }

  /** Each file is whole and never changes, each row is of this hour, and none is there twice. */
  private async checkFiles(folder: string, listed: readonly FileStatus[]): Promise<Map<string, SeenFile>> {
    const before = this.files.get(folder) ?? new Map<string, SeenFile>();
    const gone = [...before.keys()].filter((name) => !listed.some((file) => file.name === name));
    assert.ok(gone.length === 0 || this.isClearing, `${folder} has lost ${gone}`);
    if (gone.length > 0) this.manifests.delete(folder);
    const now = new Map<string, SeenFile>();
    for (const { name, length } of listed) {
      assert.ok(length > 0, `${folder}/${name} is empty`);
      now.set(name, before.get(name) ?? (await this.read(`${folder}/${name}`)));
      assert.equal(length, now.get(name)?.length, `${folder}/${name} has changed its length`);
    }
    const unseen = new Set(this.feed.hours.get(folder));
    for (const [name, { ids }] of now) {
      for (const id of ids)
        if (!unseen.delete(id)) assert.fail(`${folder}/${name}: order ${id} is doubled or misplaced`);
    }
    this.files.set(folder, now);
    return now;
  }

  private async read(path: string): Promise<SeenFile> {
    const bytes = await this.storage.read(path);
    if (!bytes) throw new Gone();
    writeFileSync(this.copy, bytes);
    const rows = await queryValues(`SELECT order_id::DOUBLE FROM ${sqlText(this.copy)}`).catch((error) =>
      assert.fail(`${path} is not a whole Parquet file: ${error.message}`),
    );
    assert.ok(rows.length > 0, `${path} has no rows`);
    this.checked.files++;
    return { length: bytes.length, ids: rows.map(([id]) => id as number) };
  }

  /** The folder is listed between two equal readings of the marker, so the marker stood while the listing was made. */
  private async checkMarker(folder: string): Promise<void> {
    const bytes = await this.storage.read(`${folder}/${MARKER}`);
    const listing = (await this.storage.list(folder)) ?? [];
    if (!bytes || !(await this.storage.read(`${folder}/${MARKER}`))?.equals(bytes)) throw new Gone();
    const manifest: Manifest = JSON.parse(bytes.toString());
    const previous = this.manifests.get(folder);
    if (manifest.attempt === previous?.attempt) return;
    const files = await this.checkFiles(folder, dataFiles(listing));
    this.checkManifest(folder, manifest, files);
    const least = this.manifests.has(folder) ? (previous?.revision ?? 0) + 1 : 1;
    assert.ok(manifest.revision >= least, `${folder} was sealed again as revision ${manifest.revision}`);
    this.manifests.set(folder, manifest);
    this.checked.markers++;
  }

  private checkManifest(folder: string, manifest: Manifest, files: ReadonlyMap<string, SeenFile>): void {
    const about = `${folder}/${MARKER}, revision ${manifest.revision},`;
    for (const { name, length } of manifest.files) {
      assert.equal(files.get(name)?.length, length, `${about} names ${name}, which is not there with that length`);
    }
    const ids = new Set(manifest.files.flatMap(({ name }) => files.get(name)?.ids ?? []));
    assert.equal(manifest.rows, ids.size, `${about} has the wrong count of rows`);
    assert.equal(
      manifest.bytes,
      sumOf(manifest.files, ({ length }) => length),
    );
    const offsets = Array.from(
      { length: PARTITIONS },
      (_, partition) => manifest.offsets[`${this.topic}/${partition}`],
    );
    for (const [partition, offset] of offsets.entries()) {
      assert.ok(
        this.feed.hasPassed(folder, partition, offset),
        `${about} came before partition ${partition} had passed`,
      );
    }
    for (const id of this.feed.hours.get(folder) ?? []) {
      const { partition, offset } = placeOf(id);
      if (offset < offsets[partition] !== ids.has(id)) assert.fail(`${about} is wrong about order ${id}`);
    }
  }
}
