import type { Reject } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import type { Schema } from '../base/sql-type.js';
import type { Layout } from '../commit/core/entry.js';
import type { Connector } from '../config/schema/connector.js';
import { createDecoder, resolveSchema } from '../decode/create.js';
import type { Decoder } from '../decode/decoder.js';
import { createFormat, formatSettingsOf } from '../formats/create.js';
import type { FileFormat } from '../formats/format.js';
import { createRouter } from '../route/create.js';
import type { Routed, Router } from '../route/router.js';
import { decodingOf, filteringOf, fingerprint } from './fingerprints.js';

/** What one Records came to. `rejects` and `filtered` count every stage's. Overwritten by the next call. */
export interface Processed extends Routed {
  /** For each row, the index of its record. */
  readonly recordOf: Int32Array;
  readonly tombstones: number;
}

/** Turns records into rows that are fit to write, each with its bucket. */
export class Pipeline {
  constructor(
    readonly layout: Layout,
    readonly format: FileFormat,
    private readonly decoder: Decoder,
    private readonly router: Router,
  ) {}

  /** Must precede `process`. Resolves to a schema if these records need a new pipeline with wider columns. */
  prepare(records: Records): Promise<Schema | undefined> | undefined {
    return this.decoder.prepare?.(records);
  }

  process(records: Records, now: number): Processed {
    const decoded = this.decoder.decode(records);
    const routed = this.router.route(decoded, records, now);
    const unfit = this.dropUnfit(routed, decoded.recordOf);
    return {
      rows: routed.rows,
      bucketOf: routed.bucketOf,
      buckets: routed.buckets,
      watermark: routed.watermark,
      futureRows: routed.futureRows,
      recordOf: decoded.recordOf,
      rejects: [...decoded.rejects, ...routed.rejects, ...unfit].sort((a, b) => a.record - b.record),
      filtered: decoded.filtered + routed.filtered,
      tombstones: decoded.tombstones,
    };
  }

  /** Rejects the records of rows that the format would store wrongly, and takes all their rows out of their buckets. */
  private dropUnfit({ rows, bucketOf }: Routed, recordOf: Int32Array): Reject[] {
    const reasons = new Map<number, string>();
    for (const { row, reason } of this.format.findUnfit?.(rows) ?? []) {
      if (bucketOf[row] >= 0 && !reasons.has(recordOf[row])) reasons.set(recordOf[row], reason);
    }
    if (reasons.size === 0) return [];
    for (let row = 0; row < rows.length; row++) if (reasons.has(recordOf[row])) bucketOf[row] = -1;
    return [...reasons].map(([record, reason]) => ({ record, reason }));
  }
}

/** `known` is the source schema so far, which a connector that follows its registry widens. */
export async function openPipeline(connector: Connector, known?: Schema): Promise<Pipeline> {
  const decoder = await createDecoder(connector, await resolveSchema(connector, known));
  const router = await createRouter(connector, decoder.schema);
  const { fileSchema, partitionSchema, bucketRule, bucketUsesClock } = router;
  const { timeZone } = connector;
  const settings = formatSettingsOf(connector.sink);
  const described = {
    sourceSchema: decoder.schema,
    fileSchema,
    partitionSchema,
    bucketRule,
    bucketUsesClock,
    decoding: decodingOf(connector),
    filtering: filteringOf(connector),
    format: settings,
    timeZone,
  };
  const layout = { id: fingerprint(described), ...described };
  return new Pipeline(layout, await formatOfLayout(layout), decoder, router);
}

export function formatOfLayout(layout: Layout): Promise<FileFormat> {
  return createFormat(layout.format, layout.fileSchema, layout.timeZone);
}
