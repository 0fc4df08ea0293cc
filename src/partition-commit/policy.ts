import type { Logger } from '../base/runtime.js';
import type { Layout } from '../commit/core/entry.js';
import type { State } from '../commit/core/state.js';
import type { Manifest } from './manifest.js';

/** A step before a marker is written. It runs at least once for each seal. */
export interface Policy {
  /** Called before a task writes with this layout. It throws if the policy could never succeed for it. */
  admit?(layout: Layout): Promise<void>;
  run(manifest: Manifest, state: State): Promise<void>;
  /** Withdraws what `run` has published of a bucket whose files are going. */
  drop?(bucket: string): Promise<void>;
  /** The buckets that it has published. */
  published?(): Promise<string[]>;
  close?(): Promise<void>;
}

/** What a policy module is told about a partition whose files are all in place. */
export interface CommittedPartition {
  /** The table's URI. */
  readonly table: string;
  /** The partition's values by column, unescaped. */
  readonly values: Readonly<Record<string, string>>;
  /** What the marker is about to hold: the folder, revision, offsets, rows and files. */
  readonly manifest: Manifest;
  readonly log: Logger;
}

/** A module named in `sink.partitionCommit.policies`. */
export interface PolicyPlugin {
  /** May be called again for the same revision. If it throws, the marker waits and the seal is tried again. */
  commit(partition: CommittedPartition): void | Promise<void>;
}
