import { SinkError } from '../base/errors.js';
import { groupBy } from '../base/lists.js';
import type { Records } from '../base/records.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Schema } from '../base/sql-type.js';
import type { DataFile, RejectFile, Stream } from '../commit/core/entry.js';
import { parseStream } from '../commit/core/names.js';
import type { OffsetRange } from '../commit/core/ranges.js';
import { Staging } from '../commit/staging.js';
import type { Connector } from '../config/schema/connector.js';
import type { Source } from '../source/source.js';
import type { Storage } from '../storage/storage.js';
import { BucketFiles } from '../task/bucket-files.js';
import { Fetcher } from '../task/fetcher.js';
import { bucketFilesOptions } from '../task/file-settings.js';
import type { Pipeline } from '../task/pipeline.js';
import { RejectFiles, rejectedRecord } from '../task/reject-files.js';
import { REPLAY_MEMORY_SHARE } from './context.js';
import { KnownRejects } from './known-rejects.js';
import { placingOf } from './refusals.js';
import { readRejects } from './stored-rejects.js';

const FETCH_WAIT_MS = 500;

/** Plain data, since the work may be on another thread. */
export interface RebuildOrders {
  readonly connector: Connector;
  readonly attempt: string;
  readonly sourceSchema: Schema;
  readonly buckets: readonly string[];
  readonly ranges: readonly OffsetRange[];
  /** Those that hold any of these offsets. */
  readonly rejectFiles: readonly RejectFile[];
  readonly rateLimit?: number;
}

export interface RebuildWatch {
  readonly signal: AbortSignal;
  onProgress(offsetsRead: number): void;
}

export type Rebuilt =
  | { readonly kind: 'staged'; readonly files: readonly DataFile[]; readonly rejects: readonly RejectFile[] }
  /** The records need this source schema, so the part must begin again with it. */
  | { readonly kind: 'wider'; readonly schema: Schema }
  | { readonly kind: 'stopped' };

export interface RebuildSystems {
  readonly source: Source;
  readonly storage: Storage;
  readonly runtime: Runtime;
  readonly retry: Retry;
  readonly pipeline: Pipeline;
}

/** Reads the ranges once, and stages the rows that fall in the buckets. It commits nothing. */
export async function rebuild(orders: RebuildOrders, systems: RebuildSystems, watch: RebuildWatch): Promise<Rebuilt> {
  const staging = new Staging(systems.storage, orders.attempt, systems.runtime);
  try {
    return await new Pass(orders, systems, staging).run(watch);
  } finally {
    staging.abort();
  }
}

class Pass {
  private readonly wanted: ReadonlySet<string>;
  private readonly known = new KnownRejects();
  private readonly files: BucketFiles;
  private readonly rejects: RejectFiles;
  private offsetsRead = 0;

  constructor(
    private readonly orders: RebuildOrders,
    private readonly systems: RebuildSystems,
    staging: Staging,
  ) {
    const { connector } = orders;
    const { pipeline, runtime } = systems;
    const options = bucketFilesOptions(connector, { task: 0, pipeline, staging, runtime });
    this.wanted = new Set(orders.buckets);
    this.files = new BucketFiles({ ...options, memoryBytes: REPLAY_MEMORY_SHARE * connector.memory });
    this.rejects = new RejectFiles(staging, connector.name, runtime);
  }

  async run(watch: RebuildWatch): Promise<Rebuilt> {
    const { storage, retry } = this.systems;
    for (const file of this.orders.rejectFiles) {
      for await (const records of readRejects(storage, retry, file)) for (const each of records) this.known.add(each);
    }
    const queues = [...groupBy(this.orders.ranges, ({ stream }) => stream).values()];
    while (queues.some((queue) => queue.length > 0)) {
      const halt = await this.read(
        queues.flatMap((queue) => queue.shift() ?? []),
        watch,
      );
      if (halt) return halt;
    }
    const [files, rejects] = await Promise.all([(await this.files.finish()).files, this.rejects.finish()]);
    return { kind: 'staged', files, rejects };
  }

  /** Reads one range of each stream, side by side. */
  private async read(ranges: readonly OffsetRange[], watch: RebuildWatch): Promise<Rebuilt | undefined> {
    const { source, runtime, retry, pipeline } = this.systems;
    const cursors = ranges.map(({ stream, from, to }) => ({
      ...parseStream(stream),
      stream,
      offset: from,
      stopAt: to,
    }));
    const fetcher = new Fetcher(source, cursors, runtime, this.orders.rateLimit);
    try {
      while (!fetcher.isDone) {
        if (watch.signal.aborted) return { kind: 'stopped' };
        for (const { fetched, cursor } of await fetcher.next(() => FETCH_WAIT_MS)) {
          // The next try looks at what Kafka has, and says what is gone.
          if (fetched.kind !== 'data' || fetched.end < (cursor.stopAt ?? 0))
            throw new SinkError('SOURCE_UNAVAILABLE', `offsets of ${cursor.topic} went while they were being read`);
          for (const records of fetched.records()) {
            const schema = await retry('reach the schema registry', async () => pipeline.prepare(records));
            if (schema) return { kind: 'wider', schema };
            await this.write(records, cursor.stream);
          }
          this.offsetsRead += fetched.next - fetched.from;
        }
        watch.onProgress(this.offsetsRead);
      }
    } finally {
      await fetcher.close();
    }
    await fetcher.honourRate(watch.signal);
    return undefined;
  }

  private async write(records: Records, stream: Stream): Promise<void> {
    const { pipeline, runtime } = this.systems;
    const { known, wanted } = this;
    const processed = pipeline.process(records, runtime.now());
    const { bucketOf, buckets, recordOf, rows } = processed;
    const mayBeKnown = known.hasAny(stream);
    for (let row = 0; row < rows.length; row++) {
      if (bucketOf[row] < 0) continue;
      const bucket = buckets[bucketOf[row]];
      if (!wanted.has(bucket) || (mayBeKnown && known.covers(stream, records.offsets[recordOf[row]], bucket)))
        bucketOf[row] = -1;
    }
    await this.files.write(processed, records, stream);
    // Nobody can tell the bucket of a record that is rejected now, so its reject stands for its rows in ours alone.
    for (const reject of processed.rejects) {
      const uncovered = this.orders.buckets.filter(
        (bucket) => !known.covers(stream, records.offsets[reject.record], bucket),
      );
      const only = { buckets: uncovered, placing: placingOf(pipeline.layout) };
      if (uncovered.length > 0) this.rejects.add({ ...rejectedRecord(reject, records, stream), only });
    }
    await this.files.relieve();
    await runtime.breathe();
  }
}
