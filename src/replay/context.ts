import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { Attempts } from '../commit/attempts.js';
import type { Ledger } from '../commit/ledger.js';
import type { Connector } from '../config/schema/connector.js';
import type { Policy } from '../partition-commit/policy.js';
import type { Source } from '../source/source.js';
import type { Pipeline } from '../task/pipeline.js';
import type { RebuildOrders, RebuildWatch, Rebuilt } from './rebuild.js';

/** Short, because a dead attempt's buckets can be neither sealed nor replayed until it has run out. */
export const LEASE_MS = 12_000;

/** Of the replica's memory budget. It comes on top of the live tasks' share. */
export const REPLAY_MEMORY_SHARE = 1 / 4;

export interface ReplayTools {
  openPipeline(known: Schema | undefined): Promise<Pipeline>;
  /** Runs `rebuild` somewhere, usually on a thread of low priority. */
  rebuild(orders: RebuildOrders, watch: RebuildWatch): Promise<Rebuilt>;
}

/** What is needed to take committed files out of a table. */
export interface TableContext {
  readonly connector: Connector;
  readonly ledger: Ledger;
  readonly attempts: Attempts;
  readonly runtime: Runtime;
  readonly policies: readonly Policy[];
}

export interface ReplayContext extends TableContext, ReplayTools {
  readonly source: Source;
}
