import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { Stream } from '../commit/core/entry.js';
import type { Connector } from '../config/schema/connector.js';
import type { Source } from '../source/source.js';
import type { Storage } from '../storage/storage.js';
import type { Pipeline } from './pipeline.js';
import type { TaskLedger } from './task-ledger.js';

/** What a task is told at its start. Plain data. */
export interface TaskOrders {
  readonly connector: Connector;
  readonly task: number;
  /** Where a bounded run stops. A stream that is missing here is not read. */
  readonly stops?: ReadonlyMap<Stream, number>;
}

export interface TaskContext extends TaskOrders {
  readonly source: Source;
  readonly storage: Storage;
  readonly ledger: TaskLedger;
  readonly runtime: Runtime;
  readonly retry: Retry;
  openPipeline(known: Schema | undefined): Promise<Pipeline>;
}
